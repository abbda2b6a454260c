//! The bytes that reach the terminal, in simulated time, with the costliest content there is.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use tilesign_orchestrator::status::Problem;

use super::*;
use crate::dashboard::painter::Painter;
use crate::dashboard::presenter::Presenter;

const SECONDS: u64 = 10;

fn noise(seed: impl Hash) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    seed.hash(&mut hasher);
    hasher.finish().to_le_bytes()
}

/// Every reading of every chip is new, and so are the words of the problems.
fn jittering(ms: u64) -> FullStatus {
    let mut status = FullStatus::from(wall(8, 6));
    for (index, heat) in noise(ms).into_iter().enumerate().take(3) {
        let problem = Problem::warning("tile-hot", format!("{heat} °C is hot"), index.to_string());
        status.problems.push(problem.about(index.to_string()));
    }
    status.uptime_s = ms / 1000;
    for (index, tile) in status.tiles.iter_mut().enumerate() {
        let [heat, supply, phase, ..] = noise((ms, index));
        tile.depth = Some(Depth::Rgb888);
        tile.temperature_c = Some(Celsius(20 + i16::from(heat / 4)));
        tile.supply_mv = Some(Millivolts(3100 + i16::from(supply)));
        tile.phase_error_us = Some(i32::from(phase) * 8 - 1000);
    }
    status
}

fn random_picture(ms: u64) -> Canvas {
    let mut canvas = Canvas::new(Size::new(128, 48));
    for (index, pixel) in canvas.pixels_mut().iter_mut().enumerate() {
        let [r, g, b, ..] = noise((ms, index));
        *pixel = Pixel::rgb(r, g, b);
    }
    canvas
}

/// The first, whole frame, and those of the seconds after it.
fn frames(width: u16, height: u16, picture: impl Fn(u64) -> Canvas) -> Vec<Vec<u8>> {
    let start = Instant::now();
    let mut presenter = Presenter::new(unconnected(Palette::True), start);
    let mut frames = Vec::new();
    for ms in (0..SECONDS * 1000).step_by(5) {
        let now = start + Duration::from_millis(ms);
        if ms % 250 == 0 {
            presenter.handle_status(Some(Arc::new(jittering(ms))), now);
        }
        if ms % 35 == 0 {
            presenter.handle_picture(Arc::new(picture(ms)));
        }
        if presenter.due().is_some_and(|due| due <= now) {
            frames.push(presenter.poll_frame((width, height).into(), now).unwrap());
        }
    }
    frames
}

fn bytes_per_s(frames: &[Vec<u8>]) -> u64 {
    frames[1..]
        .iter()
        .map(|frame| frame.len() as u64)
        .sum::<u64>()
        / SECONDS
}

#[test]
fn a_still_sign_costs_under_2_kb_a_second() {
    let picture = random_picture(0);
    for (width, height) in [(80, 24), (120, 40)] {
        let rate = bytes_per_s(&frames(width, height, |_| picture.clone()));
        assert!(
            (500..2_000).contains(&rate),
            "{rate} B/s at {width}x{height}"
        );
    }
}

#[test]
fn a_moving_sign_costs_under_30_kb_a_second() {
    let rate = bytes_per_s(&frames(80, 24, random_picture));
    assert!((15_000..30_000).contains(&rate), "{rate} B/s");
}

#[test]
fn the_changes_add_up_to_the_screen() {
    let (mut painter, mut terminal) = (Painter::default(), vt100::Parser::default());
    let mut app = showing(wall_with_faults());
    for keys in [
        "1",
        "j",
        "m次の電車 4",
        "\x1b[H\x1b[3~",
        "\x1b3",
        "c",
        "?",
        "?4",
        "G",
    ] {
        press(&mut app, keys);
        let screen = render(&mut app, 80, 24).buffer().clone();
        terminal.process(&painter.paint(screen.clone()).unwrap());
        for position in screen.area.positions() {
            let shown = terminal.screen().cell(position.y, position.x).unwrap();
            assert_eq!(
                shown.contents().trim(),
                screen[position].symbol().trim(),
                "{position} after {keys:?}"
            );
        }
    }
}
