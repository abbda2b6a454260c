//! The table of chips. It has as many columns as fit.

use ratatui::buffer::Buffer;
use ratatui::layout::{Alignment, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::Widget;
use tilesign_orchestrator::status::TileStatus;

use super::graph;
use super::panel::{Panel, padded};
use crate::dashboard::app::App;
use crate::dashboard::area::{cut_left, cut_top};
use crate::dashboard::keys::Page;
use crate::dashboard::reading::Reading;
use crate::dashboard::sort::SortKey;
use crate::dashboard::text::{choose_fitting, elide_start, to_u16};
use crate::dashboard::theme;

const TREND_WIDTH: u16 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Name,
    State,
    Board,
    Host,
    Bus,
    Address,
    Reading(Reading),
    Trend,
    Errors,
}

/// From left to right, each with its rank. When space is short, the highest rank is dropped first.
const COLUMNS: [(Column, u8); 11] = [
    (Column::Name, 0),
    (Column::State, 4),
    (Column::Board, 9),
    (Column::Host, 5),
    (Column::Bus, 7),
    (Column::Address, 6),
    (Column::Reading(Reading::Temperature), 2),
    (Column::Trend, 8),
    (Column::Reading(Reading::Supply), 2),
    (Column::Reading(Reading::Phase), 3),
    (Column::Errors, 5),
];

impl Column {
    const fn title(self) -> &'static str {
        match self {
            Self::Name => "  chip",
            Self::State => "state",
            Self::Board => "board",
            Self::Host => "host",
            Self::Bus => "bus",
            Self::Address => "address",
            Self::Reading(reading) => reading.short_name(),
            Self::Trend => "trend",
            Self::Errors => "errors",
        }
    }

    const fn sort_key(self) -> Option<SortKey> {
        match self {
            Self::Name => Some(SortKey::Name),
            Self::State => Some(SortKey::State),
            Self::Reading(reading) => Some(SortKey::Reading(reading)),
            Self::Errors => Some(SortKey::Errors),
            Self::Board | Self::Host | Self::Bus | Self::Address | Self::Trend => None,
        }
    }

    const fn alignment(self) -> Alignment {
        match self {
            Self::Reading(_) | Self::Errors => Alignment::Right,
            _ => Alignment::Left,
        }
    }

    /// None for what no chip has. Readings' widths are fixed, so the table keeps still.
    fn width(self, app: &App, room: u16) -> Option<u16> {
        let tiles = &app.status.tiles;
        let measured = |reading: Reading| tiles.iter().any(|tile| reading.of(tile).is_some());
        match self {
            Self::Reading(reading) if !measured(reading) => None,
            Self::Trend => measured(Reading::Temperature).then_some(TREND_WIDTH),
            Self::Reading(Reading::Temperature) | Self::Errors => Some(6),
            Self::Reading(_) | Self::State => Some(7),
            Self::Host if tiles.iter().all(|tile| tile.host.is_none()) => None,
            Self::Name | Self::Board | Self::Host | Self::Bus | Self::Address => {
                let most = (room * 9 / 20).min(32);
                let cells = tiles
                    .iter()
                    .enumerate()
                    .map(|(index, tile)| self.cell(app, index, tile, most).width());
                cells.chain([self.title().len()]).max().map(to_u16)
            }
        }
    }

    fn cell(self, app: &App, index: usize, tile: &TileStatus, width: u16) -> Line<'static> {
        let (symbol, word, colour) = theme::condition(tile);
        let quiet = |text: &str| elide_start(text, width).fg(theme::MUTED).into();
        match self {
            Self::Name => {
                format!("{symbol} ").fg(colour)
                    + elide_start(&tile.name, width.saturating_sub(2)).into()
            }
            Self::State => word.fg(colour).into(),
            Self::Board => quiet(&tile.board),
            Self::Host => quiet(tile.host.as_deref().unwrap_or_default()),
            Self::Bus => quiet(&tile.bus),
            Self::Address => quiet(&match (tile.mux, tile.address, tile.position) {
                (Some(mux), Some(address), _) => format!("{mux}/{address}"),
                (None, Some(address), _) => address.to_string(),
                (_, None, position) => position
                    .map(|position| format!("#{position}"))
                    .unwrap_or_default(),
            }),
            Self::Reading(reading) => reading.span(tile).into(),
            Self::Trend => {
                let samples =
                    app.history
                        .latest(index, Reading::Temperature, usize::from(width) * 2);
                let bounds = graph::bounds(Reading::Temperature, &samples);
                let line = bounds.and_then(|bounds| {
                    graph::plot(Reading::Temperature, &samples, &bounds, 1).pop()
                });
                line.unwrap_or_default()
            }
            Self::Errors if tile.errors == 0 => "0".fg(theme::MUTED).into(),
            Self::Errors if tile.errors > 999_999 => ">1e6".fg(theme::WARNING).into(),
            Self::Errors => tile.errors.to_string().fg(theme::WARNING).into(),
        }
    }
}

pub(in crate::dashboard) fn draw(app: &mut App, area: Rect, buffer: &mut Buffer) {
    let order = app.order.of(&app.status.tiles);
    let row = order
        .iter()
        .position(|&index| index == app.selected)
        .unwrap_or(0);
    let reversed = if app.order.reversed { ", reversed" } else { "" };
    let mut rest = Panel::of(Page::Chips)
        .note(format!("by {}{reversed}", app.order.key.name()))
        .footnote(format!("{}/{}", row + 1, order.len()))
        .draw(area, buffer);
    let (columns, gap) = columns(app, padded(rest).width);
    let draw_row =
        |area: Rect, buffer: &mut Buffer, cell: &dyn Fn(Column, u16) -> Line<'static>| {
            let mut rest = padded(area);
            for &(column, width) in &columns {
                cell(column, width)
                    .alignment(column.alignment())
                    .render(cut_left(&mut rest, width), buffer);
                cut_left(&mut rest, gap);
            }
        };

    if rest.height > 1 {
        draw_row(cut_top(&mut rest, 1), buffer, &|column, _| {
            let sorted = column.sort_key() == Some(app.order.key);
            Line::styled(
                column.title(),
                Style::new()
                    .bold()
                    .fg(if sorted { theme::ACCENT } else { theme::MUTED }),
            )
        });
    }
    let rows = usize::from(rest.height).max(1);
    app.first_row = app
        .first_row
        .min(order.len().saturating_sub(rows))
        .clamp((row + 1).saturating_sub(rows), row);
    for (&index, area) in order.iter().skip(app.first_row).zip(rest.rows()) {
        draw_row(area, buffer, &|column, width| {
            column.cell(app, index, &app.status.tiles[index], width)
        });
        if index == app.selected {
            buffer.set_style(area, app.palette.selection());
        }
    }
}

/// The columns that fit with their widths, and the gap that spreads them over the room.
fn columns(app: &App, room: u16) -> (Vec<(Column, u16)>, u16) {
    let (columns, sizes): (Vec<_>, Vec<_>) = COLUMNS
        .into_iter()
        .filter_map(|(column, rank)| {
            let sorted = column.sort_key() == Some(app.order.key);
            let width = column.width(app, room)?;
            Some((
                (column, width),
                (if sorted { rank.min(1) } else { rank }, width),
            ))
        })
        .unzip();
    let chosen = columns.into_iter().zip(choose_fitting(&sizes, 1, room));
    let mut columns: Vec<_> = chosen
        .filter_map(|(column, fits)| fits.then_some(column))
        .collect();

    let spare = room.saturating_sub(columns.iter().map(|&(_, width)| width).sum());
    let gaps = to_u16(columns.len().saturating_sub(1)).max(1);
    let gap = (spare / gaps).min(6);
    if let Some((_, width)) = columns.first_mut().filter(|_| gap < 6) {
        *width += spare % gaps;
    }
    (columns, gap)
}
