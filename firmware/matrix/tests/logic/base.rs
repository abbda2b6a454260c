//! The base protocol.

use tilesign_matrix::{Calibration, Chip, Lines, address_from_straps};

use crate::{ADDRESS, Master, chip};

#[test]
fn reset_values() {
    let mut chip = chip();
    assert_eq!(chip.read(0x00), [0; 16]);
    assert_eq!(chip.read(0x20), [0x1800]);
    assert_eq!(chip.read(0x30), [0, 0]);
    assert_eq!(chip.read(0x40), [1000, 1000]);
    assert_eq!(chip.read(0x50), [0, 0]);
}

#[test]
fn reserved_straps_mean_the_default_address() {
    let addresses = [0x00, 0x07, 0x08, 0x77, 0x78, 0x7F].map(address_from_straps);
    assert_eq!(addresses, [0x39, 0x39, 0x08, 0x77, 0x39, 0x39]);
}

#[test]
fn a_lone_half_word_is_discarded() {
    let mut chip = chip();
    chip.send(&[0x03, 0x34, 0x12, 0x78], 0);
    chip.send(&[0x08, 0xCD, 0xAB], 0);
    assert_eq!(chip.read(0x03), [0x1234, 0, 0, 0, 0, 0xABCD]);
}

#[test]
fn the_pointer_wraps_and_unmapped_registers_hold_nothing() {
    let mut chip = chip();
    chip.write(0xFE, &[1, 2, 3]);
    assert_eq!(chip.read(0xFE), [0, 0, 3]);
}

#[test]
fn a_word_does_not_tear() {
    let mut chip = chip();
    chip.measure(1000, 676);
    chip.write(0x51, &[]);
    chip.start(ADDRESS);
    let low = chip.transmit();
    chip.measure(1000, 600);
    assert_eq!(u16::from_le_bytes([low, chip.transmit()]), 3301);
}

#[test]
fn each_led_lands_on_its_row_and_column() {
    for column in 0..16 {
        for row in 0..8 {
            for (mode, on, dim) in [(0b01, 0, 1), (0b10, 1, 0), (0b11, 1, 0)] {
                let mut chip = chip();
                chip.write(column, &[mode << (2 * row)]);
                let mut expected = [(0, 0); 8];
                expected[row] = (on << column, dim << column);
                let lit = chip.scan().map(|row| (row.on_columns, row.dim_columns));
                assert_eq!(lit, expected);
            }
        }
    }
}

#[test]
fn a_scan_takes_eight_periods_but_no_fewer_than_the_minimum() {
    for (written, period_us) in [(0, 250), (249, 250), (251, 251), (65535, 65535)] {
        let mut chip = chip();
        chip.write(0x40, &[written]);
        let ticks = chip.scan().map(|row| u32::from(row.length_ticks));
        assert_eq!(ticks.iter().sum::<u32>() * 2, 8 * period_us);
        assert_eq!(chip.read(0x40), [written]);
    }
}

#[test]
fn dim_is_a_quarter_of_on_and_both_end_before_the_row() {
    let mut chip = chip();
    chip.write(0x40, &[810]);
    let [row, ..] = chip.scan();
    assert_eq!(
        (row.length_ticks, row.on_ticks, row.dim_ticks),
        (405, 400, 100)
    );
}

#[test]
fn blink_is_lit_first_and_for_half_of_its_period() {
    let mut chip = chip();
    chip.write(0x00, &[0b10]);
    chip.write(0x41, &[32]);
    let lit = [0; 8].map(|_| chip.scan()[0].on_columns);
    assert_eq!(lit, [1, 1, 0, 0, 1, 1, 0, 0]);
}

#[test]
fn a_stopped_scan_leaves_the_static_line() {
    let mut chip = chip();
    chip.write(0x30, &[0x8142, 0xFFFA]);
    for (control, rows, columns) in [
        (0x4000, 0x04, 0x8142),
        (0x2000, 0x42, 0x0400),
        (0x6000, 0, 0),
        (0xA800, 0x42, 0x0400),
    ] {
        chip.write(0x20, &[control]);
        assert_eq!(chip.next_row(), None);
        assert_eq!(chip.static_lines(), Lines { rows, columns });
    }
}

#[test]
fn its_address_wakes_the_chip_and_leaves_the_other_flags() {
    let mut chip = chip();
    chip.write(0x20, &[0xD800]);
    assert!(!chip.start(ADDRESS + 1));
    assert!(chip.is_asleep() && !chip.is_measuring());
    assert_eq!(chip.read(0x20), [0x5800]);
    assert!(chip.is_scanning());
}

#[test]
fn temperature_follows_the_factory_line_and_holds_while_the_adc_is_off() {
    let calibration = Calibration {
        room_c: 25,
        hot_c: 85,
        room_code: 1000,
        hot_code: 1200,
    };
    let mut chip = Chip::new(ADDRESS, calibration);
    for (code, celsius) in [
        (1000, 25_i16),
        (1200, 85),
        (1002, 26),
        (998, 24),
        (800, -35),
    ] {
        chip.measure(code, 512);
        assert_eq!(chip.read(0x50), [celsius.cast_unsigned(), 2500]);
    }
    chip.write(0x20, &[0x0800]);
    chip.measure(1000, 700);
    assert_eq!(chip.read(0x50), [(-35_i16).cast_unsigned(), 2500]);
}

#[test]
fn without_a_calibration_the_first_reading_is_room_temperature() {
    let mut chip = chip();
    chip.measure(894, 676);
    assert_eq!(chip.read(0x50), [25]);
    chip.measure(924, 676);
    assert_eq!(chip.read(0x50), [35]);
}
