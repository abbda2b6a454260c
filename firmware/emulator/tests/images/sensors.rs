//! Temperature and supply.

use tilesign_emulator::xmega::{Board, Sensor};

use crate::rig::{CHIP, Rig, START_UP, ms, us};

/// Gives the chip these conditions for a second, and returns its readings.
fn measure(rig: &mut Rig, celsius: i16, millivolts: i16) -> [i16; 2] {
    rig.chip().set_temperature(celsius.into());
    rig.chip().set_supply(f64::from(millivolts) / 1000.0);
    rig.wait(ms(1000));
    readings(rig)
}

fn readings(rig: &mut Rig) -> [i16; 2] {
    let words = rig.read(0x50, 2);
    [words[0].cast_signed(), words[1].cast_signed()]
}

/// A step of the ADC is 4.9 mV of supply.
#[track_caller]
fn assert_reads(actual: [i16; 2], celsius: i16, millivolts: i16) {
    assert_eq!(actual[0], celsius);
    assert!(
        actual[1].abs_diff(millivolts) <= 3,
        "{} for {millivolts} mV",
        actual[1]
    );
}

fn with_sensor(room: (u8, u16), hot: (u8, u16), stored: bool) -> Rig {
    let sensor = Sensor { room, hot, stored };
    let mut rig = Rig::of([Board {
        sensor,
        ..Board::default()
    }]);
    // The slowest scan is the cheapest to emulate.
    rig.write(0x40, &[0xFFFF]);
    rig
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn readings_follow_each_chips_own_calibration_within_a_second() {
    let conditions = [
        (-40, 2700),
        (-1, 3000),
        (0, 3300),
        (25, 3301),
        (85, 3456),
        (105, 3600),
    ];
    // The last two are far from proportional to absolute temperature, so one point would not do.
    for (room, hot) in [
        ((25, 1250), (85, 1502)),
        ((22, 900), (90, 1400)),
        ((30, 1500), (84, 1660)),
    ] {
        let mut rig = with_sensor(room, hot, true);
        for (celsius, millivolts) in conditions {
            assert_reads(measure(&mut rig, celsius, millivolts), celsius, millivolts);
        }
        rig.write(0x5C, &[0xC35A]);
        assert_eq!(rig.word(0x52) & 0x80, 0);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_with_no_calibration_starts_from_25_degrees_and_says_so() {
    let mut rig = with_sensor((25, 1250), (85, 1502), false);
    assert_reads(readings(&mut rig), 25, 3300);
    for celsius in [70, -10] {
        assert_reads(measure(&mut rig, celsius, 3100), celsius, 3100);
    }
    rig.write(0x5C, &[0xC35A]);
    assert_eq!(rig.word(0x52) & 0x80, 0x80);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_calibration_with_no_slope_is_not_divided_by() {
    let mut rig = with_sensor((25, 1250), (85, 1250), true);
    assert_reads(measure(&mut rig, 60, 3300), 25, 3300);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn measuring_goes_on_with_the_scan_stopped_or_the_bus_full() {
    let mut rig = Rig::new();
    rig.write(0x20, &[0x1000]);
    assert_reads(measure(&mut rig, 40, 3000), 40, 3000);

    rig.write(0x20, &[0x1800]);
    rig.write(0x40, &[250]);
    rig.chip().set_temperature(50.0);
    let end = rig.bus.now() + ms(1000);
    while rig.bus.now() < end {
        rig.write(0x00, &[0xFFFF; 16]);
    }
    assert_reads(readings(&mut rig), 50, 3000);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn readings_hold_while_the_adc_is_off_or_the_chip_sleeps() {
    for control in [0x0800, 0x9800] {
        let mut rig = Rig::new();
        rig.write(0x20, &[control]);
        assert_reads(measure(&mut rig, 60, 2900), 25, 3300);
        rig.write(0x20, &[0x0800]);
        rig.wait(ms(1));
        assert!(!rig.chip().is_adc_powered());

        rig.write(0x20, &[0x1800]);
        assert_reads(measure(&mut rig, 60, 2900), 60, 2900);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_measurement_that_is_cut_short_leaves_no_wrong_reading() {
    let mut rig = Rig::new();
    for delay in (0..1200).step_by(7) {
        rig.write(0x20, &[0x0800]);
        rig.wait(us(delay % 90));
        rig.write(0x20, &[0x1800]);
        rig.wait(us(delay));
        assert_reads(readings(&mut rig), 25, 3300);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn readings_are_zero_if_none_has_been_made() {
    let mut rig = Rig::powering_on(400_000, [Board::default()]);
    while rig.bus.write(CHIP, &[0x20, 0x00, 0x08]).is_err() {
        assert!(rig.bus.now() < START_UP, "the chip never answered");
    }
    println!("figure: first answer {:?} after power-on", rig.bus.now());
    assert_eq!(measure(&mut rig, 25, 3300), [0, 0]);
}
