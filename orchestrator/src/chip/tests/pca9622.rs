use super::*;

const SET_UP: &str = "80 00 05; 96 AA AA";

fn running() -> Rig {
    let mut rig = Rig::new(board("pca9622-8x8"));
    assert_eq!(rig.update(), hex(SET_UP));
    assert_eq!(rig.port.rests, [Duration::from_micros(500)]);
    rig
}

#[test]
fn rows_go_to_the_engine_with_the_rightmost_column_first() {
    let mut rig = running();
    rig.draw(7, 0, Pixel::DIM);
    assert_eq!(rig.draw(0, 7, Pixel::WHITE), NOTHING);
    let scan = rig.port.scan.take().unwrap();
    assert_eq!(scan.row_period, Duration::from_micros(1250));
    assert_eq!(scan.rows[..1], hex("8A 38 00*7 FF 00 01 00"));
    assert_eq!(scan.rows[7..], hex("8A 00*7 FF FF 00 00 40"));
    rig.update();
    assert_eq!(rig.port.scan, None, "an unchanged frame was handed over");
}

#[test]
fn no_row_stays_lit_when_the_scan_stops() {
    let mut rig = running();
    assert_eq!(rig.set(|it| it.power = ASLEEP), hex("94 00 00; 80 10 05"));
    assert_eq!((rig.update(), rig.port.scan.is_some()), (NOTHING, false));
    assert_eq!(rig.set(|it| it.power = Power::Awake), hex(SET_UP));
    assert!(rig.port.scan.is_some());

    rig.driver.release(&mut rig.port).unwrap();
    assert_eq!(rig.port.take_writes(), hex("94 00 00"));
    assert_eq!(rig.port.scan, None);
}

#[test]
fn a_blank_that_fails_is_tried_again() {
    let mut rig = running();
    rig.target.settings.scan = false;
    rig.fail();
    assert_eq!(rig.update(), hex("94 00 00"));
}

#[test]
fn all_call_is_switched_off_again_after_a_reset() {
    for (modes, columns, finding) in [
        ([0x80, 0x05], [0xAA, 0xAA], None),
        ([0x91, 0x05], [0x00, 0x00], Some(Finding::Reset)),
        ([0x80, 0x05], [0xAA, 0xAB], Some(Finding::Wrong("settings"))),
    ] {
        let mut rig = running();
        rig.port.expect_read(&[0x80], &modes);
        rig.port.expect_read(&[0x96], &columns);
        assert_eq!(rig.check(), finding);
        assert_eq!(rig.update(), finding.map_or(NOTHING, |_| hex(SET_UP)));
    }
}
