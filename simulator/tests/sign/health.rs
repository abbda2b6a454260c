//! Chips, muxes and buses that fail, and come back.

use fastrand::Rng;
use tilesign_orchestrator::status::{BusState, TileState};
use tilesign_simulator::{Conditions, Fault};

use crate::rig::{BUS, Rig, both_firmwares, carries_pixels, grid, noise, two_buses};

#[test]
fn a_chip_missing_at_the_start_comes_online_when_it_answers() {
    for conditions in both_firmwares() {
        let mut rig = Rig::cold(&two_buses(), conditions);
        rig.inject("t-3", Fault::Absent);
        rig.hold(noise(rig.size, &mut Rng::with_seed(1)));
        rig.run(5000);
        let (missing, neighbour) = (rig.tile("t-3"), rig.tile("t-4"));
        assert_eq!(
            (missing.state, missing.temperature_c),
            (TileState::Offline, None)
        );
        assert_eq!((neighbour.state, neighbour.errors), (TileState::Online, 0));
        assert!(rig.status().buses[0].fps > 59.0);

        rig.clear_faults();
        rig.run(1000);
        rig.assert_shows_held();
        assert_eq!(rig.events(), ["t-3 is offline: no answer", "t-3 is online"]);
    }
}

#[test]
fn a_chip_lost_from_a_still_sign_is_noticed_and_its_readings_go_stale() {
    let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    rig.inject("t-1", Fault::Absent);
    rig.run(1500);
    let tile = rig.tile("t-1");
    assert!(tile.state == TileState::Offline && tile.stale && tile.supply_mv.is_some());
    assert_eq!(tile.last_error.as_deref(), Some("no answer"));
}

#[test]
fn a_silent_reset_is_put_right_within_two_seconds_at_any_moment() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&two_buses(), conditions);
        for _ in 0..8 {
            rig.inject("t-2", Fault::Reset);
            rig.run(2000);
            rig.assert_shows_held();
            rig.run(130);
        }
        assert_eq!(rig.events(), ["t-2 was reset; setting it right"]);
    }
}

#[test]
fn random_naks_neither_spoil_the_picture_nor_take_a_tile_offline() {
    for conditions in both_firmwares() {
        let (mut rig, mut rng) = (Rig::warm(&two_buses(), conditions), Rng::with_seed(3));
        rig.inject("t-1", Fault::Naks { percent: 20 });
        for _ in 0..100 {
            rig.hold(noise(rig.size, &mut rng));
            rig.run(50);
        }
        rig.run(1200);
        rig.assert_shows_held();
        assert!(rig.tile("t-1").errors > 10);
        assert_eq!(rig.events(), [""; 0]);
    }
}

#[test]
fn flipped_bits_heal_within_a_minute() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&grid(1, 1, ""), conditions);
        let settings =
            |rig: &Rig| [0x20, 0x40, 0x41].map(|register| rig.register("t-1", register).unwrap());
        for _ in 0..6 {
            rig.inject("t-1", Fault::FlippedBits { count: 12 });
            rig.run(20_000);
            rig.assert_shows_held();
            let [control, scan, blink] = settings(&rig);
            assert_eq!((control & 0xF800, scan, blink), (0x1800, 1000, 1000));
            assert_eq!(rig.view("t-1").light, 255);
        }
    }
}

#[test]
fn a_lost_or_doubled_shift_does_not_leave_a_tile_wrong() {
    let source = grid(2, 1, "")
        + "[[scene]]\ntext = 'Sphinx of black quartz, judge my vow'\nscroll = 'left'";
    for (fault, wrong_for_ms) in [
        (Fault::LostWrite, 1100),
        (Fault::DoubledWrite, 0),
        (Fault::UnconfirmedWrite, 0),
    ] {
        let [mut struck, mut spared] = [(); 2].map(|()| Rig::cold(&source, Conditions::ideal()));
        struck.run(2100);
        struck.inject("t-1", fault);
        assert!(struck.record(100).iter().any(carries_pixels));
        struck.run(wrong_for_ms);
        spared.run(2200 + wrong_for_ms);
        for _ in 0..20 {
            assert_eq!(struck.leds(), spared.leds(), "{fault}");
            struck.run(24);
            spared.run(24);
        }
    }
}

#[test]
fn a_reset_mux_is_opened_again_unnoticed() {
    let mut rig = Rig::warm(
        &grid(2, 1, "mux = { address = 0x70, channel = 4 }"),
        Conditions::default(),
    );
    rig.inject("t-1", Fault::MuxReset);
    rig.hold(noise(rig.size, &mut Rng::with_seed(4)));
    rig.run(100);
    rig.assert_shows_held();
    assert_eq!(rig.events(), [""; 0]);
}

#[test]
fn a_dead_bus_spares_the_others_and_is_back_within_five_seconds() {
    for (fault, state) in [
        (Fault::StuckBus, BusState::Stuck),
        (Fault::Unplugged, BusState::Unplugged),
    ] {
        let mut rig = Rig::warm(&two_buses(), Conditions::default());
        rig.inject("t-1", fault);
        rig.hold(noise(rig.size, &mut Rng::with_seed(5)));
        let tries = rig.record(20_000).len();
        let status = rig.status();
        assert!(tries <= 20, "{tries} tries");
        assert_eq!(
            (status.buses[0].state, status.tiles[0].state),
            (state, TileState::Offline)
        );
        assert!(
            status.buses[0].fps < 1.0 && status.buses[1].fps > 59.0,
            "{:?}",
            status.buses
        );

        rig.clear_faults();
        rig.run(5000);
        rig.assert_shows_held();
        assert_eq!(
            rig.events(),
            [format!("bus main is {state}"), "bus main is running".into()]
        );
    }
}

#[test]
fn a_stuck_channel_is_freed_by_the_muxs_reset_pin_and_the_others_play_on() {
    let source = two_buses().replacen(
        "[[grid]]",
        "mux_reset = { address = 0x70, gpio = 17 }\n[[grid]]",
        1,
    );
    let mut rig = Rig::warm(&source, Conditions::default());
    rig.inject("t-3", Fault::StuckChannel);
    rig.hold(noise(rig.size, &mut Rng::with_seed(6)));
    rig.run(20_000);
    let states = ["t-1", "t-2", "t-3", "t-4"].map(|tile| rig.tile(tile).state);
    assert_eq!(
        states,
        [
            TileState::Online,
            TileState::Online,
            TileState::Offline,
            TileState::Offline
        ]
    );
    assert_eq!(rig.leds()[..32], rig.held().to_ascii()[..32]);

    rig.clear_faults();
    rig.run(5000);
    rig.assert_shows_held();
    assert_eq!(rig.events().len(), 4, "{:?}", rig.events());
}

#[test]
fn a_tile_or_a_bus_that_flaps_is_one_event_until_it_has_settled() {
    for (fault, problem) in [
        (Fault::Absent, "tile-offline t-1"),
        (Fault::Unplugged, "bus-missing main"),
    ] {
        let source = grid(1, 1, "") + "[[scene]]\ntext = 'Sphinx of black quartz'\nscroll = 'left'";
        let mut rig = Rig::cold(&source, Conditions::default());
        rig.run(3000);
        for _ in 0..10 {
            rig.inject("t-1", fault);
            rig.run(1000);
            rig.clear_faults();
            rig.run(1100);
            assert_eq!(rig.problems(), [problem]);
        }
        assert_eq!(rig.events().len(), 1, "{:?}", rig.events());
        let message = &rig.sign.handle().full_status().problems[0].message;
        assert!(message.contains("is repeatedly"), "{message}");

        rig.run(62_000);
        assert_eq!(rig.problems(), [""; 0]);
        assert_eq!(rig.events().len(), 2, "{:?}", rig.events());
    }
}

#[test]
fn faults_that_take_turns_are_each_announced_once_a_minute() {
    let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    for _ in 0..5 {
        for fault in [
            Fault::Reset,
            Fault::FlippedBit {
                register: 0,
                bit: 0,
            },
        ] {
            rig.inject("t-1", fault);
            rig.run(2000);
        }
    }
    assert_eq!(rig.events().len(), 2, "{:?}", rig.events());
}

#[test]
fn a_board_with_its_own_wiring_keeps_it_after_a_reset() {
    let source = format!(
        "{BUS}[board.own]\nchip = 'xmega'\nsize = [3, 2]\nleds = [[40, 7, 99], [1, 64, 0]]\n\
         [[tile]]\nname = 't'\nboard = 'own'\nbus = 'main'\naddress = 0x10"
    );
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&source, conditions);
        rig.assert_shows_held();
        rig.inject("t", Fault::Reset);
        rig.run(2000);
        rig.assert_shows_held();
    }
}
