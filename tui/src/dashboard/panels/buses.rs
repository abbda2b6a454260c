//! Each bus's frame rate and load.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use tilesign_orchestrator::status::{BusState, BusStatus, Status};
use unicode_width::UnicodeWidthStr;

use super::panel::{Panel, draw_lines, padded};
use crate::dashboard::app::App;
use crate::dashboard::text::{elide, join_fitting, to_u16};
use crate::dashboard::theme;

/// Narrower than this, a bus takes several lines.
const ONE_LINE_WIDTH: u16 = 32;

/// With a line for each bus.
pub(in crate::dashboard) fn height(status: &Status) -> u16 {
    to_u16(status.buses.len() + 2)
}

pub(in crate::dashboard) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let buses = &app.status.buses;
    let (width, rows) = (
        area.width.saturating_sub(4),
        usize::from(area.height.saturating_sub(2)),
    );
    let rows_each = if width >= ONE_LINE_WIDTH {
        1
    } else {
        (rows / buses.len().max(1)).clamp(2, 4)
    };
    let hidden = buses.len().saturating_sub(rows / rows_each);
    let mut panel = Panel::new("buses");
    if hidden > 0 {
        panel = panel.footnote(format!("{hidden} more"));
    }
    let inside = padded(panel.draw(area, buffer));

    let lines = buses
        .iter()
        .take(rows / rows_each)
        .flat_map(|bus| match rows_each {
            1 => vec![one_line(bus, buses, width)],
            _ => stacked(bus, buses, width, rows_each),
        });
    draw_lines(lines, inside, buffer);
}

fn one_line(bus: &BusStatus, all: &[BusStatus], width: u16) -> Line<'static> {
    let widest = |text: fn(&BusStatus) -> &str| {
        all.iter()
            .map(|bus| to_u16(text(bus).width()))
            .max()
            .unwrap_or(0)
    };
    let name = fill(&bus.name, widest(|bus| &bus.name).min(width / 4));
    let device = fill(&bus.device, widest(|bus| &bus.device).min(24));
    let meter_width = (width / 4).min(30);
    let errors = format!("{:>3} errors", bus.errors).fg(if bus.errors > 0 {
        theme::WARNING
    } else {
        theme::MUTED
    });
    let parts = vec![
        (0, name.fg(theme::BRIGHT).into()),
        (
            if bus.errors > 0 { 4 } else { 3 },
            device.fg(theme::MUTED).into(),
        ),
        (
            5,
            format!("{:>4} kHz", bus.clock_hz / 1000)
                .fg(theme::MUTED)
                .into(),
        ),
        (0, rate(bus, 3).into()),
        (1, load(bus, meter_width + 5)),
        (if bus.errors > 0 { 3 } else { 4 }, errors.into()),
    ];
    join_fitting(parts, &"  ".into(), width)
}

fn stacked(bus: &BusStatus, all: &[BusStatus], width: u16, rows: usize) -> Vec<Line<'static>> {
    let rate = rate(bus, 0);
    let beside = width.saturating_sub(to_u16(rate.width() + 1));
    let names_fit = all.iter().all(|bus| bus.name.width() <= beside.into());
    let mut lines = if rows == 2 || names_fit {
        vec![format!("{} ", fill(&bus.name, beside)).fg(theme::BRIGHT) + rate]
    } else {
        vec![
            elide(&bus.name, width).fg(theme::BRIGHT).into(),
            rate.into(),
        ]
    };
    lines.push(load(bus, width));
    lines.resize(rows, Line::default());
    lines
}

/// Exactly `columns` wide.
fn fill(text: &str, columns: u16) -> String {
    let text = elide(text, columns);
    let spare = usize::from(columns).saturating_sub(text.width());
    text + &" ".repeat(spare)
}

fn rate(bus: &BusStatus, digits: usize) -> Span<'static> {
    match bus.state {
        BusState::Running => format!("{:digits$.0} fps", bus.fps).into(),
        state => format!("{state:>0$}", digits + 4).fg(theme::BAD).bold(),
    }
}

/// A meter and its figure, `width` columns in all.
fn load(bus: &BusStatus, width: u16) -> Line<'static> {
    let (steps, load) = (u32::from(width.saturating_sub(5)), bus.load.clamp(0.0, 1.0));
    let step = |step: u32| {
        if f64::from(step) + 0.25 < load * f64::from(steps) {
            "■".fg(theme::SEVERITY.at(u8::try_from(step * 100 / steps).unwrap_or(100)))
        } else {
            "·".fg(theme::BORDER)
        }
    };
    let figure = format!("{:3.0} %", load * 100.0);
    (0..steps).map(step).chain([figure.into()]).collect()
}
