//! SDA held low where that causes no error, as on a Pi 0-4.

use fastrand::Rng;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::status::{BusState, TileState};
use tilesign_simulator::{Conditions, Fault};

use crate::rig::{BUS, Rig, both_firmwares, grid, layout, noise, two_buses};

const EVENTS: [&str; 2] = ["bus main is stuck: SDA is held low", "bus main is running"];

fn one_tile(board: &str) -> String {
    format!("{BUS}[[tile]]\nname = 't-1'\nboard = '{board}'\nbus = 'main'\naddress = 0x74\n")
}

#[test]
fn the_bus_is_named_as_stuck_and_no_tile_is_blamed() {
    for conditions in both_firmwares() {
        for (fault, running_ms) in [
            (Fault::LowSda, 0),
            (Fault::LowSda, 3100),
            (Fault::LowChannelSda, 3100),
        ] {
            let mut rig = Rig::cold(&two_buses(), conditions.clone());
            rig.run(running_ms);
            rig.inject("t-3", fault);
            rig.hold(noise(rig.size, &mut Rng::with_seed(5)));
            rig.run(1500);
            assert_eq!(rig.problems(), ["bus-stuck main"]);
            rig.run(10_000);
            let status = rig.status();
            assert_eq!(status.buses[0].state, BusState::Stuck);
            assert!(
                status.tiles[..4]
                    .iter()
                    .all(|it| it.state == TileState::Offline)
            );
            assert!(status.buses[1].fps > 59.0);

            rig.clear_faults();
            rig.run(3000);
            rig.assert_shows_held();
            assert_eq!(rig.events(), EVENTS, "{fault}");
        }
    }
}

#[test]
fn it_is_found_under_a_chip_that_reads_as_zeros_anyway_or_cannot_be_read() {
    for is_blind in [false, true] {
        let mut rig = Rig::cold(&one_tile("adafruit-16x8"), Conditions::default());
        rig.hold(Canvas::new(rig.size));
        if is_blind {
            rig.inject("t-1", Fault::RefusedReads);
        }
        rig.run(10_000);
        assert_eq!(rig.status().buses[0].errors, u64::from(is_blind));
        rig.inject("t-1", Fault::LowSda);
        rig.run(4100);
        assert_eq!(rig.problems()[0], "bus-stuck main");
    }
}

#[test]
fn the_mux_is_reset_and_only_the_low_channel_is_lost() {
    let reset = "mux_reset = { address = 0x70, gpio = 17 }\n[[grid]]";
    for (tile, lost, columns) in [("t-1", [1, 2], 32..64), ("t-3", [3, 4], 0..32)] {
        let source = two_buses().replacen("[[grid]]", reset, 1);
        let mut rig = Rig::warm(&source, Conditions::default());
        rig.inject(tile, Fault::LowChannelSda);
        rig.hold(noise(rig.size, &mut Rng::with_seed(6)));
        rig.run(1500);
        for _ in 0..20 {
            rig.run(700);
            let (leds, held) = (rig.leds(), rig.held().to_ascii());
            for (leds, held) in leds.lines().zip(held.lines()) {
                assert_eq!(leds[columns.clone()], held[columns.clone()]);
            }
        }
        assert_eq!(
            rig.problems(),
            lost.map(|it| format!("tile-offline t-{it}"))
        );
        let remedy = &rig.sign.handle().full_status().problems[0].remedy;
        assert!(remedy.contains("held low on mux channel 0x70."), "{remedy}");

        rig.clear_faults();
        rig.run(5000);
        rig.assert_shows_held();
        assert_eq!(rig.events().len(), 4, "{:?}", rig.events());
    }
}

#[test]
fn a_wall_whose_chips_prove_the_line_is_never_tested() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&grid(1, 1, ""), conditions);
        assert!(rig.record(20_000).iter().all(|it| it.result.is_ok()));
    }
}

#[test]
fn a_chip_that_the_layout_does_not_list_is_not_taken_for_it() {
    let listed = one_tile("adafruit-16x8");
    // A blank XMEGA reads as zeros, at the first address that is tested.
    let stranger = "[[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x08\nat = [16, 0]";
    let mut rig = Rig::cold(&listed, Conditions::default());
    rig.hold(Canvas::new(rig.size));
    rig.wall.rewire(&layout(&(listed + stranger)));
    let transfers = rig.record(20_000);
    let to_stranger = transfers
        .iter()
        .filter(|it| it.address.is_some_and(|it| it.get() == 0x08));
    assert_eq!(to_stranger.count(), 1);
    assert_eq!(rig.events(), [""; 0]);
}
