use super::*;
use crate::canvas::Size;
use crate::chip::Wiring;

const AFTER_RESET: [u8; 4] = [0x00, 0x00, 0xFF, 0x00];

/// With only its first LED lit, in white.
fn running(leds: u8) -> TestChip {
    let mut strip = board("neopixel-i2c");
    strip.size = Size::new(leds.into(), 1);
    strip.wiring = Wiring::Single((0..leds).map(Some).collect());
    let mut chip = TestChip::new(strip);
    chip.port.expect_read(&[0], &AFTER_RESET);
    let all = format!("00 00 00 FF 00 FF*3 00*{}", 3 * (leds - 1));
    assert_eq!(chip.draw(0, 0, Pixel::WHITE), hex(&all));
    chip.port.rests.clear();
    chip
}

#[test]
fn only_a_board_that_was_just_powered_is_reset() {
    let mut chip = TestChip::new(board("neopixel-i2c"));
    chip.port.expect_read(&[0], &[0; 4]);
    chip.port.expect_read(&[0], &AFTER_RESET);
    assert_eq!(chip.update(), hex("00 01; 00 02 00 00 00"));
    assert!(chip.port.rests[0] >= Duration::from_micros(2000 + 2 * 630));
}

#[test]
fn a_reset_that_the_firmware_missed_is_repeated() {
    let mut chip = TestChip::new(board("neopixel-i2c"));
    for head in [[0; 4], [1, 0, 0, 0], [1, 0, 0, 0], AFTER_RESET] {
        chip.port.expect_read(&[0], &head);
    }
    chip.driver
        .update(&mut chip.port, &chip.target)
        .unwrap_err();
    assert_eq!(chip.update()[..2], hex("00 01; 00 01"));
}

#[test]
fn a_change_is_one_write_in_grb_order_and_then_quiet() {
    let mut chip = running(16);
    assert_eq!(
        chip.draw(2, 0, Pixel::rgb(0xFF, 0x80, 1)),
        hex("0A 38 FF 01")
    );
    assert_eq!(chip.update(), NOTHING);
    assert_eq!(chip.port.rests, [Duration::from_micros(16 * 40 + 300)]);
}

#[test]
fn one_colour_everywhere_is_global_if_that_is_shorter() {
    let mut chip = running(16);
    assert_eq!(chip.fill(Pixel::BLACK), hex("04 00 00 00"));
    assert_eq!(chip.fill(Pixel::rgb(0, 0xFF, 0)), hex("00 02 FF 00"));
    assert_eq!(chip.update(), NOTHING);
    assert_eq!(chip.set(|it| it.power = ASLEEP), hex("01 00"));
    chip.target.settings.power = Power::Awake;
    chip.target.picture.fill(Pixel::BLACK);
    let writes = chip.draw(15, 0, Pixel::WHITE);
    assert_eq!(writes, hex("00 00 00 FF 00*46 FF*3"));
}

#[test]
fn no_write_has_255_data_bytes() {
    for longest in [None, Some(255), Some(256), Some(257)] {
        let mut chip = running(84);
        chip.port.longest_transfer = longest;
        // Leaving the global colour rewrites all 256 registers.
        chip.fill(Pixel::WHITE);
        chip.target.picture.fill(Pixel::BLACK);
        let writes = chip.draw(83, 0, Pixel::WHITE);
        let lengths: Vec<_> = writes.iter().map(|write| write.len() - 1).collect();
        assert!(!lengths.contains(&255), "{lengths:?}");
        assert_eq!(lengths.iter().sum::<usize>(), 256);
        assert_eq!(chip.port.rests.len(), 1 + writes.len());
    }
}

#[test]
fn checks_find_a_reboot_and_a_wrong_led() {
    let mut chip = running(16);
    chip.port.expect_read(&[0], &[0; 4]);
    assert_eq!(chip.check(), Some(ChipFault::Reset));

    let mut chip = running(16);
    chip.port.expect_read(&[0], &AFTER_RESET);
    chip.port.expect_read(&[0], &hex("00 00 FF 00 FF*3 00")[0]);
    assert_eq!((chip.check(), chip.update()), (None, NOTHING));
    chip.port.expect_read(&[0], &AFTER_RESET);
    chip.port.expect_read(&[8], &hex("00*7 10")[0]);
    assert_eq!(chip.check(), Some(ChipFault::Wrong("picture")));
    chip.port.expect_read(&[0], &AFTER_RESET);
    assert_eq!(chip.update(), hex("00 00 00 FF 00 FF*3 00*45"));
}
