//! XMEGA chips that refuse reads or broadcasts.

use fastrand::Rng;
use tilesign_orchestrator::status::TileState;
use tilesign_simulator::{Conditions, Fault};

use crate::rig::{Rig, both_firmwares, grid, noise};

/// Shows a new picture every 200 ms, and requires each to appear.
#[track_caller]
fn assert_follows(rig: &mut Rig, seconds: u64) {
    let mut rng = Rng::with_seed(seconds);
    for _ in 0..5 * seconds {
        rig.hold(noise(rig.size, &mut rng));
        rig.run(200);
        rig.assert_shows_held();
    }
}

#[test]
fn a_chip_that_refuses_reads_is_driven_blind_from_the_start_or_later() {
    for conditions in both_firmwares() {
        for running_ms in [0, 3000] {
            let mut rig = Rig::cold(&grid(2, 1, ""), conditions.clone());
            rig.run(running_ms);
            rig.inject("t-1", Fault::RefusedReads);
            assert_follows(&mut rig, 15);
            let tile = rig.tile("t-1");
            assert_eq!((tile.state, tile.errors), (TileState::Online, 0));
            assert_eq!(tile.temperature_c, None);
            assert_eq!(rig.problems(), ["tile-unreadable t-1"]);

            rig.clear_faults();
            assert_follows(&mut rig, 9);
            assert!(rig.tile("t-1").temperature_c.is_some());
            assert_eq!(rig.events().len(), 2, "{:?}", rig.events());
        }
    }
}

#[test]
fn a_bad_connection_is_not_taken_for_a_refusal() {
    let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    rig.inject("t-1", Fault::Naks { percent: 30 });
    rig.run(120_000);
    assert_eq!(rig.events(), [""; 0]);
}

#[test]
fn chips_that_refuse_the_group_address_are_driven_without_it() {
    for running_ms in [0, 3000] {
        let mut rig = Rig::cold(&grid(2, 1, ""), Conditions::default());
        rig.run(running_ms);
        rig.inject("t-1", Fault::RefusedBroadcasts);
        rig.inject("t-2", Fault::RefusedBroadcasts);
        rig.run(3000);
        let errors = rig.status().buses[0].errors;
        assert_follows(&mut rig, 25);
        assert_eq!(rig.status().buses[0].errors, errors);
        assert_eq!(
            rig.problems(),
            [1, 2].map(|it| format!("tile-misses-broadcasts t-{it}"))
        );

        rig.clear_faults();
        assert_follows(&mut rig, 5);
        assert_eq!(rig.problems(), [""; 0]);
        assert_eq!(rig.register("t-1", 0x5F), Some(1), "it is latched again");
        assert_eq!(rig.events().len(), 4, "{:?}", rig.events());
    }
}

#[test]
fn one_such_chip_is_found_though_its_neighbour_acknowledges() {
    for (running_ms, found_ms) in [(0, 6500), (3000, 16_500)] {
        let mut rig = Rig::cold(&grid(2, 1, ""), Conditions::default());
        rig.run(running_ms);
        rig.inject("t-2", Fault::RefusedBroadcasts);
        rig.run(found_ms);
        assert_follows(&mut rig, 25);
        assert_eq!(rig.problems(), ["tile-misses-broadcasts t-2"]);
        assert_eq!(
            rig.register("t-1", 0x5F),
            Some(1),
            "the other stays latched"
        );
    }
}

#[test]
fn a_lone_chip_that_was_reset_is_not_taken_for_one() {
    for conditions in [Conditions::default(), Conditions::ideal()] {
        let mut rig = Rig::warm(&grid(1, 1, ""), conditions);
        for _ in 0..10 {
            rig.inject("t-1", Fault::Reset);
            rig.run(2130);
        }
        assert_eq!(rig.events(), ["t-1 was reset; setting it right"]);
    }
}
