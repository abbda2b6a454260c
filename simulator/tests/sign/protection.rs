//! Heat, a sagging supply and the limit on current.

use tilesign_orchestrator::canvas::{Canvas, Pixel};
use tilesign_orchestrator::command::{Command, Pattern, Setting};
use tilesign_orchestrator::status::Alarm;
use tilesign_simulator::{Conditions, Fault, Tiles};

use crate::rig::{Rig, base_chips, both_firmwares, grid};

/// The events without their readings.
fn event_summaries(rig: &Rig) -> Vec<String> {
    let headline = |event: &String| event.split(':').next().unwrap_or_default().to_owned();
    rig.events().iter().map(headline).collect()
}

fn is_dark(rig: &Rig, tile: &str) -> bool {
    rig.view(tile)
        .picture
        .pixels()
        .iter()
        .all(|&pixel| pixel == Pixel::BLACK)
}

/// By the wiring page: 10 mA a column for an eighth of the time, and a quarter of that when dim.
fn current_ma(rig: &Rig) -> f64 {
    let of_tile = |name: &str| {
        let view = rig.view(name);
        let share = |&pixel: &Pixel| match pixel {
            Pixel::BLACK => 0.0,
            Pixel::DIM => 0.25,
            _ => 1.0,
        };
        view.picture.pixels().iter().map(share).sum::<f64>() * 1.25 * f64::from(view.light) / 255.0
    };
    rig.status()
        .tiles
        .iter()
        .map(|tile| of_tile(&tile.name))
        .sum()
}

#[test]
fn a_hot_tile_is_dimmed_then_stopped_then_restored_with_one_event_each() {
    let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    rig.inject("t-1", Fault::Heat { rise_c: 45 });
    rig.run(120_000);
    assert_eq!(
        (rig.tile("t-1").heat_alarm, rig.view("t-1").light),
        (Some(Alarm::Warning), 128)
    );
    rig.assert_shows_held();

    rig.inject("t-1", Fault::Heat { rise_c: 75 });
    rig.run(120_000);
    assert!(is_dark(&rig, "t-1") && !is_dark(&rig, "t-2"));
    assert_eq!(
        (rig.register("t-1", 0x20), rig.view("t-2").light),
        (Some(0x1000), 255)
    );

    rig.clear_faults();
    rig.run(120_000);
    rig.assert_shows_held();
    assert_eq!(
        (rig.tile("t-1").heat_alarm, rig.view("t-1").light),
        (None, 255)
    );
    assert_eq!(
        event_summaries(&rig),
        [
            "t-1 is hot, and dimmed",
            "t-1 is too hot, and has stopped scanning",
            "t-1 has cooled"
        ]
    );
}

#[test]
fn a_stopped_tile_goes_on_measuring_even_if_told_not_to() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&grid(1, 1, ""), conditions);
        rig.inject("t-1", Fault::Heat { rise_c: 75 });
        rig.run(60_000);
        rig.set(Setting::Adc(false));
        rig.run(1000);
        assert_eq!(
            rig.register("t-1", 0x20).map(|control| control & 0xF800),
            Some(0x1000)
        );
        rig.clear_faults();
        rig.run(120_000);
        rig.assert_shows_held();
    }
}

#[test]
fn an_uncalibrated_reading_only_warns() {
    let mut rig = Rig::warm(
        &grid(1, 1, ""),
        Conditions {
            blank_calibration: Tiles::All,
            ..Conditions::default()
        },
    );
    rig.inject("t-1", Fault::Heat { rise_c: 100 });
    rig.run(120_000);
    rig.assert_shows_held();
    assert_eq!(
        (rig.tile("t-1").heat_alarm, rig.view("t-1").light),
        (Some(Alarm::Warning), 255)
    );
    assert_eq!(
        event_summaries(&rig),
        ["t-1 may be hot, by an uncalibrated sensor"]
    );
}

#[test]
fn a_sagging_supply_lowers_the_whole_load_with_one_event() {
    let mut rig = Rig::warm(&grid(4, 1, ""), Conditions::default());
    let before = current_ma(&rig);
    for tile in ["t-1", "t-2", "t-3", "t-4"] {
        rig.inject(tile, Fault::Sag { drop_mv: 600 });
    }
    rig.run(60_000);
    assert_eq!(rig.status().supply_alarm, Some(Alarm::Critical));
    assert!((0.09..0.11).contains(&(current_ma(&rig) / before)));

    rig.clear_faults();
    rig.run(15_000);
    assert_eq!(rig.view("t-1").light, 255);
    assert_eq!(
        event_summaries(&rig),
        [
            "the supply is critical, so the wall is dimmed to a tenth",
            "the supply is restored"
        ]
    );
}

#[test]
fn a_supply_that_sags_whenever_the_load_returns_is_tried_less_and_less() {
    let mut rig = Rig::warm(&(grid(1, 1, "") + "[sync]\nfps = 2"), Conditions::default());
    for _ in 0..1200 {
        let drop_mv = if rig.view("t-1").light == 255 { 350 } else { 0 };
        rig.inject("t-1", Fault::Sag { drop_mv });
        rig.run(1000);
    }
    // Holds of 10, 20, 40, 80, 160, 320 and 640 s; with a fixed hold there would be 170 events.
    assert_eq!(rig.events().len(), 13);
}

#[test]
fn one_garbled_reading_raises_no_alarm() {
    let mut rig = Rig::warm(&grid(1, 1, ""), base_chips());
    for _ in 0..10 {
        rig.inject("t-1", Fault::Sag { drop_mv: 900 });
        rig.run(900);
        rig.clear_faults();
        rig.run(3030);
    }
    assert_eq!(rig.events(), [""; 0]);
}

#[test]
fn no_picture_or_pattern_draws_more_than_the_supply_gives() {
    // Four tiles, all on, would draw 640 mA.
    for (conditions, at_least_ma) in both_firmwares().into_iter().zip([180.0, 150.0]) {
        let mut rig = Rig::cold(&(grid(4, 1, "") + "[limits]\ncurrent_ma = 200"), conditions);
        let watch = |rig: &mut Rig, milliseconds| {
            for _ in 0..milliseconds / 4 {
                rig.run(4);
                assert!(
                    current_ma(rig) <= 201.0,
                    "{} mA at {:?}",
                    current_ma(rig),
                    rig.sign.now()
                );
            }
        };
        let mut sparse = Canvas::new(rig.size);
        sparse.row_mut(0).fill(Pixel::WHITE);
        rig.hold(sparse);
        rig.run(3000);
        rig.assert_shows_held();
        assert_eq!(
            (rig.view("t-1").light, rig.status().current_ma),
            (255, Some(80))
        );

        rig.command(Command::Pattern {
            pattern: Some(Pattern::All),
            duration: None,
        });
        watch(&mut rig, 1000);
        assert!(current_ma(&rig) >= at_least_ma);
        rig.command(Command::Pattern {
            pattern: None,
            duration: None,
        });
        watch(&mut rig, 2500);
        assert_eq!(rig.view("t-1").light, 255);
        rig.assert_shows_held();
    }
}
