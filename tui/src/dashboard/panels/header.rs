//! The top line: which sign this is, and its health at a glance.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Style, Styled, Stylize};
use ratatui::text::Line;
use ratatui::widgets::Widget;
use tilesign_orchestrator::status::{BusState, FullStatus, Status, TileState};

use super::panel::padded;
use crate::dashboard::app::App;
use crate::dashboard::area::cut_right;
use crate::dashboard::keys::Page;
use crate::dashboard::reading::Reading;
use crate::dashboard::text::{duration, elide_start, join_fitting, to_u16};
use crate::dashboard::theme;
use crate::format::counted;

pub(in crate::dashboard) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    buffer.set_style(area, Style::new().bg(theme::RAISED));
    let mut rest = padded(area);
    let mut name = vec![
        (1, "tilesign".fg(theme::ACCENT).bold().into()),
        (
            2,
            elide_start(&app.options.title, (rest.width / 6).max(12))
                .fg(theme::BRIGHT)
                .bold()
                .into(),
        ),
    ];
    if app.options.simulated {
        name.push((0, "simulated".fg(theme::INFO).into()));
    }
    let name = join_fitting(name, &" ".into(), rest.width / 2);

    let room = rest.width.saturating_sub(to_u16(name.width() + 2));
    let health = if app.is_connected() {
        join_fitting(health(&app.status), &"  ".into(), room)
    } else {
        "× no connection".fg(theme::BAD).bold().into()
    };
    let health_area = cut_right(&mut rest, to_u16(health.width()));
    health.render(health_area, buffer);
    join_fitting(
        vec![(0, name), (1, tabs(app))],
        &"   ".into(),
        rest.width.saturating_sub(2),
    )
    .render(rest, buffer);
}

fn tabs(app: &App) -> Line<'static> {
    let tab = |page: Page| {
        let style = if page == app.page {
            app.palette.selection().fg(theme::BRIGHT)
        } else {
            theme::MUTED.into()
        };
        [
            format!(" {} ", page.number()).set_style(style.fg(theme::ACCENT)),
            format!("{} ", page.name()).set_style(style),
        ]
    };
    Page::ALL.into_iter().flat_map(tab).collect()
}

fn health(status: &FullStatus) -> Vec<(u8, Line<'static>)> {
    let mut parts = Vec::new();
    if let Some(gravest) = status.problems.first() {
        let (symbol, colour, _) = theme::severity(gravest.severity);
        let count = counted(status.problems.len(), "problem", "problems");
        parts.push((1, format!("{symbol} {count}").fg(colour).bold().into()));
    }
    for (rank, state) in [
        (1, TileState::Online),
        (3, TileState::Asleep),
        (3, TileState::Probing),
        (0, TileState::Offline),
    ] {
        let count = status
            .tiles
            .iter()
            .filter(|tile| tile.state == state)
            .count();
        let (symbol, colour) = theme::state(state);
        if count > 0 {
            parts.push((rank, format!("{symbol} {count} {state}").fg(colour).into()));
        }
    }
    if let Some(bus) = status
        .buses
        .iter()
        .find(|bus| bus.state != BusState::Running)
    {
        parts.push((0, format!("× bus {}", bus.state).fg(theme::BAD).into()));
    }
    parts.extend(alarms(status).map(|alarm| (0, alarm)));

    let fresh = |reading: Reading| {
        status
            .tiles
            .iter()
            .filter_map(move |tile| reading.fresh(tile))
    };
    let worst = [
        (
            2,
            "max ",
            Reading::Temperature,
            fresh(Reading::Temperature).max(),
        ),
        (2, "min ", Reading::Supply, fresh(Reading::Supply).min()),
        (
            6,
            "phase ",
            Reading::Phase,
            fresh(Reading::Phase).max_by_key(|us| us.unsigned_abs()),
        ),
    ];
    for (rank, label, reading, value) in worst {
        if let Some(value) = value {
            let value = reading.format(value).fg(reading.colour(value));
            parts.push((rank, label.fg(theme::MUTED) + value));
        }
    }
    if let Some(fps) = status.buses.iter().map(|bus| bus.fps).reduce(f64::min) {
        parts.push((
            4,
            format!("{fps:.0}").fg(theme::TEXT) + " fps".fg(theme::MUTED),
        ));
    }
    parts.push((
        5,
        "up ".fg(theme::MUTED) + duration(status.uptime_s).fg(theme::TEXT),
    ));
    parts
}

fn alarms(status: &Status) -> impl Iterator<Item = Line<'static>> {
    let hot = || status.tiles.iter().filter_map(|tile| tile.heat_alarm);
    let heat = (hot().max()).map(|worst| (format!("▲ {} hot", hot().count()), worst));
    let supply = (status.supply_alarm).map(|alarm| ("▼ supply low".to_owned(), alarm));
    let alarms = heat.into_iter().chain(supply);
    alarms.map(|(words, alarm)| words.fg(theme::alarm(alarm)).bold().into())
}
