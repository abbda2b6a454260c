//! Transfers that the master breaks off, at every bit and in every way.

use tilesign_emulator::i2c::{Error, Wires};
use tilesign_emulator::xmega::{Board, Power};

use crate::rig::{CHIP, Rig, ms};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Ending {
    /// A STOP, after as many clocks as it takes to make one.
    Stop,
    /// A START and straight on to the next transfer, if SDA allows.
    Restart,
    /// The master lets go of both wires, and does nothing to free them.
    Silence,
}

/// A START and the first `clocks` of a transfer. `bytes` begin with the address, and are 0xFF where
/// the slave sends. The master acknowledges all that it reads.
pub(crate) fn break_off(rig: &mut Rig, bytes: &[u8], clocks: usize, ending: Ending) {
    rig.bus.start().unwrap();
    for clock in 0..clocks {
        let level = match clock % 9 {
            8 => clock < 9 || bytes[0] & 1 == 0,
            bit => bytes[clock / 9] << bit >= 0x80,
        };
        rig.bus.clock(level).unwrap();
    }
    if let Ending::Stop = ending {
        return rig.bus.recover().unwrap();
    }
    rig.bus.abandon().unwrap();
    match ending {
        _ if rig.bus.wires().sda => {}
        Ending::Silence => rig.wait(ms(300)),
        _ => rig.bus.recover().unwrap(),
    }
    assert_eq!(rig.bus.wires(), Wires::RELEASED, "after {clocks} clocks");
}

const ENDINGS: [Ending; 3] = [Ending::Stop, Ending::Restart, Ending::Silence];

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_broken_write_keeps_its_whole_words_and_no_more() {
    let bytes = [CHIP << 1, 0x04, 0x12, 0x34, 0x56, 0x78];
    let mut rig = Rig::new();
    for ending in ENDINGS {
        for clocks in 0..=bytes.len() * 9 {
            rig.write(0x03, &[1, 2, 3, 4]);
            break_off(&mut rig, &bytes, clocks, ending);
            // A byte has arrived with its eighth clock.
            let expected = match (clocks + 1) / 9 {
                ..4 => [1, 2, 3, 4],
                4 | 5 => [1, 0x3412, 3, 4],
                _ => [1, 0x3412, 0x7856, 4],
            };
            assert_eq!(
                rig.read(0x03, 4),
                expected,
                "{ending:?} after {clocks} clocks"
            );
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_broken_read_leaves_the_bus_free_and_the_next_read_whole() {
    let bytes = [CHIP << 1 | 1, 0xFF, 0xFF, 0xFF, 0xFF];
    let words = [0x5A00, 0x0FF7, 0x1234];
    let mut rig = Rig::new();
    rig.write(0x00, &words);
    for ending in ENDINGS {
        for clocks in 0..=bytes.len() * 9 {
            rig.write(0x00, &[]);
            break_off(&mut rig, &bytes, clocks, ending);
            assert_eq!(rig.read(0x00, 3), words, "{ending:?} after {clocks} clocks");
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_scan_goes_on_while_a_transfer_hangs() {
    let mut rig = Rig::new();
    let recording = rig.record(|rig| {
        break_off(rig, &[CHIP << 1 | 1, 0xFF], 12, Ending::Silence);
    });
    assert!(recording.scans().len() >= 300 / 8 - 1);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_sleeps_even_if_the_write_has_no_stop() {
    let mut rig = Rig::new();
    rig.bus.begin_write(CHIP, &[0x20, 0x00, 0x98]).unwrap();
    rig.bus.abandon().unwrap();
    rig.wait(ms(400));
    assert_eq!(rig.chip().power(), Power::Standby);
    assert_eq!(rig.word(0x20), 0x1800);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_sleeps_if_the_master_goes_straight_on_to_another() {
    let board = Board::default();
    let mut rig = Rig::of([Board {
        flags_every_stop: false,
        ..board
    }]);
    rig.bus.begin_write(CHIP, &[0x20, 0x00, 0x98]).unwrap();
    assert_eq!(rig.bus.write(0x10, &[]), Err(Error::NoAnswer));
    rig.wait(ms(400));
    assert_eq!(rig.chip().power(), Power::Standby);
}
