use super::*;
use crate::command::KeptLine;

fn running(name: &str) -> TestChip {
    let mut chip = TestChip::new(board(name));
    assert_eq!(chip.update(), hex("21; A0; 00 00*16; EF; 81"));
    chip
}

#[test]
fn each_wiring_puts_a_pixel_in_its_bit() {
    for (name, x, y, write) in [
        ("keyestudio-8x8", 0, 1, "02 80"),
        ("adafruit-8x8", 3, 7, "0E 04"),
        ("adafruit-16x8", 9, 2, "05 02"),
        ("adafruit-featherwing-16x8", 9, 2, "03 20"),
        ("adafruit-bicolor-8x8", 1, 2, "04 02 02"),
    ] {
        let mut chip = running(name);
        assert_eq!(chip.draw(x, y, Pixel::WHITE), hex(write), "{name}");
        assert_eq!(chip.update(), NOTHING);
    }
}

#[test]
fn the_bicolor_has_green_in_even_bytes_and_red_in_odd() {
    let mut chip = running("adafruit-bicolor-8x8");
    assert_eq!(chip.draw(0, 0, Pixel::rgb(0, 255, 0)), hex("00 01"));
    assert_eq!(chip.draw(7, 7, Pixel::rgb(255, 0, 0)), hex("0F 80"));
}

#[test]
fn a_full_change_is_one_write_unless_the_port_wants_pieces() {
    let mut chip = running("adafruit-16x8");
    assert_eq!(chip.fill(Pixel::WHITE), hex("00 FF*16"));
    chip.port.longest_transfer = Some(12);
    assert_eq!(chip.fill(Pixel::BLACK), hex("00 00*11; 0B 00*5"));
}

#[test]
fn darkness_is_the_display_off_and_sleep_is_standby() {
    let mut chip = running("adafruit-16x8");
    assert_eq!(chip.set(|it| it.brightness = percent(1)), hex("E0"));
    assert_eq!(chip.set(|it| it.brightness = percent(0)), hex("80"));
    assert_eq!(chip.set(|it| it.power = ASLEEP), hex("20"));
    assert_eq!(chip.update(), NOTHING);
    chip.target.settings.brightness = percent(50);
    let kept = chip.set(|it| it.power = Power::Asleep(Some(KeptLine::Row(1))));
    assert_eq!(kept, hex("21; A0; 00 00 00 FF FF 00*12; E7; 81"));
}

#[test]
fn the_chip_blinks_only_a_picture_that_blinks_as_a_whole() {
    let mut chip = running("adafruit-16x8");
    (chip.target.settings.own_blink, chip.target.blink_lit) = (true, false);
    assert_eq!(chip.draw(0, 0, Pixel::WHITE.blinking()), hex("00 01; 85"));
    assert_eq!(chip.draw(1, 0, Pixel::WHITE), hex("00 02; 81"));
}

#[test]
fn a_check_repeats_the_settings_and_mends_wrong_ram_before_lighting_it() {
    let mut chip = running("adafruit-8x8");
    chip.port.expect_read(&[0], &[0; 16]);
    assert_eq!(chip.check(), None);
    assert_eq!(chip.update(), hex("21; A0; EF; 81"));
    chip.port.expect_read(&[0], &[0x5A; 16]);
    assert_eq!(chip.check(), Some(ChipFault::Wrong("picture")));
    assert_eq!(chip.update(), hex("21; A0; 00 00*16; EF; 81"));
}

#[test]
fn what_a_failed_write_touched_is_sent_again() {
    let mut chip = running("adafruit-16x8");
    chip.target.picture.set(Point::new(0, 0), Pixel::WHITE);
    chip.fail();
    assert_eq!(chip.fill(Pixel::BLACK), hex("00 00"));
}
