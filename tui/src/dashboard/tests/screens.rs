//! Whole screens.

use insta::assert_snapshot;
use ratatui::buffer::Buffer;
use ratatui::style::Color;

use tilesign_orchestrator::status::Alarm;

use super::*;

#[test]
fn overview() {
    let mut app = showing(wall_with_faults());
    for (width, height) in [(80, 24), (120, 40), (200, 55), (40, 12), (20, 5)] {
        assert_snapshot!(
            format!("overview_{width}x{height}"),
            render(&mut app, width, height)
        );
    }
}

#[test]
fn pages_and_overlays() {
    for (name, keys) in [
        ("zoomed", "2+hhkk"),
        ("wall", "3cj"),
        ("chips", "4jj"),
        ("events", "5"),
        ("help", "?"),
        ("prompt", "b5\r"),
        ("faults", "fj"),
    ] {
        let mut app = showing(wall_with_faults());
        for key in keys.chars() {
            render(&mut app, 80, 24);
            press(&mut app, &key.to_string());
        }
        assert_snapshot!(name, render(&mut app, 80, 24));
    }
}

#[test]
fn signs_of_other_shapes() {
    for (name, columns, rows) in [
        ("one_tile", 1, 1),
        ("thin", 48, 1),
        ("wide", 12, 4),
        ("huge", 24, 20),
    ] {
        assert_snapshot!(name, render(&mut showing(wall(columns, rows)), 80, 24));
    }
}

#[test]
fn the_first_screen_has_readings_with_their_units() {
    for (columns, rows) in [(1, 1), (8, 6), (12, 4), (48, 1), (24, 20)] {
        let screen = render(&mut showing(wall(columns, rows)), 80, 24).to_string();
        assert!(
            screen
                .lines()
                .any(|line| line.contains("41 °C") && line.contains("3.28 V")),
            "{screen}"
        );
    }
}

#[test]
fn alarms_are_on_the_first_screen_and_hosts_are_in_the_table() {
    let mut status = wall(8, 6);
    status.supply_alarm = Some(Alarm::Warning);
    status.tiles[0].heat_alarm = Some(Alarm::Critical);
    status.tiles[1].heat_alarm = Some(Alarm::Warning);
    status.tiles[1].host = Some("west".into());
    let mut app = showing(status);
    for (keys, phrases) in [
        ("1", ["▲ 2 hot", "▼ supply low"]),
        ("4", ["too hot", "west"]),
    ] {
        press(&mut app, keys);
        let screen = render(&mut app, 80, 24).to_string();
        assert!(phrases.iter().all(|it| screen.contains(it)), "{screen}");
    }
}

#[test]
fn tiles_without_sensors_show_no_readings() {
    let mut status = wall(2, 2);
    for tile in &mut status.tiles {
        (tile.temperature_c, tile.supply_mv, tile.phase_error_us) = (None, None, None);
    }
    let screen = render(&mut showing(status), 120, 40).to_string();
    assert!(!screen.contains("°C") && !screen.contains(" V"), "{screen}");
}

#[test]
fn a_lost_sign_is_announced_until_it_is_back() {
    let mut app = showing(wall(8, 6));
    app.handle_status(None);
    assert!(
        render(&mut app, 80, 24)
            .to_string()
            .contains("reconnecting")
    );

    press(&mut app, "G");
    app.handle_status(Some(Arc::new(wall(2, 1).into())));
    app.refresh(Instant::now());
    let screen = render(&mut app, 80, 24).to_string();
    assert!(
        screen.contains("2 online") && !screen.contains("reconnecting"),
        "{screen}"
    );
}

#[test]
fn no_size_panics() {
    let mut odd = wall_with_faults();
    odd.tiles[0].area.size = Size::new(7, 17);
    odd.tiles[1].phase_error_us = Some(i32::MIN);
    odd.tiles[1].temperature_c = Some(Celsius(i16::MIN));
    odd.buses[0].load = f64::NAN;
    let small = Size::new(16, 12).points().map(|point| (point.x, point.y));
    let larger = (16..170)
        .step_by(7)
        .flat_map(|width| [1, 3, 11, 15, 24, 41].map(|height| (width, height)));
    let sizes: Vec<_> = small.chain(larger).chain([(1000, 2), (2, 1000)]).collect();

    let mut unseen = unconnected(Palette::Plain);
    let mut apps = [showing(odd), showing(wall(1, 1)), showing(wall(24, 1))];
    for (turn, &(width, height)) in sizes.iter().enumerate() {
        let area = ratatui::layout::Rect::new(0, 0, width, height);
        screen::draw(&mut unseen, &mut Buffer::empty(area));
        let app = &mut apps[turn % 3];
        for keys in ["1", "2+", "L3", "4l", "5?", "?1-mhello", "\x1b0fG", "q"] {
            press(app, keys);
            screen::draw(app, &mut Buffer::empty(area));
        }
    }
}

#[test]
fn users_text_cannot_control_the_terminal() {
    let hostile = "a\x1b[2J\x07\u{9b}\r\n\u{202e}z";
    let mut status = wall(1, 1);
    let tile = &mut status.tiles[0];
    tile.last_error = Some(hostile.into());
    tile.host = Some(hostile.into());
    let bus = &mut status.buses[0];
    for text in [
        &mut tile.name,
        &mut tile.board,
        &mut tile.bus,
        &mut tile.registers[0].name,
        &mut bus.name,
        &mut bus.device,
        &mut status.showing,
        &mut status.events[0].message,
    ] {
        *text = hostile.into();
    }
    let mut app = showing(status);
    app.options.title = hostile.into();
    for page in ["1", "2", "3", "4", "5", "f"] {
        press(&mut app, page);
        app.handle_refusal(hostile, Instant::now());
        let screen = render(&mut app, 200, 55);
        let text: String = screen
            .buffer()
            .content
            .iter()
            .map(ratatui::buffer::Cell::symbol)
            .collect();
        assert!(text.contains("a�[2J��"));
        assert!(
            !text.contains(|character: char| character.is_control() || character == '\u{202e}')
        );
    }
}

#[test]
fn colours_stay_within_the_palette() {
    let mut status = wall_with_faults();
    status.tiles[0].depth = Some(Depth::Rgb888);
    let mut app = showing(status);
    let mut colours = |palette| {
        app.palette = palette;
        let screen = render(&mut app, 200, 55);
        screen
            .buffer()
            .content
            .iter()
            .flat_map(|cell| [cell.fg, cell.bg])
            .collect::<Vec<_>>()
    };
    assert!(
        colours(Palette::Plain)
            .iter()
            .all(|&colour| colour == Color::Reset)
    );
    assert!(
        colours(Palette::Indexed)
            .iter()
            .all(|colour| matches!(colour, Color::Indexed(_)))
    );
    assert!(colours(Palette::True).contains(&Color::Rgb(255, 255, 255)));
}
