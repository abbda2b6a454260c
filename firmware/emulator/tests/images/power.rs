//! Stopping the scan, the static line, low-power mode and the watchdog.

use tilesign_emulator::i2c::Error;
use tilesign_emulator::xmega::{Board, Hang, Power, Reset};

use crate::picture::{Picture, steady_columns};
use crate::rig::{CHIP, Rig, START_UP, ms, polarities, us};

const LP_EN: u16 = 0x8000;
const LP_ROW_EN: u16 = 0x4000;
const LP_COL_EN: u16 = 0x2000;
const ADC_EN: u16 = 0x1000;
const SCAN_EN: u16 = 0x0800;

fn lit_where(condition: impl Fn(usize, usize) -> bool) -> Picture {
    Picture::from_fn(|column, row| if condition(column, row) { '#' } else { '.' })
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn stopping_the_scan_darkens_the_matrix_at_any_point_of_a_row() {
    for board in polarities() {
        let mut rig = Rig::of([board]);
        rig.write(0x00, &[0xFFFF; 16]);
        for delay in (0..1000).step_by(37) {
            rig.write(0x20, &[SCAN_EN]);
            rig.wait(us(2000 + delay));
            rig.write(0x20, &[0]);
            rig.wait(us(200));
            let recording = rig.record(|rig| rig.wait(ms(10)));
            assert_eq!(Picture::of_still(&recording), Picture::dark());
        }
        rig.write(0x20, &[SCAN_EN]);
        assert_eq!(rig.picture(), lit_where(|_, _| true));
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn any_row_or_column_can_stay_lit_stopped_or_asleep() {
    let bits = 0b1100_0101_1000_1101_u16;
    for board in polarities() {
        let mut rig = Rig::of([board]);
        rig.write(0x00, &[0xFFFF; 16]);
        for mode in [0, LP_EN | SCAN_EN] {
            for line in 0..16 {
                rig.write(0x30, &[bits, line]);
                let line = usize::from(line);

                rig.write(0x20, &[mode | LP_ROW_EN]);
                let expected = lit_where(|column, row| row == line % 8 && bits >> column & 1 == 1);
                assert_eq!(rig.still_picture(), expected);

                rig.write(0x20, &[mode | LP_COL_EN]);
                let expected = lit_where(|column, row| column == line && bits >> row & 1 == 1);
                assert_eq!(rig.still_picture(), expected);
            }
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn asking_for_both_lines_or_neither_lights_nothing() {
    let mut rig = Rig::new();
    rig.write(0x30, &[0xFFFF, 1]);
    for control in [
        0,
        LP_ROW_EN | LP_COL_EN,
        LP_EN,
        LP_EN | LP_ROW_EN | LP_COL_EN,
    ] {
        rig.write(0x20, &[control]);
        assert_eq!(rig.still_picture(), Picture::dark(), "{control:#06x}");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_static_line_is_ignored_while_scanning_and_follows_its_registers_after() {
    let mut rig = Rig::new();
    rig.write(0x30, &[0xFFFF, 1]);
    rig.write(0x20, &[SCAN_EN | LP_ROW_EN]);
    assert_eq!(rig.picture(), Picture::dark());

    rig.write(0x20, &[LP_ROW_EN]);
    rig.write(0x30, &[0x0003, 6]);
    assert_eq!(
        rig.still_picture(),
        lit_where(|column, row| row == 6 && column < 2)
    );
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn going_between_scan_and_static_line_lights_no_other_led() {
    let mut rig = Rig::new();
    rig.write(0x00, &[0xFFFF]);
    rig.write(0x30, &[0xFF00, 3]);
    let recording = rig.record(|rig| {
        for delay in (0..9000).step_by(131) {
            rig.write(0x20, &[SCAN_EN]);
            rig.wait(us(delay));
            rig.write(0x20, &[LP_ROW_EN]);
            rig.wait(us(delay % 500));
        }
    });
    assert_eq!(
        lit_where(|column, row| !recording.lit_time(column, row).is_zero()),
        lit_where(|column, row| column == 0 || row == 3 && column >= 8)
    );
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn low_power_mode_runs_no_instruction_until_the_chip_is_addressed() {
    let columns = steady_columns(2);
    let mut rig = Rig::new();
    rig.write(0x00, &columns);
    rig.write(0x20, &[LP_EN | LP_COL_EN | ADC_EN | SCAN_EN]);
    rig.wait(ms(20));
    assert_eq!(rig.chip().power(), Power::Standby);
    assert!(!rig.chip().is_adc_powered());

    let awake = |rig: &mut Rig| rig.chip().cycles() - rig.chip().sleeping_cycles();
    let before = awake(&mut rig);
    rig.wait(ms(60_000));
    assert_eq!(rig.bus.write(0x38, &[0]), Err(Error::NoAnswer));
    rig.wait(ms(60_000));
    assert_eq!(awake(&mut rig), before);

    assert_eq!(rig.word(0x20), LP_COL_EN | ADC_EN | SCAN_EN);
    assert_eq!(rig.picture(), Picture::of_columns(&columns));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_transfer_that_wakes_the_chip_is_served_however_soon_it_comes() {
    let mut rig = Rig::new();
    let delays = (0..400).chain((400..8000).step_by(23));
    for (delay, word) in delays.zip(1..) {
        rig.write(0x20, &[LP_EN | ADC_EN | SCAN_EN]);
        rig.wait(us(delay));
        if word % 2 == 0 {
            rig.write(0x00, &[word]);
            assert_eq!(rig.word(0x00), word);
        } else {
            // The pointer stands at 0x21, and 0x30 is still zero.
            let mut bytes = [0xFF; 2];
            rig.bus.read(CHIP, &mut bytes).unwrap();
            assert_eq!(bytes, [0, 0]);
        }
        assert_eq!(rig.word(0x20), ADC_EN | SCAN_EN);
        rig.wait(ms(4));
        assert_ne!(rig.chip().power(), Power::Standby, "after {delay} us");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_burst_may_go_on_after_the_word_that_sets_lp_en() {
    let mut rig = Rig::new();
    rig.bus.begin_write(CHIP, &[0x20, 0x00, 0xC0]).unwrap();
    rig.wait(ms(20));
    for byte in [0; 30].into_iter().chain([0x01, 0x00, 0x07, 0x00]) {
        assert!(rig.bus.send(byte).unwrap());
    }
    rig.bus.stop().unwrap();
    assert_eq!(
        rig.still_picture(),
        lit_where(|column, row| (column, row) == (0, 7))
    );
    assert_eq!(rig.chip().power(), Power::Standby);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_healthy_chip_outruns_the_fastest_watchdog() {
    let (clock_error, watchdog_error) = (-0.03, 0.3);
    let mut rig = Rig::of([Board {
        clock_error,
        watchdog_error,
        ..Board::default()
    }]);
    rig.write(0x40, &[0xFFFF]);
    for control in [SCAN_EN, 0, LP_EN, ADC_EN] {
        rig.write(0x20, &[control]);
        rig.wait(ms(3000));
    }
    assert_eq!(rig.chip().resets(), []);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_watchdog_restarts_a_hung_chip_within_a_second() {
    for (hang, slept) in [
        (Hang::MainLoop, false),
        (Hang::Everything, false),
        (Hang::MainLoop, true),
    ] {
        let mut rig = Rig::of([Board {
            watchdog_error: -0.3,
            ..Board::default()
        }]);
        if slept {
            rig.write(0x20, &[LP_EN | SCAN_EN]);
            rig.wait(ms(100));
        }
        rig.write(0x00, &[0xFFFF]);
        rig.wait(ms(20));
        rig.chip().hang(hang);
        rig.wait(ms(1000));
        assert_eq!(rig.chip().resets(), [Reset::Watchdog], "{hang:?}");
        rig.expected_resets.push(Reset::Watchdog);
        assert_eq!(rig.read(0x40, 2), [1000, 1000]);
        assert_eq!(rig.picture(), Picture::dark());
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_watchdog_frees_a_bus_that_a_hung_chip_holds() {
    let mut rig = Rig::new();
    rig.chip().hang(Hang::Everything);
    assert_eq!(rig.bus.write(CHIP, &[0]), Err(Error::SclStuck));
    rig.wait(ms(1000) + START_UP);
    rig.expected_resets.push(Reset::Watchdog);
    assert!(rig.chip().take_longest_hold().unwrap().cycles > 1_000_000);
    assert_eq!(rig.word(0x20), 0x1800);
}
