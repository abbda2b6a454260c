//! Chips on different clocks, locked to one time.

use std::time::Duration;

use fastrand::Rng;
use tilesign_emulator::leds::Recording;
use tilesign_emulator::xmega::Board;

use crate::rig::{GROUP, Rig, assert_near, intervals, ms, us};
use crate::scan::blink_edges;

const SYNC: u16 = 0x20;
const IN_STEP: u16 = 0x40;

/// Keeps the shared time, and reports it as docs/protocol.md says.
pub(crate) struct TimeReporter {
    scan_us: u16,
    blink_ms: u16,
    /// The shared time at power-on.
    pub(crate) epoch: Duration,
}

impl TimeReporter {
    pub(crate) fn new(scan_us: u16, blink_ms: u16) -> Self {
        // At the default rate, the count of rows wraps three seconds in.
        let epoch = us(62_536_789);
        Self {
            scan_us,
            blink_ms,
            epoch,
        }
    }

    /// A chip for each oscillator error, from address 0x10 up, told to follow the time base.
    pub(crate) fn wall(&self, errors: &[f64]) -> Rig {
        let boards = errors.iter().zip(0x10..).map(|(&clock_error, address)| {
            Board {
                clock_error,
                ..Board::default()
            }
            .strapped(address, 47e3)
        });
        let mut rig = Rig::of(boards);
        rig.address = 0x10;
        for address in (0x10..).take(errors.len()) {
            rig.write_to(address, 0x00, &[0b10]);
            rig.write_to(address, 0x40, &[self.scan_us, self.blink_ms]);
            rig.write_to(address, 0x5C, &[0xC35A, 0x60, 255, 1]);
        }
        rig
    }

    fn micros(&self, time: Duration) -> u128 {
        (self.epoch + time).as_micros()
    }

    pub(crate) fn scan_at(&self, time: Duration) -> u16 {
        low_word(self.micros(time) / u128::from(self.scan_us) / 8) % 8192
    }

    /// How far `time` is from the nearest start of a scan.
    fn scan_start_error(&self, time: Duration) -> Duration {
        let scan = u128::from(self.scan_us) * 8;
        let into = self.micros(time) % scan;
        us(into.min(scan - into).try_into().unwrap())
    }

    fn words(&self, tag: u16, marked: Duration) -> [u16; 5] {
        let (now, row) = (self.micros(marked), u128::from(self.scan_us));
        let blink = (now - now % (row * 8)) % (u128::from(self.blink_ms) * 1000);
        let mut words = [now / row, now % row, blink, blink >> 16, 0].map(low_word);
        words[4] = words.iter().fold(tag, |sum, &word| sum.wrapping_add(word));
        words
    }

    pub(crate) fn report(&self, rig: &mut Rig) {
        self.report_late(rig, Duration::ZERO, Duration::ZERO);
    }

    /// The host notes the mark's end `misjudged` late, and its TIME waits for `delay`.
    fn report_late(&self, rig: &mut Rig, misjudged: Duration, delay: Duration) {
        let tag = low_word(rig.bus.now().as_micros());
        rig.write_to(GROUP, 0x6A, &[tag]);
        let marked = rig.bus.now() + misjudged;
        rig.wait(delay);
        rig.write_to(GROUP, 0x6B, &self.words(tag, marked));
    }

    /// A report every 250 ms.
    pub(crate) fn keep_time(&self, rig: &mut Rig, reports: u32) {
        for _ in 0..reports {
            self.report(rig);
            rig.wait(ms(250));
        }
    }

    /// The furthest that any scan began from where the shared time has it.
    pub(crate) fn worst_scan_start_error(&self, recordings: &[Recording]) -> Duration {
        let starts = recordings.iter().flat_map(scan_starts);
        starts
            .map(|start| self.scan_start_error(start))
            .max()
            .unwrap()
    }
}

fn low_word(count: u128) -> u16 {
    (count % 0x1_0000).try_into().unwrap()
}

fn scan_starts(recording: &Recording) -> Vec<Duration> {
    recording.onsets(|lines| lines.rows & 1 == 1)
}

/// The widest that the chips' first blink edges, their second ones and so on lie apart.
pub(crate) fn blink_spread(recordings: &[Recording]) -> Duration {
    let spread = |lit| {
        let edges: Vec<_> = recordings.iter().map(|r| blink_edges(r, lit)).collect();
        let count = edges.iter().map(Vec::len).min().unwrap();
        let spreads = (0..count).map(|index| {
            let times = edges.iter().map(|chip| chip[index]);
            times.clone().max().unwrap().abs_diff(times.min().unwrap())
        });
        spreads.max().expect("a chip did not blink")
    };
    spread(true).max(spread(false))
}

fn phase_error_us(rig: &mut Rig) -> i32 {
    rig.wait(us(150));
    let words = rig.read(0x54, 2);
    i32::from(words[1].cast_signed()) << 16 | i32::from(words[0])
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn chips_on_wandering_clocks_scan_and_blink_together() {
    let errors = [-0.015, 0.002, 0.015];
    let host = TimeReporter::new(1000, 1000);
    let mut rig = host.wall(&errors);
    let mut rng = Rng::with_seed(11);
    let mut keep_time = |rig: &mut Rig, reports| {
        for _ in 0..reports {
            let wander = 0.001 * rig.bus.now().as_secs_f64() / 60.0;
            for (chip, error) in rig.bus.devices.iter_mut().zip(errors) {
                chip.set_clock_error(error - wander * error.signum());
            }
            let next = rig.bus.now() + ms(250);
            host.report_late(rig, us(rng.u64(..100)), us(rng.u64(..5000)));
            rig.wait_until(next);
        }
    };
    keep_time(&mut rig, 8);
    let locked = rig.record_all(|rig| keep_time(rig, 32));
    assert_eq!(rig.word(0x52) & (SYNC | IN_STEP), SYNC | IN_STEP);

    // Blinking LEDs come on with the first scan of each second of the shared time.
    for edge in blink_edges(&locked[0], true) {
        assert_near(
            us(((host.epoch + edge + ms(4)).subsec_micros()).into()),
            ms(4),
            us(250),
        );
    }
    let (worst, spread) = (host.worst_scan_start_error(&locked), blink_spread(&locked));

    rig.write_to(GROUP, 0x5F, &[0]);
    let free = blink_spread(&rig.record_all(|rig| keep_time(rig, 12)));
    println!("figure: scans within {worst:?} of the time base, blink edges within {spread:?}");
    println!("figure: after 3 s running free, blink edges {free:?} apart");
    assert!(worst <= us(125), "{worst:?}");
    assert!(spread <= ms(1), "{spread:?}");
    assert!(free > ms(50), "{free:?}");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_lock_holds_at_any_scan_period() {
    for scan_us in [250, 333, 4000, 30_001] {
        let host = TimeReporter::new(scan_us, 1000);
        let mut rig = host.wall(&[-0.015, 0.015]);
        host.keep_time(&mut rig, 8);
        let worst = host.worst_scan_start_error(&rig.record_all(|rig| host.keep_time(rig, 3)));
        assert!(worst <= us(125), "{worst:?} at {scan_us} us");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_phase_error_says_how_far_ahead_the_chip_was() {
    let mut host = TimeReporter::new(1000, 1000);
    let mut rig = host.wall(&[0.01]);
    host.keep_time(&mut rig, 1);
    assert_eq!(rig.word(0x52) & IN_STEP, 0);
    host.report(&mut rig);
    // 1 % of 250 ms.
    assert!((2470..2540).contains(&phase_error_us(&mut rig)));
    assert_eq!(rig.word(0x52) & IN_STEP, IN_STEP);

    rig.wait(ms(250));
    host.keep_time(&mut rig, 6);
    assert!(phase_error_us(&mut rig).abs() < 20);
    host.epoch += us(700);
    host.report(&mut rig);
    assert!((-720..-680).contains(&phase_error_us(&mut rig)));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_damaged_report_or_one_about_another_mark_is_ignored() {
    let mut host = TimeReporter::new(1000, 1000);
    let mut rig = host.wall(&[0.0]);
    host.keep_time(&mut rig, 4);
    let before = phase_error_us(&mut rig);

    host.epoch += ms(3);
    for (tag, damage) in [(7, 0x0100), (8, 0)] {
        rig.write(0x6A, &[7]);
        let mut words = host.words(tag, rig.bus.now());
        words[1] ^= damage;
        rig.write(0x6B, &words);
        assert_eq!(phase_error_us(&mut rig), before);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_jump_in_the_shared_time_is_followed_without_a_flash() {
    let mut host = TimeReporter::new(1000, 1000);
    let mut rig = host.wall(&[-0.015]);
    host.keep_time(&mut rig, 4);
    host.epoch += us(12_345_678);
    let recording = rig.record(|rig| host.keep_time(rig, 4));
    for row in intervals(&recording.onsets(|lines| lines.rows != 0)) {
        assert!((us(970)..us(1550)).contains(&row), "a row of {row:?}");
    }
    let worst = host.worst_scan_start_error(&rig.record_all(|rig| host.keep_time(rig, 2)));
    assert!(worst <= us(125), "{worst:?}");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_left_without_reports_for_ten_seconds_shows_its_draft_again() {
    let host = TimeReporter::new(4000, 1000);
    let mut rig = host.wall(&[0.0]);
    host.keep_time(&mut rig, 2);
    rig.write(0x01, &[0xFFFF]);
    rig.wait(ms(9000));
    assert!(rig.watch(ms(100)).lit_time(1, 0).is_zero());
    rig.wait(ms(1200));
    assert!(!rig.watch(ms(100)).lit_time(1, 0).is_zero());
    assert_eq!(rig.word(0x52) & (SYNC | IN_STEP), 0);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_in_front_of_a_mux_is_steered_once_a_round() {
    let host = TimeReporter::new(1000, 1000);
    let mut rig = host.wall(&[0.015]);
    let keep_time = |rig: &mut Rig, rounds| {
        for _ in 0..rounds {
            // It hears each channel's report. Over so short a time their noise is a large rate.
            for misjudged in [0, 400, 0, 400] {
                host.report_late(rig, us(misjudged), Duration::ZERO);
                rig.wait(ms(1));
            }
            rig.wait(ms(245));
        }
    };
    keep_time(&mut rig, 4);
    let worst = host.worst_scan_start_error(&rig.record_all(|rig| keep_time(rig, 4)));
    assert!(worst <= us(50), "{worst:?}");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_lock_returns_after_sleep_and_after_a_change_of_period() {
    let mut host = TimeReporter::new(1000, 1000);
    let mut rig = host.wall(&[-0.015]);
    host.keep_time(&mut rig, 4);
    for (register, word) in [(0x20, 0x9800), (0x40, 2000)] {
        rig.write(register, &[word]);
        rig.wait(ms(333));
        host.scan_us = rig.word(0x40);
        assert_eq!(rig.word(0x52) & (SYNC | IN_STEP), SYNC);

        // The rate is kept, so one report is enough, once its step has been made.
        host.report(&mut rig);
        let worst = host.worst_scan_start_error(&[rig.watch(ms(250))]);
        assert!(
            worst <= us(125),
            "{worst:?} after a write to {register:#04x}"
        );
        host.keep_time(&mut rig, 1);
        assert_eq!(rig.word(0x52) & IN_STEP, IN_STEP);
    }
}
