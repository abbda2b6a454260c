use super::*;

const SETTINGS: &str = "FD 0B; 00 00; 06 00; 08 00; 09 00; 05 00";

/// With both frames written, and frame 0 on show.
fn running() -> TestChip {
    let mut chip = TestChip::new(board("scroll-hat-mini"));
    chip.port.expect_read(&[0x01], &[0]);
    chip.target.picture.fill(Pixel::WHITE);
    chip.update();
    chip.fill(Pixel::BLACK);
    chip
}

#[test]
fn set_up_fills_the_hidden_frame_and_never_shuts_down() {
    for (name, enables, shown, hidden) in [
        ("scroll-phat-hd", "7F*17 00", 0, 1),
        ("adafruit-16x9", "FF*18", 1, 0),
    ] {
        let mut chip = TestChip::new(board(name));
        chip.port.expect_read(&[0x01], &[shown]);
        let writes =
            format!("FD 0B; FD {hidden}; 00 {enables} 00*162; {SETTINGS}; 01 {hidden}; 0A 01");
        assert_eq!(chip.update(), hex(&writes));
        assert_eq!(chip.update(), NOTHING);
    }
}

#[test]
fn each_frame_has_its_own_shadow() {
    let mut chip = running();
    // Frame 1 is still white from two pictures ago.
    assert_eq!(wire_bytes(&chip.draw(0, 0, Pixel::WHITE)), 145);
    // The corners are outputs 0x86 and 0x78.
    let both = chip.draw(16, 0, Pixel::WHITE);
    assert_eq!(both, hex("FD 00; 9C FF; AA FF; FD 0B; 01 00"));
    assert_eq!(chip.draw(16, 0, Pixel::BLACK), hex("01 01"));
}

#[test]
fn a_full_change_costs_less_than_the_163_bytes_of_scrollphathd() {
    assert_eq!(wire_bytes(&running().fill(Pixel::DIM)), 146);
}

#[test]
fn grey_has_gamma_and_the_faintest_stays_lit() {
    // 255 * (128 / 255) ^ 2.2 is 56.
    for (level, brightness, duty) in [(0x80, 100, 56), (0xFF, 20, 51), (1, 1, 1)] {
        let mut chip = running();
        chip.target.settings.brightness = percent(brightness);
        assert_eq!(chip.fill(Pixel::grey(level))[1][..2], [0x24, duty]);
    }
}

#[test]
fn its_own_blink_is_per_led() {
    let mut chip = running();
    chip.draw(8, 6, Pixel::WHITE);
    (chip.target.settings.own_blink, chip.target.blink_lit) = (true, false);
    let writes = chip.draw(8, 6, Pixel::WHITE.blinking());
    assert_eq!(writes, hex("FD 00; 12 01; 24 FF; FD 0B; 05 0C; 01 00"));
}

#[test]
fn sleep_is_shutdown_and_waking_sets_up_again() {
    let mut chip = running();
    assert_eq!(chip.set(|it| it.power = ASLEEP), hex("0A 00"));
    assert_eq!(chip.update(), NOTHING);
    chip.port.expect_read(&[0x01], &[0]);
    let writes = chip.set(|it| it.power = Power::Awake);
    assert_eq!((writes[2].len(), &writes[10][..]), (181, &[0x0A, 1][..]));
}

#[test]
fn checks_rewrite_both_frames_within_a_minute() {
    let mut chip = running();
    let mut rewritten = [0; 2];
    for function in [0x01, 0x00, 0x05, 0x06, 0x08, 0x09].repeat(6) {
        chip.port.expect_read(&[0x0A], &[1]);
        chip.port.expect_read(&[function], &[0]);
        assert_eq!(chip.check(), None);
        let writes = chip.update();
        rewritten[usize::from(writes[1][1])] += writes[2].len() - 1;
    }
    assert_eq!(rewritten, [180, 180]);
}

#[test]
fn a_chip_found_in_shutdown_is_set_up_again() {
    let mut chip = running();
    chip.port.expect_read(&[0x0A], &[0]);
    assert_eq!(chip.check(), Some(ChipFault::Reset));
    chip.port.expect_read(&[0x01], &[0]);
    let writes = format!("FD 0B; FD 0B; FD 01; 00 7F*17 00*163; {SETTINGS}; 01 01; 0A 01");
    assert_eq!(chip.update(), hex(&writes));
}
