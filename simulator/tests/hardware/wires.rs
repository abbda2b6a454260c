use std::time::Duration;

use tilesign_orchestrator::bus::BusError;
use tilesign_simulator::{Counters, Offence};

use crate::rig::{A, B, BEHIND_MUX, MUX, Rig, at, open};

#[test]
fn a_transfer_takes_its_clocks_and_a_refused_one_only_those_of_the_address() {
    let mut rig = Rig::ideal();
    rig.write(A, 0x00, &[0; 16]).unwrap();
    assert_eq!(rig.now().uptime, Duration::from_micros(770));
    rig.read(A, 0x50).unwrap();
    assert_eq!(rig.write(0x23, 0x00, &[0; 16]), Err(BusError::Nak));
    let expected = Counters {
        clocks: 308 + 48 + 11,
        transfers: 3,
        failures: 1,
    };
    assert_eq!(rig.wall.counters("main"), Some(expected));
}

#[test]
fn only_the_open_channel_hears() {
    let mut rig = Rig::ideal();
    assert_eq!(rig.write(BEHIND_MUX, 0, &[1]), Err(BusError::Nak));
    rig.send(MUX, &[0x08]).unwrap();
    rig.write(BEHIND_MUX, 0, &[3]).unwrap();
    assert_eq!([rig.peek("c", 0), rig.peek("d", 0)], [0, 3]);

    // The last byte counts, and nothing switches before the STOP.
    let mut mask = [0];
    rig.bus
        .write_read(at(MUX), &[0xFF, 0x01], &mut mask)
        .unwrap();
    assert_eq!(mask, [0x01]);
    assert_eq!(rig.read(BEHIND_MUX, 0), Ok(0));
    assert_eq!(rig.wall.violations(), []);
}

#[test]
fn two_open_channels_are_a_violation_and_their_answers_merge() {
    let mut rig = Rig::ideal();
    for (mask, word) in [(0x01, 0b0110), (0x08, 0b0011)] {
        rig.send(MUX, &[mask]).unwrap();
        rig.write(BEHIND_MUX, 0, &[word]).unwrap();
    }
    rig.send(MUX, &[0x09]).unwrap();
    assert_eq!(rig.read(BEHIND_MUX, 0), Ok(0b0010));
    let offences: Vec<_> = rig
        .wall
        .violations()
        .into_iter()
        .map(|each| each.offence)
        .collect();
    assert!(matches!(
        &offences[..],
        [Offence::SeveralChannelsOpen(open), Offence::SeveralAnswered(_)] if open.len() == 2
    ));
}

#[test]
fn a_broadcast_reaches_every_member_of_the_group() {
    let mut rig = Rig::ideal();
    for chip in [A, B] {
        rig.write(chip, 0x5C, &[0xC35A, 0x60]).unwrap();
    }
    rig.write(0x60, 0x41, &[750]).unwrap();
    assert_eq!(
        ["a", "b", "c"].map(|tile| rig.peek(tile, 0x41)),
        [750, 750, 1000]
    );
    assert_eq!(rig.wall.violations(), []);
}

#[test]
fn opening_again_meets_the_same_chips_and_the_same_mux() {
    let mut rig = Rig::ideal();
    rig.send(MUX, &[0x08]).unwrap();
    rig.write(BEHIND_MUX, 0x05, &[0xBEEF]).unwrap();
    rig.bus = open(&rig.wall.clone(), &rig.clock);
    assert_eq!(rig.read(BEHIND_MUX, 0x05), Ok(0xBEEF));
}

#[test]
fn the_log_holds_each_transfer_with_the_channels_that_were_open() {
    let mut rig = Rig::ideal();
    assert_eq!(rig.wall.take_transfers("main"), None);
    rig.wall.log_transfers(true);
    rig.send(MUX, &[0x08]).unwrap();
    rig.read(BEHIND_MUX, 0x40).unwrap();

    let [switch, read] = &rig.wall.take_transfers("main").unwrap()[..] else {
        panic!("not two transfers");
    };
    assert_eq!(switch.open_channels, []);
    assert_eq!(read.open_channels[0].to_string(), "0x70.3");
    assert_eq!(
        (&read.written[..], &read.read[..]),
        (&[0x40][..], &[0xE8, 0x03][..])
    );
    assert_eq!((read.start.as_micros(), read.end.as_micros()), (50, 170));
    assert_eq!(rig.wall.take_transfers("main"), Some(Vec::new()));
}
