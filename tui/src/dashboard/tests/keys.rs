//! What keys send and select.

use tilesign_orchestrator::command::{Command, Pattern, Setting};
use tilesign_orchestrator::content::{Cue, SceneSpec};
use tilesign_orchestrator::remote::FaultRequest;
use tilesign_orchestrator::units::Brightness;

use super::*;
use crate::dashboard::Request;

fn effects(bytes: &str) -> Vec<Effect> {
    press(&mut showing(wall(8, 6)), bytes)
}

fn selection(bytes: &str) -> String {
    let mut app = showing(wall_with_faults());
    press(&mut app, bytes);
    app.selected_tile().unwrap().name.clone()
}

fn set(setting: Setting) -> Effect {
    Effect::from(Command::Set {
        setting,
        tile: None,
    })
}

fn show(text: &str) -> Effect {
    Effect::from(Command::Show(Cue::message(SceneSpec::text(text))))
}

#[test]
fn a_message_is_typed_edited_and_recalled() {
    assert_eq!(
        effects("mquiet pls\x17café\x7fe\x1b[H\x1b[3~Q\r"),
        [show("Quiet cafe")]
    );
    assert_eq!(effects("mone\rm\x1b[A!\r"), [show("one"), show("one!")]);
    assert_eq!(effects("p"), [Effect::from(Command::Show(Cue::Playlist))]);
}

#[test]
fn a_cancelled_or_empty_prompt_sends_nothing() {
    assert_eq!(effects("mhello\x1bm \rq"), [Effect::Quit]);
}

#[test]
fn a_paste_is_text_and_never_commands() {
    assert_eq!(effects("\x1b[200~sq\x1b[201~"), []);
    assert_eq!(effects("m\x1b[200~a\nq\x1b[201~\r"), [show("a q")]);
}

#[test]
fn a_bad_rate_stays_to_be_corrected() {
    assert_eq!(effects("r500\r"), [set(Setting::ScanUs(500))]);
    assert_eq!(effects("r70000\r\x15fast\r"), []);
    assert_eq!(effects("b15\r0\r"), [set(Setting::BlinkMs(150))]);
}

#[test]
fn quick_presses_add_up() {
    let brightness = |percent| set(Setting::Brightness(Brightness::new(percent).unwrap()));
    assert_eq!(effects("][[]"), [100, 90, 80, 90].map(brightness));
    assert_eq!(effects("yy"), [false, true].map(Setting::Sync).map(set));
}

#[test]
fn sleep_and_wake_reach_the_wall_or_the_selected_chip() {
    let second = || Some("upper/0x70.0/0x11".to_owned());
    let commands = [
        Command::Sleep {
            keep: None,
            tile: None,
        },
        Command::Wake { tile: None },
        Command::Sleep {
            keep: None,
            tile: second(),
        },
        Command::Wake { tile: second() },
    ];
    assert_eq!(effects("jswSW"), commands.map(Effect::from));
}

#[test]
fn ctrl_c_quits_from_anywhere() {
    for bytes in ["\x03", "mq\x03", "?\x03", "?q"] {
        assert_eq!(effects(bytes), [Effect::Quit], "{bytes:?}");
    }
}

#[test]
fn nothing_is_sent_or_lost_while_the_sign_is_away() {
    let mut app = unconnected(Palette::Indexed);
    assert_eq!(press(&mut app, "smhello\r"), []);
    app.handle_status(Some(Arc::new(wall(1, 1).into())));
    assert_eq!(press(&mut app, "\r"), [show("hello")]);
}

#[test]
fn arrows_follow_the_table_or_the_wall() {
    assert_eq!(selection("kjj\x1b[B\x1b[A"), "upper/0x70.0/0x12");
    assert_eq!(selection("3hjj\x1b[C"), "upper/0x70.2/0x11");
    assert_eq!(selection("Gj"), "lower/0x70.5/0x17");
}

#[test]
fn sorting_selects_the_worst_chip() {
    assert_eq!(selection("o"), "upper/0x70.0/0x17", "hottest");
    assert_eq!(selection("oO"), "lower/0x70.5/0x10", "coldest");
    assert_eq!(
        selection("ooo"),
        "lower/0x70.5/0x10",
        "furthest out of phase"
    );
    assert_eq!(selection("ooooo"), "upper/0x70.0/0x12", "offline");
}

#[test]
fn patterns_are_shown_and_ended() {
    let pattern = |pattern| {
        let duration = None;
        Effect::from(Command::Pattern { pattern, duration })
    };
    assert_eq!(
        effects("itj\rtk\rt\x1b"),
        [Some(Pattern::Identify), Some(Pattern::All), None].map(pattern)
    );
}

#[test]
fn a_fault_is_injected_at_the_selected_chip_of_a_simulated_sign_only() {
    let heat = FaultRequest::Inject {
        fault: "heat".into(),
        tile: "upper/0x70.0/0x11".into(),
    };
    assert_eq!(
        effects("jfjjjjj\rfG\rfq"),
        [heat, FaultRequest::Clear].map(|fault| Effect::Send(Request::Fault(fault)))
    );

    let mut real = showing(wall(1, 1));
    real.options.simulated = false;
    assert_eq!(press(&mut real, "f"), []);
    assert!(real.overlay.is_none() && real.refusal.unwrap().0.contains("--sim"));
}
