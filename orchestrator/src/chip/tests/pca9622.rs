use super::*;

const SET_UP: &str = "80 00 05; 96 AA AA";

fn running() -> TestChip {
    let mut chip = TestChip::new(board("pca9622-8x8"));
    assert_eq!(chip.update(), hex(SET_UP));
    assert_eq!(chip.port.rests, [Duration::from_micros(500)]);
    chip
}

#[test]
fn rows_go_to_the_engine_with_the_rightmost_column_first() {
    let mut chip = running();
    chip.draw(7, 0, Pixel::DIM);
    assert_eq!(chip.draw(0, 7, Pixel::WHITE), NOTHING);
    let scan = chip.port.scan.take().unwrap();
    assert_eq!(scan.row_period, Duration::from_micros(1250));
    assert_eq!(scan.rows[..1], hex("8A 38 00*7 FF 00 01 00"));
    assert_eq!(scan.rows[7..], hex("8A 00*7 FF FF 00 00 40"));
    chip.update();
    assert_eq!(chip.port.scan, None, "an unchanged frame was handed over");
}

#[test]
fn no_row_stays_lit_when_the_scan_stops() {
    let mut chip = running();
    assert_eq!(chip.set(|it| it.power = ASLEEP), hex("94 00 00; 80 10 05"));
    assert_eq!((chip.update(), chip.port.scan.is_some()), (NOTHING, false));
    assert_eq!(chip.set(|it| it.power = Power::Awake), hex(SET_UP));
    assert!(chip.port.scan.is_some());

    chip.driver.release(&mut chip.port).unwrap();
    assert_eq!(chip.port.take_writes(), hex("94 00 00"));
    assert_eq!(chip.port.scan, None);
}

#[test]
fn a_blank_that_fails_is_tried_again() {
    let mut chip = running();
    chip.target.settings.scan = false;
    chip.fail();
    assert_eq!(chip.update(), hex("94 00 00"));
}

#[test]
fn all_call_is_switched_off_again_after_a_reset() {
    for (modes, columns, fault) in [
        ([0x80, 0x05], [0xAA, 0xAA], None),
        ([0x91, 0x05], [0x00, 0x00], Some(ChipFault::Reset)),
        (
            [0x80, 0x05],
            [0xAA, 0xAB],
            Some(ChipFault::Wrong("settings")),
        ),
    ] {
        let mut chip = running();
        chip.port.expect_read(&[0x80], &modes);
        chip.port.expect_read(&[0x96], &columns);
        assert_eq!(chip.check(), fault);
        assert_eq!(chip.update(), fault.map_or(NOTHING, |_| hex(SET_UP)));
    }
}
