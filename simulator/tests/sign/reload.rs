//! A layout that changes under a running sign, and a sign that starts again.

use std::sync::Arc;

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::{Command, KeptLine, Setting};
use tilesign_orchestrator::content::{Cue, SceneSpec};
use tilesign_orchestrator::engine::{SavedState, SteppedSign};
use tilesign_orchestrator::status::TileState;
use tilesign_orchestrator::units::Brightness;
use tilesign_simulator::{Conditions, Fault};

use crate::rig::{Rig, both_firmwares, carries_pixels, grid, layout, two_buses};

fn reload(rig: &mut Rig, source: &str) {
    rig.sign.reload(layout(source)).expect("the buses open");
}

/// Stops the sign, and starts it on the same wall.
fn restart(mut rig: Rig, source: &str) -> Rig {
    let memory = rig.sign.handle().saved_state();
    rig.sign = SteppedSign::resume(
        layout(source),
        Arc::new(rig.wall.clone()),
        memory,
        rig.sign.stop(),
    )
    .expect("the buses open");
    rig
}

fn brightness(percent: u8) -> Setting {
    Setting::Brightness(Brightness::new(percent).expect("a percentage"))
}

#[test]
fn a_reload_that_changes_no_tile_sends_no_pixels() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&two_buses(), conditions);
        reload(&mut rig, &(two_buses() + "[sync]\nblink_ms = 400"));
        assert!(
            rig.status()
                .tiles
                .iter()
                .all(|tile| tile.state == TileState::Online)
        );
        assert!(!rig.record(3000).iter().any(carries_pixels));
        assert_eq!(rig.register("u-1", 0x41), Some(400));
        rig.assert_shows_held();
    }
}

#[test]
fn tiles_and_buses_can_go_and_come_back_while_the_rest_stay_lit() {
    let mut rig = Rig::warm(&two_buses(), Conditions::default());
    let stays = rig.view("t-1");
    let watch = |rig: &mut Rig| {
        for _ in 0..200 {
            rig.run(4);
            assert_eq!(rig.view("t-1").picture, stays.picture);
        }
    };
    reload(
        &mut rig,
        &(grid(2, 1, "mux = { address = 0x70, channel = 0 }") + "[canvas]\nwidth = 96"),
    );
    watch(&mut rig);
    for gone in ["t-3", "t-4", "u-1", "u-2"] {
        assert_eq!(
            rig.view(gone).picture,
            Canvas::new(stays.picture.size()),
            "{gone}"
        );
    }
    assert_eq!((rig.status().tiles.len(), rig.status().buses.len()), (2, 1));

    reload(&mut rig, &two_buses());
    watch(&mut rig);
    rig.assert_shows_held();
}

#[test]
fn a_tile_that_is_turned_in_the_layout_is_redrawn() {
    let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    reload(&mut rig, &grid(1, 1, "rotate = 180"));
    rig.run(100);
    let mut upside_down = rig.held().clone();
    upside_down.pixels_mut().reverse();
    assert_eq!(rig.leds(), upside_down.to_ascii());
}

#[test]
fn a_layout_whose_bus_cannot_be_opened_leaves_the_old_one_playing() {
    let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    let error = rig.sign.reload(layout(&two_buses())).unwrap_err();
    assert!(error.to_string().contains("/dev/i2c-3"));
    rig.run(1000);
    rig.assert_shows_held();
    assert_eq!(rig.status().tiles.len(), 2);
}

#[test]
fn a_setting_outlasts_a_reload_unless_the_layout_changes_that_very_thing() {
    let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    rig.set(brightness(20));
    reload(&mut rig, &grid(1, 1, "mirror = true"));
    rig.run(100);
    assert_eq!(rig.view("t-1").light, 51);
    reload(
        &mut rig,
        &("brightness = 60\n".to_owned() + &grid(1, 1, "")),
    );
    rig.run(100);
    assert_eq!(rig.view("t-1").light, 153);
}

#[test]
fn a_reload_does_not_relight_a_hot_tile() {
    let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    rig.inject("t-1", Fault::Heat { rise_c: 75 });
    rig.run(60_000);
    reload(&mut rig, &grid(1, 1, "mirror = true"));
    assert!(
        !rig.record(5000)
            .iter()
            .any(|transfer| matches!(transfer.written[..], [0x20, _, _]))
    );
    assert_eq!(rig.register("t-1", 0x20), Some(0x1000));
}

#[test]
fn a_restart_brings_back_what_was_set() {
    let source = grid(3, 1, "");
    let mut rig = Rig::cold(&source, Conditions::default());
    assert_eq!(rig.sign.handle().saved_state(), SavedState::default());
    rig.command(Command::Show(Cue::message(SceneSpec::text("Old"))));
    rig.command(Command::Show(Cue::message(SceneSpec::text("Closed"))));
    rig.set(brightness(20));
    rig.set(Setting::BlinkMs(500));
    rig.command(Command::Sleep {
        keep: Some(KeptLine::Row(0)),
        tile: Some("t-3".into()),
    });
    rig.run(1000);
    let before = rig.leds();
    let duration = Some(std::time::Duration::from_secs(3).into());
    rig.command(Command::Show(Cue::Message {
        scene: SceneSpec::text("Hurry"),
        duration,
        priority: 1,
    }));
    rig.run(1000);
    assert_ne!(rig.leds(), before);

    let mut rig = restart(rig, &source);
    rig.run(1000);
    assert_ne!(rig.leds(), before);
    rig.run(2000);
    assert_eq!(rig.leds(), before);
    assert_eq!(
        (rig.view("t-1").light, rig.register("t-2", 0x41)),
        (51, Some(500))
    );
    assert!(rig.view("t-3").asleep);
}

#[test]
fn a_rewired_wall_keeps_the_chips_that_it_had_and_gains_the_rest() {
    let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    let before = rig.view("t-2");
    rig.wall
        .rewire(&layout(&two_buses().replace("mux =", "# mux =")));
    assert_eq!(rig.view("t-2"), before);

    reload(&mut rig, &two_buses().replace("mux =", "# mux ="));
    rig.hold(Canvas::from_ascii(&("#+.".repeat(32) + "\n").repeat(8)));
    rig.run(2000);
    rig.assert_shows_held();
}
