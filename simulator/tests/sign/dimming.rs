//! Every tile that is dark or dim has a reason in the status.

use tilesign_orchestrator::canvas::{Canvas, Pixel};
use tilesign_orchestrator::command::{Command, Setting};
use tilesign_orchestrator::units::Brightness;
use tilesign_simulator::{Conditions, Fault};

use crate::rig::{Rig, grid};

/// Runs on, and checks that a tile has a reason exactly if its LEDs are not fully bright.
fn reasons_after(rig: &mut Rig, milliseconds: u64) -> Vec<String> {
    rig.run(milliseconds);
    let status = rig.sign.handle().full_status();
    for tile in &status.tiles {
        let view = rig.view(&tile.name);
        let is_dark = view.light == 0 || view.picture.pixels().iter().all(|&it| it == Pixel::BLACK);
        let own = || {
            status
                .dimmed
                .iter()
                .filter(|it| it.tiles.contains(&tile.name))
        };
        assert_eq!(own().any(|it| it.dark), is_dark, "{}", tile.name);
        assert_eq!(
            own().count() > 0,
            is_dark || view.light < 255,
            "{}",
            tile.name
        );
    }
    let dimmed = status.dimmed.iter();
    (dimmed.map(|it| format!("{} {}", it.tiles.join(","), it.reason))).collect()
}

fn brightness(percent: u8) -> Setting {
    Setting::Brightness(Brightness::new(percent).expect("it is a percentage"))
}

#[test]
fn the_layout_and_commands_are_told_apart() {
    let layout = format!("brightness = 80\n{}", grid(2, 1, ""));
    let mut rig = Rig::warm(&layout, Conditions::default());
    assert_eq!(
        reasons_after(&mut rig, 0),
        ["t-1,t-2 dimmed to 80 % by the layout"]
    );
    rig.set(brightness(100));
    assert_eq!(reasons_after(&mut rig, 200), [""; 0]);

    rig.set(brightness(30));
    let tile = Some("t-2".to_owned());
    rig.command(Command::Set {
        setting: Setting::Scan(false),
        tile: tile.clone(),
    });
    rig.command(Command::Sleep { keep: None, tile });
    assert_eq!(
        reasons_after(&mut rig, 200),
        [
            "t-2 asleep by a command",
            "t-2 dark with the scan turned off",
            "t-1 dimmed to 30 % by a command"
        ]
    );
}

#[test]
fn the_schedule_is_named() {
    for (rule, reason) in [
        ("sleep = true", "t-1 asleep by the schedule"),
        ("brightness = 20", "t-1 dimmed to 20 % by the schedule"),
        ("brightness = 0", "t-1 dark by the schedule"),
    ] {
        let layout = format!("{}[[schedule]]\nwhen = 'mon-sun'\n{rule}", grid(1, 1, ""));
        let mut rig = Rig::warm(&layout, Conditions::default());
        assert_eq!(reasons_after(&mut rig, 0), [reason]);
    }
}

#[test]
fn each_protection_is_named() {
    let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    rig.inject("t-1", Fault::Heat { rise_c: 45 });
    assert_eq!(
        reasons_after(&mut rig, 120_000),
        ["t-1 dimmed to 50 % because of heat"]
    );
    rig.inject("t-1", Fault::Heat { rise_c: 75 });
    assert_eq!(
        reasons_after(&mut rig, 120_000),
        ["t-1 dark because of heat"]
    );

    let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    let sag = Fault::MENU.into_iter().find(|fault| fault.name() == "sag");
    rig.inject("t-1", sag.expect("the menu has a sag"));
    let reasons = reasons_after(&mut rig, 5000).concat();
    assert!(
        reasons.starts_with("t-1,t-2") && reasons.ends_with("the supply is low"),
        "{reasons}"
    );

    // With every LED lit, a tile draws 160 mA.
    let layout = format!("{}[limits]\ncurrent_ma = 80", grid(1, 1, ""));
    let mut rig = Rig::cold(&layout, Conditions::default());
    let mut lit = Canvas::new(rig.size);
    lit.pixels_mut().fill(Pixel::WHITE);
    rig.hold(lit);
    let reasons = reasons_after(&mut rig, 3000);
    let percent = (f64::from(rig.view("t-1").light) / 2.55).round();
    assert_eq!(
        reasons,
        [format!("t-1 dimmed to {percent} % by the current limit")]
    );
}
