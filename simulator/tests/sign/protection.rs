//! Heat, a sagging supply and the limit on current.

use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::canvas::{Canvas, Pixel};
use tilesign_orchestrator::command::{Command, Pattern, Setting};
use tilesign_orchestrator::engine::{SavedState, SteppedSign};
use tilesign_orchestrator::status::Alarm;
use tilesign_simulator::{Conditions, Fault, Tiles};

use crate::rig::{BUS, Rig, base_chips, both_firmwares, grid, layout};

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
fn impossible_readings_are_a_problem_and_raise_no_alarm() {
    for conditions in both_firmwares() {
        for (register, word) in [(0x51, 0xFFFF), (0x51, 3), (0x51, 0x7FFF), (0x50, 0x7FFF)] {
            let mut rig = Rig::warm(&grid(2, 1, ""), conditions.clone());
            rig.inject("t-1", Fault::FalseWord { register, word });
            rig.run(10_000);
            rig.assert_shows_held();
            assert_eq!(rig.view("t-2").light, 255);
            assert_eq!(rig.problems(), ["tile-bad-readings t-1"]);
            assert_eq!(rig.tile("t-1").supply_mv.is_none(), register == 0x51);
            rig.clear_faults();
            rig.run(3000);
            assert_eq!(rig.problems(), [""; 0]);
        }
    }
}

#[test]
fn a_tile_whose_supply_reads_wrongly_is_still_kept_from_overheating() {
    let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    rig.inject(
        "t-1",
        Fault::FalseWord {
            register: 0x51,
            word: 0xFFFF,
        },
    );
    rig.inject("t-1", Fault::Heat { rise_c: 75 });
    rig.run(40_000);
    assert!(is_dark(&rig, "t-1"));
}

#[test]
fn one_bad_reading_and_then_silence_raises_no_alarm() {
    for (register, word) in [(0x51, 2500), (0x50, 120)] {
        let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
        rig.run(250);
        rig.inject("t-1", Fault::FalseWord { register, word });
        rig.run(1000);
        rig.inject("t-1", Fault::Absent);
        rig.run(10_000);
        assert_eq!(rig.events(), ["t-1 is offline: no answer"]);
    }
}

#[test]
fn single_bad_readings_of_different_tiles_do_not_add_up() {
    let mut rig = Rig::warm(&grid(3, 1, ""), Conditions::default());
    for tile in ["t-1", "t-2", "t-3"].repeat(3) {
        rig.inject(
            tile,
            Fault::FalseWord {
                register: 0x51,
                word: 2500,
            },
        );
        rig.run(1000);
        rig.clear_faults();
    }
    assert_eq!(rig.events(), [""; 0]);
}

#[test]
fn an_alarm_ends_when_its_tile_leaves_the_layout_or_falls_silent() {
    let other = "[[tile]]\nname = 'other'\nboard = 'adafruit-8x8'\nbus = 'main'\naddress = 0x70\n\
                 at = [16, 0]\n";
    for leaves in [true, false] {
        let mut rig = Rig::cold(&(grid(1, 1, "") + other), Conditions::default());
        rig.inject("t-1", Fault::Sag { drop_mv: 600 });
        rig.run(5000);
        assert_eq!(rig.problems(), ["supply-low"]);
        assert!(rig.view("other").light < 64);
        if leaves {
            let reloaded = rig.sign.reload(layout(&(BUS.to_owned() + other)));
            reloaded.expect("the bus is open");
            rig.run(300);
        } else {
            rig.inject("t-1", Fault::Absent);
            rig.run(14_000);
        }
        assert_eq!(
            (rig.status().supply_alarm, rig.view("other").light),
            (None, 255)
        );
        assert!(!rig.problems().contains(&"supply-low".into()));
    }
}

/// Requires `t-1` to stay dark for five seconds, and to be listed as too hot under `name`.
#[track_caller]
fn assert_stays_dark(rig: &mut Rig, name: &str) {
    for _ in 0..1000 {
        rig.run(5);
        assert!(is_dark(rig, "t-1"), "lit at {:?}", rig.sign.now());
    }
    assert_eq!(rig.tile(name).heat_alarm, Some(Alarm::Critical));
    assert_eq!(rig.problems(), [format!("tile-hot {name}")]);
}

/// Stops the sign, and starts another a second later.
fn restart(rig: &mut Rig, source: &str) {
    let (wall, now) = (
        Arc::new(rig.wall.clone()),
        rig.sign.now() + Duration::from_secs(1),
    );
    let next = SteppedSign::resume(layout(source), wall, SavedState::default(), now);
    std::mem::replace(&mut rig.sign, next.expect("the bus opens")).stop();
}

#[test]
fn a_hot_tile_stays_dark_over_a_restart_even_just_under_the_limit() {
    let source = grid(2, 1, "");
    for conditions in both_firmwares() {
        for (word, is_power_cut) in [(95, false), (95, true), (82, false)] {
            let mut rig = Rig::warm(&source, conditions.clone());
            for word in [95, word] {
                rig.inject(
                    "t-1",
                    Fault::FalseWord {
                        register: 0x50,
                        word,
                    },
                );
                rig.run(3000);
            }
            if is_power_cut {
                rig.inject("t-1", Fault::Reset);
            }
            restart(&mut rig, &source);
            assert_stays_dark(&mut rig, "t-1");
            assert!(!is_dark(&rig, "t-2"));

            rig.clear_faults();
            rig.run(15_000);
            rig.assert_shows_held();
        }
    }
}

#[test]
fn a_warm_tile_that_was_lit_is_lit_after_a_restart() {
    let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    rig.inject(
        "t-1",
        Fault::FalseWord {
            register: 0x50,
            word: 82,
        },
    );
    rig.run(3000);
    restart(&mut rig, &grid(1, 1, ""));
    for _ in 0..2 {
        rig.run(2000);
        rig.assert_shows_held();
    }
}

#[test]
fn a_hot_tile_stays_dark_when_it_is_renamed() {
    let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    rig.inject(
        "t-1",
        Fault::FalseWord {
            register: 0x50,
            word: 95,
        },
    );
    rig.run(3000);
    let renamed = layout(&grid(1, 1, "").replace("name = 't'", "name = 'u'"));
    rig.sign.reload(renamed).expect("the bus is open");
    assert_stays_dark(&mut rig, "u-1");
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
