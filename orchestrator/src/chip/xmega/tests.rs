//! Exact bytes, as the protocol reference gives them.

use super::*;
use crate::canvas::{Canvas, Pixel, Point, Size};
use crate::chip::ChipFault;
use crate::chip::mock::MockPort;
use crate::units::{Brightness, Celsius, Millivolts, Rates};

const OUR_IDENTITY: &[u8] = b"tilesn\x01\x00";
const NOTHING: [Vec<u8>; 0] = [];

fn dark() -> Target {
    Target {
        picture: Canvas::new(Size::new(16, 8)),
        blink_lit: true,
        settings: ChipSettings::default(),
    }
}

fn update(chip: &mut Xmega, target: &Target) -> Vec<Vec<u8>> {
    let mut port = MockPort::default();
    chip.update(&mut port, target).unwrap();
    port.take_writes()
}

fn base_chip() -> Xmega {
    let mut chip = Xmega::new(None);
    update(&mut chip, &dark());
    chip.rates_unverified = false;
    chip
}

fn unidentified_chip() -> Xmega {
    Xmega::new(ChipAddress::new(0x08).ok())
}

fn extended_chip() -> (Xmega, Vec<Vec<u8>>) {
    let (mut chip, mut port) = (unidentified_chip(), MockPort::default());
    port.expect_read(&[0x58], OUR_IDENTITY);
    port.expect_read(&[0x52], &[0x33, 0x00]);
    chip.update(&mut port, &dark()).unwrap();
    chip.rates_unverified = false;
    (chip, port.take_writes())
}

fn check_base(chip: &mut Xmega, readings: [u8; 4], marker: [u8; 2]) -> CheckResult {
    let mut port = MockPort::default();
    port.expect_read(&[0x50], &readings);
    port.expect_read(&[0x30], &marker);
    chip.check(&mut port).unwrap()
}

#[test]
fn setting_up_writes_the_picture_before_the_scan_is_enabled() {
    assert_eq!(
        update(&mut Xmega::new(None), &dark()),
        [
            vec![0x00; 33],
            vec![0x40, 0xE8, 0x03, 0xE8, 0x03],
            vec![0x20, 0x00, 0x18],
            vec![0x30, 0xC3, 0x5A, 0x00, 0x00]
        ]
    );
}

#[test]
fn an_unchanged_target_sends_nothing() {
    assert_eq!(update(&mut base_chip(), &dark()), NOTHING);
    assert_eq!(update(&mut extended_chip().0, &dark()), NOTHING);
}

#[test]
fn the_four_led_states_have_their_bit_pairs() {
    let mut target = dark();
    target.settings.own_blink = true;
    target.picture.set(Point::new(9, 0), Pixel::WHITE);
    target
        .picture
        .set(Point::new(9, 1), Pixel::WHITE.blinking());
    target.picture.set(Point::new(9, 6), Pixel::DIM);
    assert_eq!(
        update(&mut base_chip(), &target),
        [[0x09, 0b00_00_10_11, 0b00_01_00_00]]
    );
}

#[test]
fn the_host_blinks_a_base_chip() {
    let (mut chip, mut target) = (base_chip(), dark());
    target
        .picture
        .set(Point::new(0, 0), Pixel::WHITE.blinking());
    assert_eq!(update(&mut chip, &target), [[0x00, 0b11, 0]]);
    target.blink_lit = false;
    assert_eq!(update(&mut chip, &target), [[0x00, 0, 0]]);
}

#[test]
fn scan_and_adc_are_flags_of_the_second_byte() {
    let (mut chip, mut target) = (base_chip(), dark());
    target.settings.scan = false;
    assert_eq!(update(&mut chip, &target), [[0x20, 0x00, 0x10]]);
    (target.settings.scan, target.settings.adc) = (true, false);
    assert_eq!(update(&mut chip, &target), [[0x20, 0x00, 0x08]]);
}

#[test]
fn sleep_sets_the_static_line_first_and_then_leaves_the_chip_alone() {
    let (mut chip, mut target) = (base_chip(), dark());
    target.settings.power = Power::Asleep(Some(KeptLine::Row(5)));
    assert_eq!(
        update(&mut chip, &target),
        [vec![0x30, 0xFF, 0xFF, 5, 0], vec![0x20, 0x00, 0xC0]]
    );

    target.picture.fill(Pixel::WHITE);
    target.settings.rates = Rates::new(500, 500).unwrap();
    assert_eq!(update(&mut chip, &target), NOTHING);

    target.settings.power = Power::Asleep(Some(KeptLine::Column(12)));
    assert_eq!(
        update(&mut chip, &target),
        [vec![0x30, 0xFF, 0x00, 12, 0], vec![0x20, 0x00, 0xA0]]
    );
    // Moving the line wakes the chip, so the same flags must be written again.
    target.settings.power = Power::Asleep(Some(KeptLine::Column(1)));
    assert_eq!(
        update(&mut chip, &target),
        [vec![0x30, 0xFF, 0x00, 1, 0], vec![0x20, 0x00, 0xA0]]
    );
}

#[test]
fn temperature_is_signed_and_all_zeros_is_no_reading() {
    let mut chip = base_chip();
    let frost = check_base(&mut chip, [0xF4, 0xFF, 0xD0, 0x0C], [0xC3, 0x5A])
        .readings
        .unwrap();
    assert_eq!(
        (frost.temperature, frost.supply),
        (Celsius(-12), Millivolts(3280))
    );
    let freezing = check_base(&mut chip, [0, 0, 0xD0, 0x0C], [0xC3, 0x5A])
        .readings
        .unwrap();
    assert_eq!(freezing.temperature, Celsius(0));
    assert_eq!(
        check_base(&mut chip, [0; 4], [0xC3, 0x5A]),
        CheckResult::default()
    );
}

#[test]
fn a_lost_reset_marker_means_a_reset() {
    let mut chip = base_chip();
    assert_eq!(
        check_base(&mut chip, [0; 4], [0, 0]).fault,
        Some(ChipFault::Reset)
    );
    assert_eq!(update(&mut chip, &dark()).len(), 4);
}

#[test]
fn rates_that_read_back_wrong_are_written_again() {
    let (mut chip, mut target, mut port) = (base_chip(), dark(), MockPort::default());
    target.settings.rates = Rates::new(500, 250).unwrap();
    let rates = [[0x40, 0xF4, 0x01, 0xFA, 0x00]];
    assert_eq!(update(&mut chip, &target), rates);

    port.expect_read(&[0x50], &[0; 4]);
    port.expect_read(&[0x30], &[0xC3, 0x5A]);
    port.expect_read(&[0x40], &[0xF4, 0x01, 0xFB, 0x00]);
    assert_eq!(
        chip.check(&mut port).unwrap().fault,
        Some(ChipFault::Wrong("scan or blink rate"))
    );
    assert_eq!(update(&mut chip, &target), rates);
}

#[test]
fn only_our_signature_brings_extension_writes() {
    let (chip, writes) = extended_chip();
    assert_eq!(
        writes[1],
        [0x5C, 0x5A, 0xC3, 0x08, 0x00, 0xFF, 0x00, 0x01, 0x00]
    );
    assert_eq!(chip.sync_state(), SyncState::Latched);

    for identity in [
        Some(&[0; 8]),
        Some(&[0xFF; 8]),
        Some(b"tilesX\x01\x00"),
        None,
    ] {
        let (mut chip, mut port) = (unidentified_chip(), MockPort::default());
        if let Some(identity) = identity {
            port.expect_read(&[0x58], identity);
        } else {
            port.refuse_read(&[0x58]);
            port.expect_read(&[0x20], &[0, 0]);
        }
        chip.update(&mut port, &dark()).unwrap();
        let registers: Vec<_> = port.take_writes().iter().map(|bytes| bytes[0]).collect();
        assert_eq!(registers, [0x00, 0x40, 0x20, 0x30]);
    }
}

#[test]
fn brightness_is_a_register_on_an_extended_chip_and_the_dim_state_on_a_base_one() {
    let mut target = dark();
    target.settings.brightness = Brightness::new(20).unwrap();
    target.picture.set(Point::new(0, 0), Pixel::WHITE);
    assert_eq!(update(&mut base_chip(), &target), [[0x00, 0b01, 0]]);
    assert_eq!(
        update(&mut extended_chip().0, &target),
        [
            vec![0x00, 0b11, 0],
            vec![0x5C, 0x5A, 0xC3, 0x08, 0x00, 51, 0x00, 0x01, 0x00]
        ]
    );
}

#[test]
fn a_failed_write_is_followed_by_the_whole_bitmap() {
    let (mut chip, mut target, mut port) = (base_chip(), dark(), MockPort::default());
    target.picture.set(Point::new(3, 0), Pixel::WHITE);
    port.fail_next_write = true;
    assert_eq!(chip.update(&mut port, &target), Err(BusError::Nak));
    assert_eq!(update(&mut chip, &dark()), [[0x00; 33]]);
}
