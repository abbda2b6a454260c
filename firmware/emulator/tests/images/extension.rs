//! The extension's lock, group address, brightness and cheaper writes.

use tilesign_emulator::i2c::Error;
use tilesign_emulator::xmega::{Board, Power};

use crate::picture::{Picture, steady_columns};
use crate::rig::{CHIP, GROUP, Rig, assert_near, ms, us};

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_identity_can_be_read_while_locked() {
    let mut bytes = [0; 8];
    Rig::new()
        .bus
        .write_read(CHIP, &[0x58], &mut bytes)
        .unwrap();
    assert_eq!(&bytes, b"tilesn\x01\x00");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_locked_chip_is_a_base_chip() {
    let columns = steady_columns(3);
    let mut rig = Rig::new();
    rig.write(0x00, &columns);
    rig.write(0x5C, &[0x5AC3, 0x60, 0, 1]);
    rig.write(0x60, &[0xFFFF; 16]);
    for register in (0x80..0xE0).step_by(0x10) {
        rig.write(register, &[0xFFFF; 2]);
    }
    assert_eq!(rig.bus.write(GROUP, &[]), Err(Error::NoAnswer));
    assert_eq!(rig.read(0x52, 4), [0; 4]);
    assert_eq!(rig.read(0x5C, 4), [0; 4]);
    assert_eq!(rig.picture(), Picture::of_columns(&columns));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn locking_again_undoes_every_setting() {
    let columns = steady_columns(4);
    let mut rig = Rig::unlocked();
    assert_eq!(rig.read(0x5C, 4), [0xC35A, 0, 255, 0]);
    rig.write(0x5D, &[0x60, 10, 1]);
    rig.write(0x80, &[0]);
    rig.write(0x00, &columns);
    assert_eq!(rig.read(0x5C, 4), [0xC35A, 0x60, 10, 1]);
    assert_eq!(rig.word(0x52), 0x31);

    rig.write(0x5C, &[0]);
    assert_eq!(rig.picture(), Picture::of_columns(&columns));
    assert_eq!(rig.bus.write(GROUP, &[]), Err(Error::NoAnswer));
    rig.write(0x5C, &[0xC35A]);
    assert_eq!(rig.read(0x5C, 4), [0xC35A, 0, 255, 0]);
    assert_eq!(rig.word(0x52), 0x10);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_broadcast_reaches_the_groups_waking_members_only() {
    let mut rig = Rig::of((0x10..0x14).map(|address| Board::default().strapped(address, 47e3)));
    for member in 0x10..0x13 {
        rig.write_to(member, 0x5C, &[0xC35A, 0x60]);
    }
    rig.write_to(0x12, 0x20, &[0x9800]);
    rig.write_to(GROUP, 0x00, &[0x1234]);
    rig.wait(ms(20));
    rig.write_to(GROUP, 0x01, &[0x5678]);
    assert_eq!(rig.bus.devices[2].power(), Power::Standby);

    for (address, words) in (0x10..).zip([[0x1234, 0x5678], [0x1234, 0x5678], [0, 0], [0, 0]]) {
        rig.address = address;
        assert_eq!(rig.read(0x00, 2), words, "{address:#04x}");
    }
    // Those reads woke the sleeper.
    rig.write_to(GROUP, 0x00, &[0x9ABC]);
    rig.address = 0x12;
    assert_eq!(rig.word(0x00), 0x9ABC);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn brightness_scales_on_and_dim_alike_and_leaves_the_rate() {
    let mut rig = Rig::unlocked();
    rig.write(0x00, &[0xFFFF, 0x5555]);
    for level in [0xFFFF, 255, 192, 128, 64, 16, 1] {
        rig.write(0x5E, &[level]);
        let scan = &rig.watch(ms(17)).scans()[0];
        assert_near(scan.span().end.abs_diff(scan.span().start), ms(8), us(2));
        let on = us(990) * level.min(255).into() / 255;
        for row in 0..8 {
            assert_near(scan.lit_time(0, row), on, us(5));
            assert_near(scan.lit_time(1, row), on / 4, us(5));
        }
    }
    rig.write(0x5E, &[0]);
    let lit = rig.watch(ms(20)).pulses(|lines| lines.columns != 0);
    assert_eq!(lit, []);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn no_brightness_lets_an_led_light_that_is_off() {
    let columns: [u16; 16] = std::array::from_fn(|n| [0x3333, 0xCCCC, 0x1111, 0x4444][n % 4]);
    let picture = Picture::of_columns(&columns);
    let mut rig = Rig::unlocked();
    rig.write(0x40, &[250]);
    rig.write(0x00, &columns);
    rig.wait(ms(3));
    let recording = rig.record(|rig| {
        for level in (0..=255).flat_map(|level| [level; 16]) {
            rig.write(0x5E, &[level]);
        }
    });
    let lit = |column, row| !recording.lit_time(column, row).is_zero();
    let seen = Picture::from_fn(|column, row| if lit(column, row) { '#' } else { '.' });
    let wanted = Picture::from_fn(|column, row| {
        if picture.0[row][column] == '.' {
            '.'
        } else {
            '#'
        }
    });
    assert_eq!(seen, wanted);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_mono_word_fills_two_columns() {
    let mut rig = Rig::unlocked();
    rig.write(0x00, &[0x5555; 16]);
    rig.write(0x60, &[0x8003]);
    rig.write(0x66, &[0x0010, 0xFF01]);
    let expected = "#.++++++++++..##
                    #.++++++++++...#
                    ..++++++++++...#
                    ..++++++++++...#
                    ..++++++++++#..#
                    ..++++++++++...#
                    ..++++++++++...#
                    .#++++++++++...#";
    assert_eq!(rig.picture(), Picture::parse(expected));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn each_shift_moves_the_picture_and_fills_the_line_that_comes_free() {
    let columns = steady_columns(5);
    let mut expected = Picture::of_columns(&columns);
    let mut rig = Rig::unlocked();
    rig.write(0x00, &columns);

    let steps: [(u8, &[u16], &str); 6] = [
        (0x80, &[0x400F], "##.....+"),
        (0x91, &[0xC001], "+......#"),
        (0xA2, &[0x8003], "##.............#"),
        (0xB3, &[0x0102], ".#......#......."),
        (0xC4, &[0x8007, 0x0005], "#+#............+"),
        (0xD5, &[0x4001, 0x4000], "+.............#."),
    ];
    for (register, words, line) in steps {
        let rows = &mut expected.0;
        match register & 0xF0 {
            0x80 => rows.iter_mut().zip(line.chars()).for_each(|(row, led)| {
                row.remove(0);
                row.push(led);
            }),
            0x90 => rows.iter_mut().zip(line.chars()).for_each(|(row, led)| {
                row.pop();
                row.insert(0, led);
            }),
            0xA0 | 0xC0 => {
                rows.remove(0);
                rows.push(line.chars().collect());
            }
            _ => {
                rows.pop();
                rows.insert(0, line.chars().collect());
            }
        }
        rig.write(register, words);
        assert_eq!(rig.picture(), expected, "{register:#04x}");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_doubled_shift_is_dropped_and_a_lost_one_shows() {
    let mut rig = Rig::unlocked();
    rig.write(0x90, &[1]);
    rig.write(0x90, &[1]);
    assert_eq!(rig.read(0x00, 2), [1, 0]);

    // The step numbered 1 is lost.
    rig.write(0x92, &[3]);
    assert_eq!(rig.read(0x00, 2), [1, 0]);
    assert_eq!(rig.word(0x52) & 0x0F, 1);

    // A burst's numbers wrap within their direction, and its repeat is dropped whole.
    let steps: Vec<_> = (2..=16).collect();
    rig.write(0x91, &steps);
    rig.write(0x91, &steps);
    rig.write(0x9F, &[16, 17]);
    assert_eq!(rig.read(0x00, 16), (2..=17).rev().collect::<Vec<_>>());
    assert_eq!(rig.word(0x52) & 0x0F, 1);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn half_a_step_of_two_words_does_nothing() {
    let mut rig = Rig::unlocked();
    rig.write(0xD0, &[0xFFFF]);
    assert_eq!((rig.word(0x00), rig.word(0x52) & 0x0F), (0, 0));
    rig.write(0xD0, &[0x0000, 0x0001]);
    assert_eq!(rig.read(0x00, 2), [0b10, 0]);
}

/// CRC-16/MCRF4XX, bit by bit from its catalogued parameters.
fn crc(bytes: impl Iterator<Item = u8>) -> u16 {
    bytes.fold(0xFFFF, |crc, byte| {
        (0..8).fold(crc ^ u16::from(byte), |crc, _| {
            crc >> 1 ^ ((crc & 1) * 0x8408)
        })
    })
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_checksum_is_that_of_the_draft_within_150_us() {
    assert_eq!(crc(b"123456789".iter().copied()), 0x6F91);
    let mut rig = Rig::unlocked();
    for seed in 0..300 {
        let columns = steady_columns(seed);
        rig.write(0x00, &columns);
        rig.wait(us(150));
        let bytes = columns.iter().flat_map(|column| column.to_le_bytes());
        assert_eq!(rig.word(0x53), crc(bytes), "seed {seed}");
        rig.wait(us(seed));
    }
}
