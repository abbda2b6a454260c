use super::*;
use crate::canvas::Size;
use crate::chip::Wiring;

const SSD1306: &str = "00 A4 A6 D5 80 A8 3F D3 00 40 A1 C8 DA 12 A4 A6 D9 F1 DB 20 2E 20 00 8D 14";
const SH1106: &str = "00 A4 A6 D5 80 A8 3F D3 00 40 A1 C8 DA 12 A4 A6 D9 22 DB 40 32";

fn ssd1306_from_scratch() -> Writes {
    hex(&format!(
        "{SSD1306}; 00 21 00 7F 22 00 07; 40 00*1024; 00 81 FF; 00 AF"
    ))
}

fn ssd1306() -> TestChip {
    let mut chip = TestChip::new(board("ssd1306-128x64"));
    assert_eq!(chip.update(), ssd1306_from_scratch());
    chip
}

fn sh1106(status: u8) -> (TestChip, Writes) {
    let mut chip = TestChip::new(board("sh1106-128x64"));
    chip.port.expect_read(&[0x00], &[status]);
    let writes = chip.update();
    (chip, writes)
}

#[test]
fn a_32_row_panel_has_its_own_ratio_and_com_wiring() {
    let set_up = SSD1306.replace("A8 3F", "A8 1F").replace("DA 12", "DA 02");
    let writes = format!("{set_up}; 00 21 00 7F 22 00 03; 40 00*512; 00 81 FF; 00 AF");
    assert_eq!(
        TestChip::new(board("ssd1306-128x32")).update(),
        hex(&writes)
    );
}

#[test]
fn a_narrow_panel_starts_at_its_first_column() {
    let mut own = board("ssd1306-128x64");
    own.size = Size::new(72, 40);
    own.wiring = Wiring::Panel {
        first_column: 28,
        interleaved: true,
    };
    let writes = TestChip::new(own).update();
    assert_eq!(writes[1..3], hex("00 21 1C 63 22 00 04; 40 00*360"));
}

#[test]
fn one_pixel_is_eleven_wire_bytes_and_no_change_is_none() {
    let mut chip = ssd1306();
    let writes = chip.draw(100, 19, Pixel::WHITE);
    assert_eq!(writes, hex("00 21 64 64 22 02 02; 40 08"));
    assert_eq!(chip.update(), NOTHING);
}

#[test]
fn near_changes_share_a_window_and_far_ones_do_not() {
    let mut chip = ssd1306();
    for (x, y) in [(0, 0), (1, 8)] {
        chip.target.picture.set(Point::new(x, y), Pixel::WHITE);
    }
    let writes = "00 21 00 01 22 00 01; 40 01 00 00 01; 00 21 7F 7F 22 07 07; 40 80";
    assert_eq!(chip.draw(127, 63, Pixel::WHITE), hex(writes));
}

#[test]
fn no_change_costs_more_than_lumas_full_frame() {
    for (mut chip, luma) in [(ssd1306(), 1034), (sh1106(0x08).0, 1080)] {
        assert_eq!(wire_bytes(&chip.fill(Pixel::WHITE)), luma);
        for stride in 1..200 {
            for pixel in chip.target.picture.pixels_mut().iter_mut().step_by(stride) {
                *pixel = Pixel::grey(!pixel.r);
            }
            assert!(wire_bytes(&chip.update()) <= luma, "{stride}");
        }
    }
}

#[test]
fn short_transfers_never_part_a_command_from_its_arguments() {
    let mut chip = TestChip::new(board("ssd1306-128x64"));
    chip.port.longest_transfer = Some(12);
    let writes = chip.update();
    let set_up =
        "00 A4 A6 D5 80 A8 3F D3 00 40 A1 C8; 00 DA 12 A4 A6 D9 F1 DB 20 2E 20 00; 00 8D 14";
    assert_eq!(writes[..3], hex(set_up));
    assert!(writes.iter().all(|write| write.len() <= 12));
    let data = writes.iter().filter(|write| write[0] == 0x40);
    assert_eq!(data.map(|write| write.len() - 1).sum::<usize>(), 1024);
}

#[test]
fn the_sh1106_is_written_by_pages_from_column_2() {
    let pages = (0..8).map(|page| format!("00 B{page} 02 10; 40 00*128"));
    let pages = pages.collect::<Vec<_>>().join(";");
    let (mut chip, writes) = sh1106(0x48);
    let from_scratch = format!("{SH1106}; {pages}; 00 81 FF; 00 AD 8B; 00 AF");
    assert_eq!(writes, hex(&from_scratch));
    assert_eq!(chip.draw(127, 63, Pixel::WHITE), hex("00 B7 01 18; 40 80"));
    assert_eq!(chip.set(|it| it.power = ASLEEP), hex("00 AE"));
    // The converter of a lit one must be left alone.
    assert_eq!(sh1106(0x08).1, hex(&from_scratch.replace("00 AD 8B;", "")));
}

#[test]
fn brightness_is_contrast_and_sleep_stops_the_pump() {
    let mut chip = ssd1306();
    assert_eq!(chip.set(|it| it.brightness = percent(20)), hex("00 81 33"));
    assert_eq!(chip.set(|it| it.power = ASLEEP), hex("00 AE 8D 10"));
    assert_eq!(chip.update(), NOTHING);
    let woken = chip.set(|it| *it = ChipSettings::default());
    assert_eq!(woken, ssd1306_from_scratch());
}

#[test]
fn a_check_repeats_the_set_up_and_a_slice_until_the_status_tells_of_a_reset() {
    let mut chip = ssd1306();
    for turn in 0..32 {
        chip.port.expect_read(&[0x00], &[0x03]);
        assert_eq!(chip.check(), None);
        let (left, page) = (turn % 4 * 32, turn / 4);
        let window = format!("00 21 {left:x} {:x} 22 {page} {page}", left + 31);
        let writes = format!("{SSD1306}; {window}; 40 00*32; 00 81 FF");
        assert_eq!(chip.update(), hex(&writes));
    }
    chip.port.expect_read(&[0x00], &[0x43]);
    assert_eq!(chip.check(), Some(ChipFault::Reset));
    assert_eq!(chip.update(), ssd1306_from_scratch());
}

#[test]
fn without_a_usable_status_every_fourth_check_starts_from_scratch() {
    for status in [0x00, 0xFF] {
        let mut chip = ssd1306();
        for turn in 1..=8 {
            chip.port.expect_read(&[0x00], &[status]);
            assert_eq!(chip.check(), None);
            assert_eq!(chip.update() == ssd1306_from_scratch(), turn % 4 == 0);
        }
    }
}

#[test]
fn a_failed_write_is_followed_by_the_set_up() {
    let mut chip = ssd1306();
    chip.target.picture.set(Point::new(0, 0), Pixel::WHITE);
    chip.fail();
    let writes = format!("{SSD1306}; 00 21 00 00 22 00 00; 40 01");
    assert_eq!(chip.update(), hex(&writes));
}
