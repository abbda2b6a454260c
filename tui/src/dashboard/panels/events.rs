//! What has happened, newest first.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;
use tilesign_orchestrator::status::Event;

use super::panel::{Panel, draw_lines, padded};
use crate::dashboard::app::App;
use crate::dashboard::keys::Page;
use crate::dashboard::text::{elide, to_u16, wrap};
use crate::dashboard::theme;

pub(in crate::dashboard) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let mut panel = Panel::of(Page::Events);
    if app.entries_skipped > 0 {
        panel = panel.note(format!("↑ {} newer", app.entries_skipped));
    }
    let inside = padded(panel.draw(area, buffer));
    if app.status.events.is_empty() {
        draw_lines(
            ["Nothing has happened yet.".fg(theme::MUTED).into()],
            inside,
            buffer,
        );
    }
    let events = app.status.events.iter().rev().skip(app.entries_skipped);
    draw_lines(
        events.flat_map(|event| lines(app, event, inside.width)),
        inside,
        buffer,
    );
}

/// On the events' own page, the date is given and a long message is given whole.
fn lines(app: &App, event: &Event, width: u16) -> Vec<Line<'static>> {
    let in_full = app.page == Page::Events;
    let (symbol, symbol_colour, colour) = theme::severity(event.severity);
    let time = event.time.to_zoned_datetime(app.time_zone.clone());
    let time = time
        .strftime(if in_full {
            "%b %d %H:%M:%S "
        } else {
            "%H:%M:%S "
        })
        .to_string();
    let indent = time.len() + 2;
    let room = width.saturating_sub(to_u16(indent));
    let mut parts = if in_full {
        wrap(&event.message, room)
    } else {
        vec![elide(&event.message, room)]
    }
    .into_iter();

    let first = parts.next().unwrap_or_default();
    let mut lines =
        vec![time.fg(theme::MUTED) + format!("{symbol} ").fg(symbol_colour) + first.fg(colour)];
    lines.extend(parts.map(|part| format!("{:indent$}{part}", "").fg(colour).into()));
    lines
}
