use std::time::Duration;

use tilesign_orchestrator::bus::{BusError, Connector, Device};

use super::{A, B, BEHIND_MUX, Bench, MUX, at, open};
use crate::{Fault, FaultError, Target};

#[test]
fn an_absent_chip_is_dark_and_returns_as_new() {
    let mut bench = Bench::ideal();
    bench.write(A, 0x00, &[0b11]).unwrap();
    bench.write(A, 0x41, &[500]).unwrap();
    bench.inject("a", Fault::Absent);
    assert_eq!(bench.corner(), ".... .... ....");
    assert_eq!(bench.read(A, 0x41), Err(BusError::Nak));
    assert_eq!(bench.read(B, 0x41), Ok(1000));

    bench.wait_ms(1000);
    bench.clear("a", Fault::Absent);
    assert_eq!(
        [0x00, 0x41, 0x51].map(|each| bench.read(A, each).unwrap()),
        [0, 1000, 0]
    );
}

#[test]
fn a_reset_gives_no_error() {
    let mut bench = Bench::ideal();
    bench.write(A, 0x41, &[500]).unwrap();
    bench.inject("a", Fault::Reset);
    assert_eq!(bench.read(A, 0x41), Ok(1000));
}

#[test]
fn naks_come_at_the_address_or_part_way_and_leave_the_earlier_words() {
    let mut bench = Bench::ideal();
    bench.inject("a", Fault::Naks { percent: 50 });
    let (mut whole, mut partial, mut nothing) = (0, 0, 0);
    for word in 1..=1000 {
        let result = bench.write(A, 0x00, &[word; 16]);
        let stored = (0..16).take_while(|&column| bench.peek("a", column) == word);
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
    let mut bench = Bench::ideal();
    bench.inject(
        "a",
        Fault::FlippedBit {
            register: 1,
            bit: 2,
        },
    );
    assert_eq!(bench.corner(), ".... .+.. ....");

    let registers = |bench: &Bench| {
        (0..0x42)
            .map(|each| bench.peek("b", each))
            .collect::<Vec<_>>()
    };
    let before = registers(&bench);
    bench.inject("b", Fault::FlippedBits { count: 5 });
    assert_ne!(registers(&bench), before);

    let mut bytes = [0; 200];
    bench.send(A, &[0x80]).unwrap();
    bench.inject("a", Fault::Noise { percent: 100 });
    bench.bus.read(at(A), &mut bytes).unwrap();
    assert_eq!(bytes.iter().map(|byte| byte.count_ones()).sum::<u32>(), 1);
}

#[test]
fn one_write_can_be_lost_doubled_or_unconfirmed() {
    let mut bench = Bench::ideal();
    bench.inject("a", Fault::LostWrite);
    bench.read(A, 0x00).unwrap();
    assert_eq!(
        (bench.write(A, 0x00, &[1]), bench.peek("a", 0)),
        (Ok(()), 0)
    );
    assert_eq!(
        (bench.write(A, 0x00, &[2]), bench.peek("a", 0)),
        (Ok(()), 2)
    );

    bench.inject("a", Fault::UnconfirmedWrite);
    let failed = Err(BusError::Disturbed);
    assert_eq!(
        (bench.write(A, 0x00, &[3]), bench.peek("a", 0)),
        (failed, 3)
    );

    // The chip expects step 0, so of a burst from step 1 it takes only the last word. That leaves
    // it expecting step 1, and it takes the whole of the repeat.
    bench.write(A, 0x5C, &[0xC35A]).unwrap();
    bench.inject("a", Fault::DoubledWrite);
    bench.write(A, 0x81, &[9; 16]).unwrap();
    assert_eq!(bench.peek("a", 0), 9);
}

#[test]
fn a_reset_mux_closes_its_channels_and_an_absent_one_does_not_answer() {
    let mut bench = Bench::ideal();
    bench.send(MUX, &[0x01]).unwrap();
    bench.inject("d", Fault::MuxReset);
    assert_eq!(bench.read(BEHIND_MUX, 0), Err(BusError::Nak));

    let mux = Target::Mux {
        bus: "main".into(),
        address: at(MUX),
    };
    bench.wall.inject(bench.now(), &mux, Fault::Absent).unwrap();
    assert_eq!(bench.send(MUX, &[0x01]), Err(BusError::Nak));
    assert!(bench.wall.tile(bench.now(), "c").unwrap().present);
}

#[test]
fn each_call_to_a_stuck_bus_costs_a_second() {
    let mut bench = Bench::ideal();
    bench.inject("a", Fault::StuckBus);
    assert_eq!(bench.read(B, 0), Err(BusError::Stuck));
    assert_eq!(bench.now().uptime, Duration::from_secs(1));
    bench.clear("b", Fault::StuckBus);
    assert_eq!(bench.read(B, 0), Ok(0));
}

#[test]
fn a_stuck_channel_sticks_the_bus_from_its_opening_until_the_mux_is_reset() {
    let mut bench = Bench::ideal();
    bench.inject("d", Fault::StuckChannel);
    bench.send(MUX, &[0x01]).unwrap();
    bench.send(MUX, &[0x08]).unwrap();
    assert_eq!(bench.send(MUX, &[0x00]), Err(BusError::Stuck));
    bench.inject("d", Fault::MuxReset);
    assert_eq!(bench.read(A, 0), Ok(0));
}

#[test]
fn an_adapter_that_was_unplugged_must_be_opened_again() {
    let mut bench = Bench::ideal();
    bench.write(A, 0x00, &[7]).unwrap();
    bench.inject("a", Fault::Unplugged);
    assert!(
        bench
            .wall
            .open(Device::I2c(1), 1, bench.clock.clone())
            .is_err()
    );
    bench.clear("a", Fault::Unplugged);
    assert_eq!(bench.read(A, 0), Err(BusError::Unplugged));
    bench.bus = open(&bench.wall, &bench.clock);
    assert_eq!(bench.read(A, 0), Ok(7));
}

#[test]
fn heat_and_sag_show_in_the_readings_of_a_whole_bus_and_pass() {
    let bench = Bench::ideal();
    for fault in [Fault::Heat { rise_c: 60 }, Fault::Sag { drop_mv: 600 }] {
        bench
            .wall
            .inject(bench.now(), &Target::bus("main"), fault)
            .unwrap();
    }
    bench.wait_ms(60_000);
    for tile in ["a", "d"] {
        assert!((85..=91).contains(&bench.peek(tile, 0x50)));
        assert!((2670..=2730).contains(&bench.peek(tile, 0x51)));
    }
    bench.wall.clear_all(bench.now());
    bench.wait_ms(60_000);
    assert!(bench.peek("a", 0x50) <= 31 && bench.peek("a", 0x51) >= 3270);
}

#[test]
fn a_fault_that_cannot_happen_is_refused() {
    let bench = Bench::ideal();
    let inject = |tile, fault| bench.wall.inject(bench.now(), &Target::tile(tile), fault);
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
