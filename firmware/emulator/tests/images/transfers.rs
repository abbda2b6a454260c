//! The base protocol on the wire.

use tilesign_emulator::i2c::Error;
use tilesign_emulator::xmega::{Board, Reset};

use crate::picture::steady_columns;
use crate::rig::{CHIP, Rig, START_UP, ms, us};

fn simple_read<const BYTES: usize>(rig: &mut Rig) -> [u8; BYTES] {
    let mut bytes = [0; BYTES];
    rig.bus.read(CHIP, &mut bytes).unwrap();
    bytes
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn registers_have_their_documented_values_after_reset() {
    let mut rig = Rig::new();
    for _ in 0..2 {
        assert_eq!(rig.read(0x00, 16), [0; 16]);
        assert_eq!(rig.word(0x20), 0x1800);
        assert_eq!(rig.read(0x30, 2), [0, 0]);
        assert_eq!(rig.read(0x40, 2), [1000, 1000]);

        // A reset keeps SRAM, so the second round shows that none of it is relied on.
        rig.write(0x00, &[0xFFFF; 0x42]);
        rig.chip().reset();
        rig.expected_resets.push(Reset::Pin);
        rig.wait(START_UP);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn words_travel_low_byte_first() {
    let mut rig = Rig::new();
    let mut bytes = [0; 2];
    rig.bus.write_read(CHIP, &[0x40], &mut bytes).unwrap();
    assert_eq!(bytes, [0xE8, 0x03], "1000 us");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn bursts_fill_and_read_neighbouring_registers_at_any_speed() {
    for clock_hz in [10_000, 100_000, 400_000, 1_000_000] {
        let mut rig = Rig::powering_on(clock_hz, [Board::default()]);
        rig.wait(START_UP);
        for seed in 0..20 {
            let columns = steady_columns(seed);
            rig.write(0x00, &columns);
            assert_eq!(rig.read(0x00, 16), columns, "{clock_hz} Hz");
            assert_eq!(rig.read(0x05, 3), columns[5..8], "{clock_hz} Hz");
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_lone_half_word_is_discarded() {
    let mut rig = Rig::new();
    rig.write(0x00, &[0x1111, 0x2222, 0x3333]);
    rig.bus.write(CHIP, &[0x00, 0xAA]).unwrap();
    rig.bus.write(CHIP, &[0x01, 0xBB, 0xCC, 0xDD]).unwrap();
    assert_eq!(rig.read(0x00, 3), [0x1111, 0xCCBB, 0x3333]);

    // Nor does a repeated START join it to the next byte.
    rig.bus.begin_write(CHIP, &[0x00, 0xEE]).unwrap();
    rig.write(0x02, &[0x4444]);
    assert_eq!(rig.read(0x00, 3), [0x1111, 0xCCBB, 0x4444]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_simple_read_goes_on_from_the_pointer() {
    let mut rig = Rig::new();
    rig.write(0x00, &[0x0201, 0x0403, 0x0605, 0x0807]);
    rig.write(0x01, &[]);
    assert_eq!(simple_read(&mut rig), [3, 4]);
    assert_eq!(simple_read(&mut rig), [5], "half a word");
    assert_eq!(simple_read(&mut rig), [5, 6, 7, 8]);

    rig.write(0x00, &[0xFFFF]);
    assert_eq!(simple_read(&mut rig), [3, 4], "a write moves the pointer");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_pointer_wraps() {
    let mut rig = Rig::new();
    rig.write(0xFF, &[0x1111, 0x2222]);
    assert_eq!(rig.read(0xFF, 2), [0, 0x2222]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn settings_read_back_as_written() {
    let mut rig = Rig::new();
    for words in [[0, 0], [1, 0xFFFF], [249, 1], [0xFFFF, 0x1234]] {
        rig.write(0x40, &words);
        assert_eq!(rig.read(0x40, 2), words);
    }
    rig.write(0x30, &[0xBEEF, 0x0005]);
    assert_eq!(rig.read(0x30, 2), [0xBEEF, 0x0005]);
    rig.write(0x20, &[0x67FF]);
    assert_eq!(rig.word(0x20), 0x6000, "reserved bits read as zero");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn unmapped_registers_read_zero_and_only_settings_take_writes() {
    let mut rig = Rig::new();
    let before = rig.read(0x00, 256);
    for register in 0..=0xFF {
        if !matches!(register, 0x00..=0x0F | 0x20 | 0x30 | 0x31 | 0x40 | 0x41) {
            rig.write(register, &[0xFFFF]);
            if !matches!(register, 0x50 | 0x51 | 0x58..=0x5B | 0xF0..=0xF5) {
                assert_eq!(rig.word(register), 0, "{register:#04x}");
            }
        }
    }
    assert_eq!(rig.read(0x00, 256), before);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn other_addresses_and_the_general_call_are_ignored() {
    let mut rig = Rig::new();
    for address in (0..0x80).filter(|&address| address != CHIP) {
        let result = rig.bus.write(address, &[0x00, 0xFF, 0xFF]);
        assert_eq!(result, Err(Error::NoAnswer), "{address:#04x}");
    }
    assert_eq!(rig.word(0x00), 0);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn chips_on_one_bus_keep_to_their_own_transfers() {
    for flags_every_stop in [false, true] {
        let board = Board {
            flags_every_stop,
            ..Board::default()
        };
        let mut rig = Rig::of([0x10, 0x11].map(|address| board.clone().strapped(address, 47e3)));
        // The words hold the other chip's address byte.
        rig.write_to(0x10, 0x00, &[0x2222; 16]);
        rig.write_to(0x11, 0x00, &[0x2020; 16]);
        for (address, word) in [(0x10, 0x2222), (0x11, 0x2020)] {
            rig.address = address;
            assert_eq!(rig.read(0x00, 16), [word; 16]);
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_reading_that_changes_between_its_two_bytes_does_not_tear() {
    let mut rig = Rig::new();
    // The supply moves between 0x0BB8 and 0x0DAC, so a torn word is far from both.
    let (low, high) = (2990..3010, 3490..3510);
    let mut changes = 0;
    let mut last_was_high = false;
    for round in 0..4000_u64 {
        rig.chip().set_supply(if last_was_high { 3.0 } else { 3.5 });
        rig.bus.begin_write(CHIP, &[0x51]).unwrap();
        rig.bus.start().unwrap();
        assert!(rig.bus.send(CHIP << 1 | 1).unwrap());
        // Nearly all the time passes here, between the chip's taking one byte and the next.
        rig.wait(us(900 + round % 97));
        let bytes = [true, false].map(|more| rig.bus.receive(more).unwrap());
        rig.bus.stop().unwrap();

        let word = u16::from_le_bytes(bytes);
        if rig.bus.now() > ms(300) {
            assert!(low.contains(&word) || high.contains(&word), "{word:#06x}");
            changes += u32::from(high.contains(&word) != last_was_high);
        }
        last_was_high = high.contains(&word);
    }
    assert!(changes > 20, "the reading changed only {changes} times");
}
