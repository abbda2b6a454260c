//! Flash, RAM and the hold of SCL. Every [`Rig`] checks the last two; these tests stress them.

use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use tilesign_emulator::leds::Recording;
use tilesign_emulator::xmega::{Board, Power};

use crate::rig::{CHIP, Rig, assert_near, image_for, ms, polarities, us};
use crate::time_base::TimeReporter;

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn every_image_fits_its_flash_and_static_ram() {
    for board in polarities() {
        let image = image_for(&board);
        // Unused flash is 0xFF, between each program and its label.
        let free = |section: &[u8]| section.iter().rev().take_while(|&&b| b == 0xFF).count();
        let application = free(&image.flash()[..0x1FF4]);
        let loader = free(&image.flash()[0x2000..0x27F8]);
        let (rows, columns, ram) = (board.rows, board.columns, image.static_ram());
        println!(
            "budget: rows {rows:?}, columns {columns:?}: flash {}, loader {}, static RAM {ram}",
            8192 - application,
            2048 - loader
        );
        assert!(application >= 256, "a fix must have room: {application}");
        assert!(image.flash().len() == 0x2800 && ram <= 512);
    }
}

/// Repeats `traffic` for a while at the fastest scan, on a slow chip, at every phase of its cycles.
fn stress(
    name: &str,
    duration: Duration,
    mut traffic: impl FnMut(&mut Rig, &mut Rng),
) -> Recording {
    let mut rng = Rng::with_seed(7);
    let mut rig = Rig::of([Board {
        clock_error: -0.015,
        ..Board::default()
    }]);
    rig.write(0x00, &[0x5AF5; 16]);
    rig.write(0x40, &[250, 10]);
    rig.chip().record();
    let end = rig.bus.now() + duration;
    while rig.bus.now() < end {
        traffic(&mut rig, &mut rng);
        rig.wait(Duration::from_nanos(rng.u64(..3000)));
    }
    let (hold, stack) = (rig.longest_hold(), rig.chip().deepest_stack());
    println!("budget: {name}: SCL held {hold} cycles, stack {stack} bytes");
    assert!(hold > 0, "no hold was measured");
    assert_eq!(rig.bus.stretched_clocks(), 0);
    // By then a time base has renumbered the rows for the last time.
    rig.chip().recording().during(ms(500)..end)
}

/// A row that is not ready in time shows as one repeated, missed or late.
#[track_caller]
fn assert_no_row_slipped(recording: &Recording) {
    let pulses = recording.pulses(|lines| lines.rows != 0);
    let row = |pulse: &Range<Duration>| {
        let first = recording.during(pulse.start..pulse.start).states().next();
        first.unwrap().1.rows
    };
    for pair in pulses[1..].windows(2) {
        let at = pair[1].start;
        assert_eq!(row(&pair[0]).rotate_left(1), row(&pair[1]), "at {at:?}");
        assert_near(at.abs_diff(pair[0].start), us(250), us(12));
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn scl_and_the_rows_keep_time_while_scanning() {
    let recording = stress("scanning", ms(1000), |rig, rng| {
        let columns: Vec<_> = (0..rng.usize(1..=16)).map(|_| rng.u16(..)).collect();
        rig.write(0x00, &columns);
        assert_eq!(rig.read(0x00, columns.len()), columns);
        rig.bus.read(CHIP, &mut [0; 3]).unwrap();
    });
    assert_no_row_slipped(&recording);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn scl_and_the_rows_keep_time_while_measuring() {
    let recording = stress("measuring", ms(1000), |rig, _| {
        // Switching the ADC on starts a round of conversions.
        rig.write(0x20, &[0x0800]);
        rig.write(0x20, &[0x1800]);
        for _ in 0..6 {
            rig.read(0x50, 2);
        }
    });
    assert_no_row_slipped(&recording);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn scl_and_the_rows_keep_time_while_shifting() {
    let mut sequence = 0;
    let recording = stress("shifting", ms(1500), |rig, rng| {
        rig.write(0x5C, &[0xC35A, 0, 200, 1]);
        let (direction, steps) = (0x80 + 0x10 * rng.u8(..6), rng.u8(1..=15));
        let words = if direction >= 0xC0 { steps * 2 } else { steps };
        let words: Vec<_> = (0..words).map(|_| rng.u16(..)).collect();
        rig.write(direction + sequence, &words);
        sequence = (sequence + steps) % 16;
        if rng.bool() {
            rig.write(0x60, &[rng.u16(..); 8]);
        }
        if rng.bool() {
            rig.write(0x68, &[rng.u16(..)]);
        }
        assert_eq!(rig.read(0x52, 2)[0] & 0x0F, u16::from(sequence));
    });
    assert_no_row_slipped(&recording);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn scl_and_the_rows_keep_time_while_synchronising() {
    let host = TimeReporter::new(250, 10);
    let recording = stress("synchronising", ms(2500), |rig, rng| {
        rig.write(0x5C, &[0xC35A, 0x60, 200, 1]);
        host.report(rig);
        if rng.bool() {
            rig.write(0x68, &[host.scan_at(rig.bus.now()) + rng.u16(..5)]);
        }
        rig.read(0x50, 6);
    });
    assert_no_row_slipped(&recording);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn scl_is_not_stretched_on_waking() {
    stress("waking", ms(4000), |rig, rng| {
        rig.write(0x20, &[0x9800]);
        rig.wait(ms(10));
        assert_eq!(rig.chip().power(), Power::Standby);
        match rng.u8(..3) {
            0 => rig.write(0x00, &[rng.u16(..)]),
            1 => rig.bus.read(CHIP, &mut [0; 4]).unwrap(),
            _ => assert_eq!(rig.word(0x20), 0x1800),
        }
    });
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_processor_idles_between_rows() {
    for period in [1000, 250] {
        let mut rig = Rig::new();
        rig.write(0x40, &[period]);
        let (cycles, asleep) = (rig.chip().cycles(), rig.chip().sleeping_cycles());
        rig.wait(ms(500));
        let (cycles, asleep) = (
            rig.chip().cycles() - cycles,
            rig.chip().sleeping_cycles() - asleep,
        );
        let busy = 100.0 - 100.0 * asleep as f64 / cycles as f64;
        println!("figure: busy {busy:.1} % of the time at {period} us a row");
        assert!(busy < 50.0);
    }
}
