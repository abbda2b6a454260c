//! Settings, sleep and messages, changed while the sign runs.

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::{Command, KeptLine, Setting};
use tilesign_orchestrator::status::TileState;
use tilesign_orchestrator::units::Brightness;
use tilesign_simulator::{Conditions, Fault};

use crate::rig::{Rig, both_firmwares, grid, two_buses};

fn command_error(rig: &Rig, command: Command) -> String {
    rig.sign
        .handle()
        .command(command)
        .expect_err("the command is refused")
        .to_string()
}

#[test]
fn every_chip_gets_the_rates_and_has_them_read_back() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(
            &(two_buses() + "[sync]\nscan_us = 800\nblink_ms = 600"),
            conditions,
        );
        let rates = |rig: &Rig, tile| (rig.register(tile, 0x40), rig.register(tile, 0x41));
        assert_eq!(rates(&rig, "u-2"), (Some(800), Some(600)));

        rig.set(Setting::ScanUs(500));
        rig.set(Setting::BlinkMs(250));
        let traffic = rig.record(1200);
        for tile in ["t-1", "t-4", "u-2"] {
            assert_eq!(rates(&rig, tile), (Some(500), Some(250)));
        }
        let read_backs = traffic
            .iter()
            .filter(|transfer| transfer.read == [0xF4, 0x01, 0xFA, 0x00]);
        assert_eq!(read_backs.count(), 4);
        rig.assert_shows_held();
    }
}

#[test]
fn a_blink_shorter_than_two_refreshes_is_refused_either_way_round() {
    let rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
    let set = |setting| Command::Set {
        setting,
        tile: None,
    };
    assert!(command_error(&rig, set(Setting::BlinkMs(15))).contains("at least 16 ms"));
    assert!(command_error(&rig, set(Setting::ScanUs(62_501))).contains("two refreshes"));
    assert_eq!((rig.status().scan_us, rig.status().blink_ms), (1000, 1000));
}

#[test]
fn commands_that_cannot_apply_say_why() {
    let rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    let misspelt = command_error(
        &rig,
        Command::Wake {
            tile: Some("t2".into()),
        },
    );
    assert!(misspelt.contains("\"t-2\""), "{misspelt}");
    let narrowed = command_error(
        &rig,
        Command::Set {
            setting: Setting::ScanUs(500),
            tile: Some("t-1".into()),
        },
    );
    assert!(narrowed.contains("same on every tile"), "{narrowed}");
    let off_the_tile = command_error(
        &rig,
        Command::Sleep {
            keep: Some(KeptLine::Row(8)),
            tile: None,
        },
    );
    assert!(off_the_tile.contains("0 to 7"), "{off_the_tile}");
}

#[test]
fn a_sleeping_wall_is_left_alone_and_wakes_to_the_present_picture() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&grid(2, 1, ""), conditions);
        rig.command(Command::Sleep {
            keep: Some(KeptLine::Column(2)),
            tile: None,
        });
        rig.run(100);
        rig.hold(Canvas::from_ascii(
            &"#+..#+..#+..#+..#+..#+..#+..#+.. ".repeat(8),
        ));
        assert_eq!(rig.record(15_000), []);
        assert_eq!(rig.leds(), "..#...............#.............\n".repeat(8));
        assert_eq!(rig.sign.handle().picture().to_ascii(), rig.leds());
        let tile = rig.tile("t-1");
        assert!(rig.view("t-1").asleep && tile.state == TileState::Asleep && tile.stale);

        rig.command(Command::Wake { tile: None });
        rig.run(20);
        rig.assert_shows_held();
        rig.run(3000);
        assert!(!rig.tile("t-1").stale);
        assert_eq!(rig.events(), ["sleep", "wake"]);
    }
}

#[test]
fn broadcasts_do_not_wake_one_sleeping_tile() {
    let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    rig.command(Command::Sleep {
        keep: Some(KeptLine::Row(7)),
        tile: Some("t-2".into()),
    });
    rig.run(5000);
    let (awake, asleep) = (rig.view("t-1"), rig.view("t-2"));
    assert!(asleep.asleep && !awake.asleep);
    assert_eq!(
        asleep.picture.to_ascii(),
        "................\n".repeat(7) + "################\n"
    );
}

#[test]
fn with_the_scan_off_the_wall_is_dark_but_still_measured() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&grid(1, 1, ""), conditions);
        let before = rig.tile("t-1").temperature_c.unwrap();
        rig.set(Setting::Scan(false));
        rig.inject("t-1", Fault::Heat { rise_c: 25 });
        rig.run(30_000);
        assert_eq!(rig.leds(), Canvas::new(rig.size).to_ascii());
        assert!(rig.tile("t-1").temperature_c.unwrap().0 > before.0 + 10);

        rig.set(Setting::Scan(true));
        rig.run(100);
        rig.assert_shows_held();
    }
}

#[test]
fn with_the_adc_off_the_last_readings_stay_and_are_marked_stale() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&grid(1, 1, ""), conditions);
        rig.set(Setting::Adc(false));
        rig.run(1500);
        let before = rig.tile("t-1");
        rig.inject("t-1", Fault::Heat { rise_c: 25 });
        rig.run(10_000);
        let after = rig.tile("t-1");
        assert!(after.stale && after.temperature_c.is_some());
        assert_eq!(
            (after.temperature_c, after.supply_mv),
            (before.temperature_c, before.supply_mv)
        );
    }
}

#[test]
fn brightness_comes_from_the_layout_and_can_be_set_for_one_tile() {
    let mut rig = Rig::warm(
        &("brightness = 40\n".to_owned() + &grid(2, 1, "")),
        Conditions::default(),
    );
    let setting = Setting::Brightness(Brightness::new(80).unwrap());
    rig.command(Command::Set {
        setting,
        tile: Some("t-2".into()),
    });
    rig.run(50);
    assert_eq!((rig.view("t-1").light, rig.view("t-2").light), (102, 204));
    rig.assert_shows_held();
}

#[test]
fn a_schedule_dims_and_sleeps_the_wall_until_it_ends_or_is_overruled() {
    // The rig starts at 08:00 UTC.
    let schedules = "[sync]\nfps = 1\n[clock]\ntime_zone = 'UTC'\n\
        [[schedule]]\nwhen = '08:01-08:02'\nbrightness = 20\n\
        [[schedule]]\nwhen = '08:03-08:04'\nsleep = true\n";
    let mut rig = Rig::warm(&(grid(2, 1, "") + schedules), Conditions::default());
    let after = |rig: &mut Rig, seconds: u64| {
        rig.run(1000 * seconds);
        [rig.view("t-1"), rig.view("t-2")].map(|view| (!view.asleep).then_some(view.light))
    };
    assert_eq!(after(&mut rig, 60), [Some(51), Some(51)]);
    assert_eq!(after(&mut rig, 60), [Some(255), Some(255)]);
    assert_eq!(after(&mut rig, 60), [None, None]);
    rig.command(Command::Wake {
        tile: Some("t-2".into()),
    });
    assert_eq!(after(&mut rig, 30), [None, Some(255)]);
    assert_eq!(after(&mut rig, 30), [Some(255), Some(255)]);
}
