use std::time::Duration;

use tilesign_orchestrator::bus::{BusError, Connector, Device};
use tilesign_simulator::{Fault, FaultError, Target};

use crate::rig::{A, B, BEHIND_MUX, MUX, Rig, at, open};

#[test]
fn an_absent_chip_is_dark_and_returns_as_new() {
    let mut rig = Rig::ideal();
    rig.write(A, 0x00, &[0b11]).unwrap();
    rig.write(A, 0x41, &[500]).unwrap();
    rig.inject("a", Fault::Absent);
    assert_eq!(rig.corner(), ".... .... ....");
    assert_eq!(rig.read(A, 0x41), Err(BusError::Nak));
    assert_eq!(rig.read(B, 0x41), Ok(1000));

    rig.wait_ms(1000);
    rig.clear("a", Fault::Absent);
    assert_eq!(
        [0x00, 0x41, 0x51].map(|each| rig.read(A, each).unwrap()),
        [0, 1000, 0]
    );
}

#[test]
fn a_reset_gives_no_error() {
    let mut rig = Rig::ideal();
    rig.write(A, 0x41, &[500]).unwrap();
    rig.inject("a", Fault::Reset);
    assert_eq!(rig.read(A, 0x41), Ok(1000));
}

#[test]
fn naks_come_at_the_address_or_part_way_and_leave_the_earlier_words() {
    let mut rig = Rig::ideal();
    rig.inject("a", Fault::Naks { percent: 50 });
    let (mut whole, mut partial, mut nothing) = (0, 0, 0);
    for word in 1..=1000 {
        let result = rig.write(A, 0x00, &[word; 16]);
        let stored = (0..16).take_while(|&column| rig.peek("a", column) == word);
        match (result, stored.count()) {
            (Ok(()), 16) => whole += 1,
            (Err(BusError::Nak), 1..16) => partial += 1,
            (Err(BusError::Nak), 0) => nothing += 1,
            other => panic!("{other:?}"),
        }
    }
    assert!((450..550).contains(&whole) && partial > 150 && nothing > 150);
}

#[test]
fn bits_flip_in_registers_and_on_the_wire_with_no_error() {
    let mut rig = Rig::ideal();
    rig.inject(
        "a",
        Fault::FlippedBit {
            register: 1,
            bit: 2,
        },
    );
    assert_eq!(rig.corner(), ".... .+.. ....");

    let registers = |rig: &Rig| {
        (0..0x42)
            .map(|each| rig.peek("b", each))
            .collect::<Vec<_>>()
    };
    let before = registers(&rig);
    rig.inject("b", Fault::FlippedBits { count: 5 });
    assert_ne!(registers(&rig), before);

    let mut bytes = [0; 200];
    rig.send(A, &[0x80]).unwrap();
    rig.inject("a", Fault::Noise { percent: 100 });
    rig.bus.read(at(A), &mut bytes).unwrap();
    assert_eq!(bytes.iter().map(|byte| byte.count_ones()).sum::<u32>(), 1);
}

#[test]
fn one_write_can_be_lost_doubled_or_unconfirmed() {
    let mut rig = Rig::ideal();
    rig.inject("a", Fault::LostWrite);
    rig.read(A, 0x00).unwrap();
    assert_eq!((rig.write(A, 0x00, &[1]), rig.peek("a", 0)), (Ok(()), 0));
    assert_eq!((rig.write(A, 0x00, &[2]), rig.peek("a", 0)), (Ok(()), 2));

    rig.inject("a", Fault::UnconfirmedWrite);
    let failed = Err(BusError::Disturbed);
    assert_eq!((rig.write(A, 0x00, &[3]), rig.peek("a", 0)), (failed, 3));

    // The chip expects step 0, so of a burst from step 1 it takes only the last word. That leaves
    // it expecting step 1, and it takes the whole of the repeat.
    rig.write(A, 0x5C, &[0xC35A]).unwrap();
    rig.inject("a", Fault::DoubledWrite);
    rig.write(A, 0x81, &[9; 16]).unwrap();
    assert_eq!(rig.peek("a", 0), 9);
}

#[test]
fn a_reset_mux_closes_its_channels_and_an_absent_one_does_not_answer() {
    let mut rig = Rig::ideal();
    rig.send(MUX, &[0x01]).unwrap();
    rig.inject("d", Fault::MuxReset);
    assert_eq!(rig.read(BEHIND_MUX, 0), Err(BusError::Nak));

    let mux = Target::Mux {
        bus: "main".into(),
        address: at(MUX),
    };
    rig.wall.inject(rig.now(), &mux, Fault::Absent).unwrap();
    assert_eq!(rig.send(MUX, &[0x01]), Err(BusError::Nak));
    assert!(rig.wall.tile(rig.now(), "c").unwrap().present);
}

#[test]
fn each_call_to_a_stuck_bus_costs_a_second() {
    let mut rig = Rig::ideal();
    rig.inject("a", Fault::StuckBus);
    assert_eq!(rig.read(B, 0), Err(BusError::Stuck));
    assert_eq!(rig.now().uptime, Duration::from_secs(1));
    rig.clear("b", Fault::StuckBus);
    assert_eq!(rig.read(B, 0), Ok(0));
}

#[test]
fn a_stuck_channel_sticks_the_bus_from_its_opening_until_the_mux_is_reset() {
    let mut rig = Rig::ideal();
    rig.inject("d", Fault::StuckChannel);
    rig.send(MUX, &[0x01]).unwrap();
    rig.send(MUX, &[0x08]).unwrap();
    assert_eq!(rig.send(MUX, &[0x00]), Err(BusError::Stuck));
    rig.inject("d", Fault::MuxReset);
    assert_eq!(rig.read(A, 0), Ok(0));
}

#[test]
fn an_adapter_that_was_unplugged_must_be_opened_again() {
    let mut rig = Rig::ideal();
    rig.write(A, 0x00, &[7]).unwrap();
    rig.inject("a", Fault::Unplugged);
    assert!(rig.wall.open(Device::I2c(1), 1, rig.clock.clone()).is_err());
    rig.clear("a", Fault::Unplugged);
    assert_eq!(rig.read(A, 0), Err(BusError::Unplugged));
    rig.bus = open(&rig.wall, &rig.clock);
    assert_eq!(rig.read(A, 0), Ok(7));
}

#[test]
fn heat_and_sag_show_in_the_readings_of_a_whole_bus_and_pass() {
    let rig = Rig::ideal();
    for fault in [Fault::Heat { rise_c: 60 }, Fault::Sag { drop_mv: 600 }] {
        rig.wall
            .inject(rig.now(), &Target::bus("main"), fault)
            .unwrap();
    }
    rig.wait_ms(60_000);
    for tile in ["a", "d"] {
        assert!((85..=91).contains(&rig.peek(tile, 0x50)));
        assert!((2670..=2730).contains(&rig.peek(tile, 0x51)));
    }
    rig.wall.clear_all(rig.now());
    rig.wait_ms(60_000);
    assert!(rig.peek("a", 0x50) <= 31 && rig.peek("a", 0x51) >= 3270);
}

#[test]
fn a_fault_that_cannot_happen_is_refused() {
    let rig = Rig::ideal();
    let inject = |tile, fault| rig.wall.inject(rig.now(), &Target::tile(tile), fault);
    assert_eq!(
        inject("z", Fault::Reset),
        Err(FaultError::NoSuchTarget(Target::tile("z")))
    );
    let refusal = inject("a", Fault::MuxReset).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "\"mux reset\" cannot happen to tile \"a\""
    );
    assert!(
        Fault::MENU
            .into_iter()
            .all(|fault| inject("d", fault).is_ok())
    );
}
