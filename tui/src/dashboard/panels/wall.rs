//! The wall as a map of tiles, coloured by a reading or by state.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::Widget;
use tilesign_orchestrator::canvas;
use tilesign_orchestrator::status::{Status, TileState, TileStatus};
use unicode_width::UnicodeWidthStr;

use super::panel::{Panel, draw_lines};
use crate::dashboard::app::App;
use crate::dashboard::area::{centre, cut_bottom, cut_left, cut_top};
use crate::dashboard::keys::Page;
use crate::dashboard::reading::Reading;
use crate::dashboard::text::{elide_start, to_u16};
use crate::dashboard::theme::{self, Palette};

pub(in crate::dashboard) const MIN_WIDTH: u16 = 20;
/// The cells of the smallest tile, with the gap to its right and below.
const DEFAULT_TILE: Size = Size::new(4, 1);
const MAX_TILE: Size = Size::new(20, 4);
/// A wall of this many rows or fewer may be folded into bands.
const MAX_FOLDED_ROWS: u16 = 2;

/// The wall, measured in its smallest tile.
#[derive(Clone, Copy)]
struct Grid {
    unit: canvas::Size,
    columns: u16,
    rows: u16,
}

impl Grid {
    fn of(status: &Status) -> Self {
        let least =
            |side: fn(&TileStatus) -> u16| status.tiles.iter().map(side).min().unwrap_or(1).max(1);
        let unit = canvas::Size::new(
            least(|tile| tile.area.size.width),
            least(|tile| tile.area.size.height),
        );
        Self {
            unit,
            columns: status.canvas.width.div_ceil(unit.width).max(1),
            rows: status.canvas.height.div_ceil(unit.height).max(1),
        }
    }

    /// The same tiles in bands of `columns`, with a blank row between bands.
    fn folded(self, columns: u16) -> Self {
        let bands = self.columns.div_ceil(columns.max(1));
        let rows = bands.saturating_mul(self.rows.saturating_add(1)) - 1;
        Self {
            columns: self.columns.div_ceil(bands),
            rows,
            ..self
        }
    }
}

/// Where tiles go in a panel.
struct MapLayout {
    grid: Grid,
    shape: Grid,
    tile: Size,
}

impl MapLayout {
    fn new(grid: Grid, room: Size) -> Self {
        let folds = (1..=DEFAULT_TILE.width)
            .rev()
            .map(|width| grid.folded(room.width / width));
        let shape = folds
            .filter(|_| grid.rows <= MAX_FOLDED_ROWS)
            .find(|shape| shape.rows <= room.height)
            .unwrap_or(grid);
        let width = (room.width / shape.columns).clamp(1, MAX_TILE.width);
        let height = (room.height / shape.rows).clamp(1, MAX_TILE.height.min(width.div_ceil(2)));
        Self {
            grid,
            shape,
            tile: Size::new(width, height),
        }
    }

    fn size(&self) -> Size {
        Size::new(
            self.shape.columns.saturating_mul(self.tile.width),
            self.shape.rows.saturating_mul(self.tile.height),
        )
    }

    /// Counted from the map's top left.
    fn place(&self, area: canvas::Rect) -> Rect {
        let unit = self.grid.unit;
        let across =
            |x: u16| to_u16(u32::from(x) * u32::from(self.tile.width) / u32::from(unit.width));
        let down =
            |y: u16| to_u16(u32::from(y) * u32::from(self.tile.height) / u32::from(unit.height));
        let (x, y, band_width) = (
            across(area.origin.x),
            down(area.origin.y),
            self.size().width,
        );
        let band_top = (x / band_width)
            .saturating_mul(self.grid.rows.saturating_add(1))
            .saturating_mul(self.tile.height);
        Rect::new(
            x % band_width,
            y.saturating_add(band_top),
            across(area.right()) - x,
            down(area.bottom()) - y,
        )
    }
}

/// The panel that shows a figure in every tile.
pub(in crate::dashboard) fn size(status: &Status) -> Size {
    let mut grid = Grid::of(status);
    if grid.rows <= MAX_FOLDED_ROWS {
        grid = grid.folded(16);
    }
    let width = grid
        .columns
        .saturating_mul(DEFAULT_TILE.width)
        .saturating_add(3);
    Size::new(width.max(28), grid.rows.saturating_add(2))
}

pub(in crate::dashboard) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let room = Size::new(area.width.saturating_sub(3), area.height.saturating_sub(2));
    let map_layout = MapLayout::new(Grid::of(&app.status), room);
    let size = map_layout.size();
    let footnote = if size.width > room.width || size.height > room.height {
        Line::from("part of the wall")
    } else {
        legend(app)
    };
    let mut inside = Panel::of(Page::Wall)
        .note(app.map_reading.map_or("state", Reading::name))
        .footnote(footnote)
        .draw(area, buffer);
    cut_left(&mut inside, 1);
    let map = centre(inside, size);

    // A map too large for the panel keeps the selected tile in view.
    let focus = app
        .selected_tile()
        .map(|tile| map_layout.place(tile.area))
        .unwrap_or_default();
    let start =
        |focus: u16, visible: u16, all: u16| focus.saturating_sub(visible / 2).min(all - visible);
    let window = Rect {
        x: start(focus.x, map.width, size.width),
        y: start(focus.y, map.height, size.height),
        ..map
    };
    let spaced = map_layout.tile.width >= 3;
    for (index, tile) in app.status.tiles.iter().enumerate() {
        let mut place = map_layout.place(tile.area);
        place.width = place.width.saturating_sub(u16::from(spaced));
        let mut place = place.intersection(window);
        if !place.is_empty() {
            (place.x, place.y) = (place.x - window.x + map.x, place.y - window.y + map.y);
            draw_tile(app, tile, index == app.selected, spaced, place, buffer);
        }
    }
}

fn legend(app: &App) -> Line<'static> {
    match app.map_reading {
        Some(reading)
            if app.palette != Palette::Plain
                && app
                    .status
                    .tiles
                    .iter()
                    .any(|tile| reading.of(tile).is_some()) =>
        {
            let (low, ramp, high) = reading.scale();
            let steps = ramp.colours().map(|colour| "■".fg(colour));
            [format!("{low} ").into()]
                .into_iter()
                .chain(steps)
                .chain([format!(" {high}").into()])
                .collect()
        }
        _ => Line::default(),
    }
}

fn draw_tile(
    app: &App,
    tile: &TileStatus,
    selected: bool,
    spaced: bool,
    mut area: Rect,
    buffer: &mut Buffer,
) {
    let plain = app.palette == Palette::Plain;
    let (labels, fill) = appearance(app, tile);
    let (foreground, fill) = if selected {
        (theme::UNLIT, theme::BRIGHT)
    } else {
        (theme::BRIGHT, fill)
    };
    let mut draw_edge = |glyph: &str, edge: Rect| {
        Line::from(glyph.repeat(edge.width.into()).fg(fill)).render(edge, buffer);
    };
    let outlined = plain && !selected;
    if area.height >= 3 {
        draw_edge(if outlined { " " } else { "▄" }, cut_top(&mut area, 1));
    }
    if area.height >= 2 {
        draw_edge(if outlined { "─" } else { "▀" }, cut_bottom(&mut area, 1));
    }
    let style = Style::new().fg(foreground).bg(fill);
    buffer.set_style(
        area,
        if selected && plain {
            style.reversed()
        } else {
            style
        },
    );

    // Figures would run into their neighbours' if there were no gap.
    let room = usize::from(if spaced { area.width } else { 1 });
    let with_margin = labels.iter().take(2).find(|text| text.width() < room);
    let value = with_margin.or_else(|| labels.iter().find(|text| text.width() <= room));
    let value = Line::from(value.cloned().unwrap_or_default());
    let lines = if area.height >= 2 && area.width >= 4 {
        let name = match tile.address {
            Some(address) if tile.name.width() > room => address.to_string(),
            _ => elide_start(&tile.name, area.width),
        };
        vec![name.into(), value.bold()]
    } else {
        vec![value]
    };
    let text_area = centre(area, Size::new(area.width, to_u16(lines.len())));
    draw_lines(lines.into_iter().map(Line::centered), text_area, buffer);
}

/// Ways to label a tile, from the longest to the shortest, and its colour.
fn appearance(app: &App, tile: &TileStatus) -> (Vec<String>, Color) {
    let Some(reading) = app.map_reading.filter(|_| tile.state == TileState::Online) else {
        let (symbol, _) = theme::state(tile.state);
        return (
            vec![tile.state.to_string(), symbol.to_owned()],
            theme::state_fill(tile.state),
        );
    };
    let Some(value) = reading.fresh(tile) else {
        return (vec!["–".to_owned()], theme::RAISED);
    };
    let mut labels = reading.labels(value);
    if app.palette == Palette::Plain {
        let shade = ["░", "▒", "▓", "█"][usize::from(reading.severity(value) / 26)];
        labels.push(shade.to_owned());
    }
    (labels, reading.fill(value))
}
