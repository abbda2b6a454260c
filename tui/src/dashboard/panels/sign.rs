//! The sign as the chips hold it, framed by what it shows and how it is set.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::Stylize;
use ratatui::text::Line;
use tilesign_orchestrator::canvas::{self, Point};
use tilesign_orchestrator::status::Status;

use super::leds::Leds;
use super::panel::Panel;
use crate::dashboard::app::App;
use crate::dashboard::area::{centre, cut_top};
use crate::dashboard::keys::Page;
use crate::dashboard::text::join_fitting;
use crate::dashboard::theme;
use crate::dashboard::viewport::{Projection, Scale};
use crate::format::current;

pub(in crate::dashboard) fn draw(app: &mut App, area: Rect, buffer: &mut Buffer) {
    let room = Size::new(area.width.saturating_sub(2), area.height.saturating_sub(2));
    let projection = app.viewport.project(app.status.canvas, room);
    let inside = Panel::of(Page::Sign)
        .note(extent(app.status.canvas, projection))
        .subtitle(&app.status.showing, area)
        .footnote(settings(&app.status, Panel::room(area)))
        .draw(area, buffer);

    let leds = Leds::new(app, projection.scale);
    let mut rest = centre(inside, projection.cells());
    let mut origin = projection.origin;
    for _ in 0..projection.bands {
        let band = cut_top(&mut rest, projection.band().height);
        leds.draw(canvas::Rect::new(origin, projection.leds), band, buffer);
        cut_top(&mut rest, 1);
        origin = origin.offset_by(Point::new(projection.leds.width, 0));
    }
}

/// The canvas's size, and how the picture falls short of showing each of its LEDs.
fn extent(canvas: canvas::Size, projection: Projection) -> String {
    let (size, Point { x, y }) = (
        format!("{}×{}", canvas.width, canvas.height),
        projection.origin,
    );
    match projection {
        Projection {
            bands: 2..,
            scale: Scale::Braille(16),
            ..
        } => format!("{size} in {} bands", projection.bands),
        Projection { leds, bands: 1, .. } if leds != canvas => {
            format!("{}×{} at {x}, {y} of {size}", leds.width, leds.height)
        }
        Projection {
            scale: Scale::Braille(leds @ 17..),
            ..
        } => format!("{size} at {} %", 1600 / leds),
        _ => size,
    }
}

fn settings(status: &Status, room: u16) -> Line<'static> {
    let setting =
        |label: &'static str, value: String| label.fg(theme::MUTED) + value.fg(theme::TEXT);
    let sync = if status.sync {
        (3, setting("sync ", "on".to_owned()))
    } else {
        (0, "sync off".fg(theme::WARNING).into())
    };
    let mut parts = vec![
        (1, setting("scan ", format!("{} µs", status.scan_us))),
        (1, setting("blink ", format!("{} ms", status.blink_ms))),
        (2, setting("bright ", status.brightness.to_string())),
        sync,
    ];
    if let Some(milliamperes) = status.current_ma {
        parts.push((3, setting("≤ ", current(milliamperes.into()))));
    }
    join_fitting(parts, &"  ".into(), room)
}
