//! What the loader answers, what it starts, and what it refuses to write.

use tilesign_emulator::i2c::Error;
use tilesign_emulator::xmega::{Board, Conditions, Reset};

use super::host::{
    ENTER, ENTERED, Firmware, Host, NO_APPLICATION, START, UPDATING, application, begin,
    next_application, other_application, page, sealed,
};
use crate::picture::{Picture, steady_columns};
use crate::rig::{CHIP, GROUP, LOADER_START_UP, Rig, START_UP, image_for, ms, polarities};

fn report(rig: &mut Rig) -> [u8; 18] {
    let mut bytes = [0; 18];
    rig.bus.write_read(CHIP, &[0xF0], &mut bytes).unwrap();
    bytes
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn each_program_has_its_label_on_the_bus_and_in_flash() {
    for (board, polarity) in polarities().into_iter().zip([0, 3, 1, 2]) {
        let flash = image_for(&board).flash().to_vec();
        assert_eq!(flash[..0x2000], sealed(&flash[..0x1FFC]));
        let mut rig = Rig::powering_on(400_000, [board]);

        rig.wait(LOADER_START_UP);
        let label = [b't', b's', b'B', b'L', 0x41, 0x93, polarity, 1];
        assert_eq!(flash[0x27F8..], label);
        assert_eq!(report(&mut rig)[..], [&label[..], &[0; 10]].concat());

        rig.wait(START_UP);
        let label = [b't', b's', b'A', b'P', 0x41, 0x93, polarity, 2];
        assert_eq!(flash[0x1FF4..0x1FFC], label);
        let expected = [&label, &flash[0x1FFC..0x2000], &[0; 6]].concat();
        assert_eq!(report(&mut rig)[..], expected);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn with_one_bit_of_the_application_wrong_the_chip_waits_in_the_dark() {
    for (board, at) in polarities().into_iter().zip([0, 0x1234, 0x1FF3, 0x1FFF]) {
        let image = image_for(&board);
        let image = image.patched(at, &[image.flash()[at] ^ 0x10]);
        let board = Board {
            watchdog_error: 0.3,
            ..board
        };
        let mut rig = Rig::flashed(400_000, image, [board], &Conditions::default());
        let recording = rig.record(|rig| {
            rig.wait(START_UP);
            rig.bus.write(CHIP, &START).unwrap();
            rig.wait(ms(100_000));
        });
        assert_eq!(recording.pulses(|lines| lines.columns != 0), []);
        assert_eq!(report(&mut rig)[8], NO_APPLICATION);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_waiting_loader_refuses_the_applications_registers() {
    let mut host = Host::new(&[CHIP], &[0xFF; 0x2000]);
    for register in 0..0xF0 {
        let result = host.rig.bus.write(CHIP, &[register, 0xFF, 0xFF]);
        assert_eq!(result, Err(Error::Refused), "{register:#04x}");
    }
    assert_eq!(host.rig.bus.write(CHIP, &[]), Ok(()));
    assert_eq!(host.firmware(CHIP), Firmware::waiting(NO_APPLICATION));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_key_enters_the_loader_whatever_the_application_is_doing() {
    for (register, words) in [
        (0x40, &[0xFFFF][..]),
        (0x20, &[0xC000]),
        (0x20, &[0]),
        (0x5C, &[0xC35A, 0x60, 255, 1]),
    ] {
        let mut host = Host::new(&[CHIP], &application());
        host.rig.write(0x00, &[0xFFFF; 16]);
        host.rig.write(0x30, &[0xFFFF]);
        host.rig.write(register, words);
        host.rig.wait(ms(20));
        host.rig.bus.write(CHIP, &ENTER).unwrap();
        host.rig.wait(ms(20));
        assert_eq!(host.firmware(CHIP), Firmware::waiting(ENTERED));
        assert_eq!(host.rig.chip().resets(), [Reset::Software]);
        assert_eq!(host.rig.still_picture(), Picture::dark());

        // The next reset is not taken for another request.
        host.rig.chip().reset();
        host.rig.wait(START_UP);
        assert_eq!(host.firmware(CHIP), Firmware::running(&application()));
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_key_with_any_bit_wrong_or_any_byte_missing_does_nothing() {
    let mut rig = Rig::new();
    for bit in 0..ENTER.len() * 8 {
        let mut key = ENTER;
        key[bit / 8] ^= 1 << (bit % 8);
        rig.bus.write(CHIP, &key).unwrap();
    }
    for missing in 0..ENTER.len() {
        let key = [&ENTER[..missing], &ENTER[missing + 1..]].concat();
        rig.bus.write(CHIP, &key).unwrap();
    }
    rig.wait(ms(20));
    assert_eq!(report(&mut rig)[..4], *b"tsAP");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_whose_host_has_gone_starts_its_application_after_33_s() {
    let mut host = Host::new(&[CHIP], &application());
    host.begin(CHIP);
    host.rig.wait(ms(32_000));
    assert_eq!(host.firmware(CHIP), Firmware::waiting(UPDATING));
    host.rig.wait(ms(3000));
    assert_eq!(host.firmware(CHIP), Firmware::running(&application()));
    assert_eq!(host.rig.bus.write(GROUP, &[]), Err(Error::NoAnswer));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn an_updated_chip_works_and_only_the_pages_that_differ_are_written() {
    let (mut host, next) = (Host::new(&[CHIP], &application()), next_application());
    host.update(&[CHIP], &next, 0..64);
    host.assert_flash_holds(&next);
    assert_eq!(host.rig.chip().flash_writes(), 3);
    let columns = steady_columns(5);
    host.rig.write(0x00, &columns);
    assert_eq!(host.rig.picture(), Picture::of_columns(&columns));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_page_may_come_in_pieces() {
    let (mut host, other) = (Host::new(&[CHIP], &application()), other_application(&[]));
    host.begin(CHIP);
    for (number, pieces) in [(1, &[0, 1, 2][..]), (2, &[0, 1, 1, 2]), (3, &[0, 2])] {
        let command = page(&other, number);
        for &piece in pieces {
            let more: &[u8] = if piece == 0 { &[] } else { &[0xFF] };
            let bytes = [more, command.chunks(60).nth(piece).unwrap()].concat();
            host.rig.bus.write(GROUP, &bytes).unwrap();
            host.rig.wait(ms(if piece == 2 { 12 } else { 1 }));
        }
    }
    let (state, written) = (UPDATING, 1 << 1);
    assert_eq!(host.firmware(CHIP), Firmware::Loader { state, written });
    assert_eq!(host.rig.chip().flash()[128..256], other[128..256]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn no_page_is_written_to_the_boot_section_before_begin_or_for_another_polarity() {
    let mut host = Host::new(&[CHIP], &application());
    let page = |number, polarity, length| {
        sealed(&[&[0xFD, number, polarity], &[0x5A; 400][..length]].concat())
    };
    host.send(CHIP, &ENTER);
    host.send(CHIP, &page(0, 0, 128));
    host.send(CHIP, &begin());
    for number in (64..80).chain([127, 128, 191, 192, 255]) {
        host.send(CHIP, &page(number, 0, 128));
    }
    for polarity in [1, 2, 3, 4, 0x80] {
        host.send(CHIP, &page(0, polarity, 128));
    }
    for length in [0, 127, 129, 256, 128 + 256] {
        host.send(CHIP, &page(63, 0, length));
    }
    assert_eq!(host.firmware(CHIP), Firmware::waiting(UPDATING));
    assert_eq!(host.rig.chip().flash_writes(), 0);
    host.assert_flash_holds(&application());
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_application_runs_even_if_the_fuses_skip_the_loader() {
    let mut conditions = Conditions::default();
    conditions.boot_reset = false;
    let mut host = Host::powering_on(&[0x21], &application(), &conditions);
    host.rig.wait(LOADER_START_UP);
    assert_eq!(host.firmware(0x21), Firmware::running(&application()));

    // An update could then leave the chip lost, so none begins.
    host.begin(0x21);
    assert_eq!(host.firmware(0x21), Firmware::running(&application()));
}
