//! The scan, at the pins.

use std::time::Duration;

use tilesign_emulator::leds::Recording;
use tilesign_emulator::xmega::{Board, Conditions};

use crate::picture::{Picture, steady_columns};
use crate::rig::{CHIP, Rig, START_UP, assert_near, image_for, intervals, ms, polarities, us};

/// Edges wait for the handler that serves the bus, and fall on a tick of 2 us.
const JITTER: Duration = us(6);

fn row_starts(recording: &Recording) -> Vec<Duration> {
    recording.onsets(|lines| lines.rows != 0)
}

/// Writes and reads without a pause, changing nothing.
fn flood(rig: &mut Rig, columns: &[u16], duration: Duration) {
    let end = rig.bus.now() + duration;
    while rig.bus.now() < end {
        rig.write(0x00, columns);
        assert_eq!(rig.read(0x00, 16), columns);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn each_led_shows_the_mode_in_its_two_bits() {
    let expected = Picture::parse(
        "#+*............#
         #...............
         ....+...........
         .....#..........
         ......*.........
         ................
         .............+#.
         *..............+",
    );
    for board in polarities() {
        let mut rig = Rig::of([board]);
        rig.write(0x00, &[0x800F, 0x0001, 0x0002, 0, 0x0010, 0x00C0, 0x0200]);
        rig.write(0x0D, &[0x1000, 0x3000, 0x4003]);
        rig.write(0x41, &[32]);
        assert_eq!(Picture::of_scans(&rig.watch(ms(80))), expected);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn every_column_and_row_is_on_its_own_pin() {
    for board in polarities() {
        let mut rig = Rig::of([board]);
        for column in 0..16 {
            let mut columns = [0; 16];
            columns[column] = 0b11 << (column % 8 * 2);
            rig.write(0x00, &columns);
            assert_eq!(rig.picture(), Picture::of_columns(&columns));
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn nothing_flashes_from_power_on() {
    for board in polarities() {
        let mut rig = Rig::powering_on(400_000, [board.strapped(0x55, 10e3)]);
        let recording = rig.record(|rig| rig.wait(START_UP + ms(50)));
        assert_eq!(recording.pulses(|lines| lines.columns != 0), []);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn rows_follow_each_other_at_the_scan_period() {
    for period in [1000, 250, 251, 333, 2500, 16_385, 65_535] {
        let mut rig = Rig::new();
        rig.write(0x00, &[0xFFFF]);
        if period != 1000 {
            rig.write(0x40, &[period]);
        }
        let period = us(period.into());
        let recording = rig.watch(period * 42);

        let rows = recording.states().map(|(_, lines)| lines.rows);
        let mut rows: Vec<_> = rows.filter(|&rows| rows != 0).collect();
        rows.dedup();
        for pair in rows.windows(2) {
            assert_eq!((pair[0].count_ones(), pair[0].rotate_left(1)), (1, pair[1]));
        }
        let starts = row_starts(&recording);
        for interval in intervals(&starts) {
            assert_near(interval, period, us(3));
        }
        // No rounding builds up.
        assert_near(starts[40].abs_diff(starts[0]), period * 40, us(3));
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_period_below_the_minimum_scans_at_the_minimum() {
    let mut rig = Rig::new();
    rig.write(0x00, &[0xFFFF]);
    for period in [0, 1, 100, 249] {
        rig.write(0x40, &[period]);
        for interval in intervals(&row_starts(&rig.watch(ms(10)))) {
            assert_near(interval, us(250), us(3));
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_fastest_scan_keeps_time_and_picture_on_a_full_bus() {
    let columns = steady_columns(1);
    let mut rig = Rig::of([Board {
        clock_error: -0.015,
        ..Board::default()
    }]);
    rig.write(0x40, &[250]);
    rig.write(0x00, &columns);
    rig.wait(ms(3));
    let recording = rig.record(|rig| flood(rig, &columns, ms(600)));
    for interval in intervals(&row_starts(&recording)) {
        assert_near(interval, us(250).div_f64(0.985), JITTER);
    }
    assert_eq!(Picture::of_scans(&recording), Picture::of_columns(&columns));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn on_fills_its_row_but_for_the_gap_and_dim_is_a_quarter_of_it() {
    for period in [250, 1000, 20_000] {
        let mut rig = Rig::new();
        rig.write(0x00, &[0xFFFF, 0x5555]);
        rig.write(0x40, &[period]);
        let period = us(period.into());
        let scan = &rig.watch(period * 17).scans()[0];
        for row in 0..8 {
            let on = scan.lit_time(0, row);
            if (row, period) == (0, ms(1)) {
                println!(
                    "figure: gap between rows on an idle bus: {:?}",
                    period.abs_diff(on)
                );
            }
            assert_near(on + us(10), period, us(3));
            assert_near(scan.lit_time(1, row), on / 4, us(3));
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_scan_needs_no_compare_buffers() {
    let mut conditions = Conditions::default();
    conditions.compare_buffers_load = false;
    let board = Board::default();
    let mut rig = Rig::flashed(400_000, image_for(&board), [board], &conditions);
    rig.wait(START_UP);
    let columns = steady_columns(3);
    rig.write(0x00, &columns);
    assert_eq!(rig.picture(), Picture::of_columns(&columns));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn sudden_changes_of_brightness_light_no_led_wrongly_or_too_long() {
    let mut rig = Rig::unlocked();
    let columns = [[0xFFFF, 0x5555, 0x3333, 0]; 4].concat();
    rig.write(0x00, &columns);
    rig.write(0x40, &[250]);
    rig.wait(ms(3));
    let recording = rig.record(|rig| {
        for round in 0..1000 {
            rig.write(0x5E, &[[128, 1, 4, 0, 2][round % 5]]);
            // Traffic delays the handler that writes the compare values.
            rig.write(0x00, &columns[..8 + round % 7]);
        }
    });
    for row in [1, 3, 5, 7] {
        assert_eq!(recording.lit_time(2, row), Duration::ZERO, "a ghost");
    }
    for (column, most) in [(0, us(135)), (1, us(45))] {
        for pulse in
            &recording.pulses(|lines| lines.rows != 0 && lines.columns >> column & 1 == 1)[3..]
        {
            assert!(pulse.end.abs_diff(pulse.start) < most, "{pulse:?}");
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn no_led_ghosts_into_another_row() {
    // Each row is the opposite of the last, so any overlap lights an LED that is off.
    let columns: [u16; 16] = std::array::from_fn(|n| [0x3333, 0xCCCC, 0x1111, 0x4444][n % 4]);
    for board in polarities() {
        let mut rig = Rig::of([board]);
        rig.write(0x40, &[250]);
        rig.write(0x00, &columns);
        rig.wait(ms(3));
        let recording = rig.record(|rig| flood(rig, &columns, ms(150)));
        assert_eq!(Picture::of_scans(&recording), Picture::of_columns(&columns));

        // A row's transistor needs time to turn off, with no other row on.
        let rows = recording.pulses(|lines| lines.rows != 0);
        let gaps = rows
            .windows(2)
            .map(|pair| pair[1].start.abs_diff(pair[0].end));
        let shortest = gaps.min().unwrap();
        println!("figure: shortest gap between rows on a full bus: {shortest:?}");
        assert!(shortest + JITTER >= us(10), "{shortest:?}");
        assert!(
            recording
                .states()
                .all(|(_, lines)| lines.rows.count_ones() <= 1)
        );
    }
}

/// For each scan, when it began and whether the top left LED was lit.
pub(crate) fn blink_states(recording: &Recording) -> Vec<(Duration, bool)> {
    let state = |scan: &Recording| (scan.span().start, !scan.lit_time(0, 0).is_zero());
    recording.scans().iter().map(state).collect()
}

/// The starts of the scans in which the top left LED came on, or went off.
pub(crate) fn blink_edges(recording: &Recording, lit: bool) -> Vec<Duration> {
    let states = blink_states(recording);
    let edges = states.windows(2).filter(|s| s[0].1 != lit && s[1].1 == lit);
    edges.map(|states| states[1].0).collect()
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn blinking_starts_lit_and_takes_a_second_after_reset() {
    let mut rig = Rig::powering_on(400_000, [Board::default()]);
    while rig.bus.write(CHIP, &[0x00, 0b10, 0]).is_err() {
        assert!(rig.bus.now() < START_UP, "the chip never answered");
        rig.wait(ms(1));
    }
    let start = rig.bus.now();
    let recording = rig.watch(ms(1600));
    assert!(blink_states(&recording)[0].1);
    let (on, off) = (
        blink_edges(&recording, true),
        blink_edges(&recording, false),
    );
    // An edge waits for a scan.
    assert_near(off[0], start + ms(500), ms(16));
    assert_near(on[0], start + ms(1000), ms(16));
    assert_near(off[1], start + ms(1500), ms(16));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn blinking_is_half_on_at_its_period_whatever_the_scan() {
    for (scan_us, blink_ms) in [
        (1000, 16),
        (1000, 100),
        (250, 50),
        (3000, 333),
        (8000, 3000),
    ] {
        let mut rig = Rig::new();
        rig.write(0x00, &[0xAAAA, 0xFFFF]);
        rig.write(0x40, &[scan_us, blink_ms]);
        let (scan, period) = (us(scan_us.into()) * 8, ms(blink_ms.into()));
        let recording = rig.watch(period * 7);
        let (on, off) = (
            blink_edges(&recording, true),
            blink_edges(&recording, false),
        );

        let tolerance = scan + JITTER;
        assert_near(on[5].abs_diff(on[0]), period * 5, tolerance);
        let mut edges = [on, off].concat();
        edges.sort();
        for half in intervals(&edges) {
            assert_near(half, period / 2, tolerance);
        }
        // Within a scan, every blinking LED is fully on or all are off.
        for picture in recording.scans().iter().map(Picture::of_scan) {
            let first = picture.0[0][0];
            assert!(matches!(first, '#' | '.'), "{picture:?}");
            assert!(
                picture.0.iter().all(|row| row[..2] == [first, '#']),
                "{picture:?}"
            );
        }
    }
}
