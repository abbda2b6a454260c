//! Problems, and the reasons for dark and dim tiles.

use insta::assert_snapshot;
use ratatui::buffer::Buffer;
use tilesign_orchestrator::status::{Dimming, DimmingCause, Problem};

use super::*;

fn troubled() -> FullStatus {
    let mut status = FullStatus::from(wall_with_faults());
    let offline = |tile: &TileStatus| {
        let message = format!("{} is offline: no answer", tile.name);
        Problem::error("tile-offline", message, "check its power and its wires").on_tile(&tile.name)
    };
    let mut problems = vec![Problem::error(
        "layout-refused",
        "not reloaded, and the old layout plays on: sign.toml:17:1: there is no key \"rotat\"",
        "correct it and save it",
    )];
    problems.extend(status.tiles[..8].iter().map(offline));
    problems.push(Problem::warning(
        "broker-down",
        "lost the broker",
        "check the network",
    ));
    status.problems = problems;
    status.dimmed = vec![Dimming::new(DimmingCause::ScheduledSleep, 0).of(&status.tiles[12].name)];
    status
}

fn assert_shows(app: &mut App, (width, height): (u16, u16), phrases: &[&str]) {
    let screen = render(app, width, height).to_string();
    for phrase in phrases {
        assert!(screen.contains(phrase), "no {phrase:?} in\n{screen}");
    }
}

#[test]
fn the_first_screen_lists_them_and_still_has_the_readings() {
    let mut app = showing(troubled());
    let listed = [
        "not reloaded",
        "correct it",
        "8 like this",
        "lost the broker",
        "asleep by the schedule",
        "41 °C",
    ];
    assert_shows(&mut app, (80, 24), &listed);
    assert_shows(
        &mut app,
        (120, 40),
        &["its wires", "the network", "tilesign wake"],
    );
    assert_snapshot!("overview_80x24", render(&mut app, 80, 24));
}

#[test]
fn their_page_gives_each_in_full_and_scrolls() {
    let mut app = showing(troubled());
    press(&mut app, "6");
    assert_shows(
        &mut app,
        (80, 24),
        &["10 problems", "\"rotat\"", "0x17 is offline"],
    );
    press(&mut app, "G");
    assert_shows(&mut app, (80, 24), &["↑ 10 more", "tilesign wake"]);
}

#[test]
fn a_chips_page_says_why_it_is_dark() {
    let mut app = showing(troubled());
    app.selected = 12;
    press(&mut app, "4");
    assert_shows(&mut app, (80, 24), &["asleep by the schedule"]);
}

#[test]
fn a_message_under_live_pixels_is_on_the_first_screen() {
    let mut status = FullStatus::from(wall(2, 1));
    let message = serde_json::json!({
        "id": "a", "summary": "\"Fire\"", "priority": 0, "urgent": false, "hidden_by": "live-pixels",
    });
    status.messages = vec![serde_json::from_value(message).unwrap()];
    let phrases = ["\"Fire\" is hidden: live pixels", "--urgent"];
    assert_shows(&mut showing(status), (80, 24), &phrases);
}

#[test]
fn a_sign_without_a_layout_shows_why_and_the_words_stay_text() {
    let mut status = FullStatus::default();
    (status.problems).push(Problem::error(
        "layout-refused",
        "no\x1b[2J layout",
        "mend\x07 it",
    ));
    assert_shows(
        &mut showing(status),
        (80, 24),
        &["no�[2J layout", "mend� it"],
    );
}

#[test]
fn no_size_panics() {
    let mut app = showing(troubled());
    for keys in ["1", "6"] {
        press(&mut app, keys);
        for (width, height) in (0..12).flat_map(|width| (0..26).map(move |y| (width * 3, y))) {
            let area = ratatui::layout::Rect::new(0, 0, width, height);
            screen::draw(&mut app, &mut Buffer::empty(area));
        }
    }
}
