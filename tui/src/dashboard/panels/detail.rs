//! All about the selected chip: its route, pull-ups, registers, errors and history.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use tilesign_orchestrator::status::{FullStatus, Register, Status, TileStatus};

use super::graph;
use super::panel::{Panel, draw_lines, padded};
use crate::dashboard::app::App;
use crate::dashboard::area::{cut_left, cut_top};
use crate::dashboard::reading::Reading;
use crate::dashboard::text::{clean, elide, elide_start, join_fitting, to_u16, wrap};
use crate::dashboard::theme;

const LABEL_WIDTH: u16 = 10;
const REGISTER_WIDTH: u16 = 23;
/// Room for two registers side by side.
const FACTS_WIDTH: u16 = 2 * REGISTER_WIDTH + 2;

pub(in crate::dashboard) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let Some(tile) = app.selected_tile() else {
        return;
    };
    let (symbol, word, colour) = theme::condition(tile);
    let panel = Panel::new(elide_start(
        &tile.name,
        Panel::room(area).saturating_sub(12),
    ))
    .note(format!("{symbol} {word}").fg(colour));
    let mut rest = padded(panel.draw(area, buffer));

    let graphs_beside = rest.width >= FACTS_WIDTH + 26 && rest.height < 20;
    let width = if graphs_beside {
        FACTS_WIDTH
    } else {
        rest.width
    };
    let mut lines = facts(&app.status, tile, width);
    let spacious = usize::from(rest.height) >= if graphs_beside { 11 } else { 17 };
    lines.extend(spacious.then(Line::default));
    lines.extend(registers(&tile.registers, width));
    lines.extend(spacious.then(Line::default));
    let facts_area = if graphs_beside {
        cut_left(&mut rest, FACTS_WIDTH + 3)
    } else {
        cut_top(&mut rest, to_u16(lines.len()))
    };
    draw_lines(lines, facts_area, buffer);
    draw_graphs(app, tile, rest, buffer);
}

fn facts(status: &FullStatus, tile: &TileStatus, width: u16) -> Vec<Line<'static>> {
    let room = width.saturating_sub(LABEL_WIDTH);
    let fact = |label: &str, value: Span<'static>| {
        format!("{label:0$}", usize::from(LABEL_WIDTH)).fg(theme::MUTED) + value
    };
    let plain = |label, value: String| fact(label, elide(&value, room).into());
    let switch = |on| if on { "on" } else { "off" };

    let at = tile.area.origin;
    let mut lines = vec![plain(
        "board",
        format!("{} at {}, {}", tile.board, at.x, at.y),
    )];
    let mut route_line = fact("route", Span::default());
    route_line.extend(route(status, tile, room));
    lines.push(route_line);
    if let Some(pins) = &tile.pullups {
        let numbers: Vec<_> = pins.iter().map(u8::to_string).collect();
        let pins = if pins.is_empty() {
            "none".to_owned()
        } else {
            format!("ADDR {}", numbers.join(", "))
        };
        lines.push(plain("pull-ups", pins));
    }
    let mut settings = format!("{}, scan {}", tile.brightness, switch(tile.scan));
    if tile.temperature_c.is_some() || !tile.adc {
        settings.extend([", ADC ", switch(tile.adc)]);
    }
    if tile.extended {
        settings.extend([", sync ", switch(status.sync)]);
    }
    lines.push(plain("set to", settings));
    let reasons = status.dimmed.iter();
    let reasons = reasons.filter(|dimming| dimming.tiles.contains(&tile.name));
    lines.extend(reasons.map(|dimming| plain("LEDs", dimming.reason.clone())));

    match &tile.last_error {
        None => lines.push(plain("errors", tile.errors.to_string())),
        Some(error) => {
            let parts = wrap(&format!("{}, last: {error}", tile.errors), room);
            let labelled = ["errors", "", ""].into_iter().zip(parts);
            lines.extend(labelled.map(|(label, part)| fact(label, part.fg(theme::WARNING))));
        }
    }
    lines
}

fn route(status: &Status, tile: &TileStatus, room: u16) -> Line<'static> {
    let bus = status.buses.iter().find(|bus| bus.name == tile.bus);
    let steps = [
        tile.host.as_deref().map(|host| (2, clean(host))),
        Some((2, clean(&tile.bus))),
        bus.map(|bus| (3, clean(&bus.device))),
        tile.mux.map(|mux| (1, format!("mux {mux}"))),
        tile.address.map(|address| (0, address.to_string())),
        tile.position
            .map(|position| (0, format!("position {position}"))),
    ];
    let steps = steps
        .into_iter()
        .flatten()
        .map(|(rank, step)| (rank, step.into()));
    join_fitting(steps.collect(), &" › ".fg(theme::MUTED), room)
}

/// Address, name and value, in as many columns as fit. Numbers are hexadecimal.
fn registers(registers: &[Register], width: u16) -> Vec<Line<'static>> {
    let columns = usize::from((width + 2) / (REGISTER_WIDTH + 1)).max(1);
    let rows = registers.len().div_ceil(columns);
    let spans = |register: &Register| {
        [
            format!("{:02x} ", register.address).fg(theme::INFO),
            format!("{:15}", elide(&register.name, 14)).fg(theme::MUTED),
            format!("{:04x}  ", register.value).into(),
        ]
    };
    (0..rows)
        .map(|row| {
            registers
                .iter()
                .skip(row)
                .step_by(rows)
                .flat_map(spans)
                .collect()
        })
        .collect()
}

/// One above the other if there is the height for it, and else side by side.
fn draw_graphs(app: &App, tile: &TileStatus, area: Rect, buffer: &mut Buffer) {
    let readings: Vec<_> = Reading::ALL
        .into_iter()
        .filter(|reading| reading.of(tile).is_some())
        .collect();
    if readings.is_empty() {
        return draw_lines(["No readings.".fg(theme::MUTED).into()], area, buffer);
    }
    let shares = vec![Constraint::Fill(1); readings.len()];
    let rows_each = usize::from(area.height) / readings.len();
    let layout = if rows_each >= 3 || area.width < 44 {
        Layout::vertical(shares).spacing(u16::from(rows_each >= 6))
    } else {
        Layout::horizontal(shares).spacing(2)
    };
    for (reading, &(mut rest)) in readings.into_iter().zip(layout.split(area).iter()) {
        let heading = cut_top(&mut rest, 1);
        let value = reading.span(tile).bold();
        let room = heading.width.saturating_sub(to_u16(value.width() + 1));
        let name = [reading.name(), reading.short_name()]
            .into_iter()
            .find(|name| name.len() <= room.into());
        draw_lines([name.unwrap_or_default().into()], heading, buffer);
        draw_lines([value.into_right_aligned_line()], heading, buffer);
        graph::draw(
            reading,
            |count| app.history.latest(app.selected, reading, count),
            rest,
            buffer,
        );
    }
}
