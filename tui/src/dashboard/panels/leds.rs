//! LEDs as terminal cells.
//!
//! A cell keeps its colours wherever it can and changes only its glyph, because a change of colour
//! costs as many bytes as seven glyphs.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect as Area;
use ratatui::style::{Color, Style};
use tilesign_orchestrator::canvas::{Canvas, Pixel, Point, Rect, Size};
use tilesign_orchestrator::status::{TileState, TileStatus};

use crate::dashboard::app::App;
use crate::dashboard::theme::{self, Palette};
use crate::dashboard::viewport::Scale;

/// Half way between [`Pixel::DIM`] and white.
const FULL_FROM: u8 = 0xC0;
/// Without colour, anything fainter is better left dark.
const VISIBLE_FROM: u8 = 0x30;

/// The braille pattern with the chosen dots of its two columns and four rows; a space for none.
pub(super) fn braille(mut raised: impl FnMut(u16, u16) -> bool) -> char {
    const DOTS: [(u16, u16); 8] = [
        (0, 0),
        (0, 1),
        (0, 2),
        (1, 0),
        (1, 1),
        (1, 2),
        (0, 3),
        (1, 3),
    ];
    let bits = DOTS
        .iter()
        .rfold(0, |bits, &(x, y)| bits << 1 | u32::from(raised(x, y)));
    char::from_u32(0x2800 + bits)
        .filter(|_| bits != 0)
        .unwrap_or(' ')
}

/// What one dot of the picture stands for.
#[derive(Clone, Copy, Default)]
struct Dot<'a> {
    pixel: Pixel,
    /// None in a gap between tiles.
    tile: Option<&'a TileStatus>,
}

pub(super) struct Leds<'a> {
    picture: &'a Canvas,
    /// The tile behind each LED, row by row.
    tiles: Vec<Option<&'a TileStatus>>,
    size: Size,
    scale: Scale,
    palette: Palette,
}

impl<'a> Leds<'a> {
    pub(super) fn new(app: &'a App, scale: Scale) -> Self {
        let size = app.status.canvas;
        let mut tiles = vec![None; size.area()];
        for tile in &app.status.tiles {
            let columns =
                usize::from(tile.area.origin.x)..usize::from(tile.area.right().min(size.width));
            let rows = tiles.chunks_mut(usize::from(size.width.max(1)));
            for row in rows
                .skip(tile.area.origin.y.into())
                .take(tile.area.size.height.into())
            {
                row.get_mut(columns.clone())
                    .unwrap_or_default()
                    .fill(Some(tile));
            }
        }
        Self {
            picture: &app.picture,
            tiles,
            size,
            scale,
            palette: app.palette,
        }
    }

    /// Draws the part of the canvas in `window`.
    pub(super) fn draw(&self, window: Rect, area: Area, buffer: &mut Buffer) {
        let (across, down) = self.scale.dots_per_cell();
        for position in area.positions() {
            let (column, row) = (position.x - area.x, position.y - area.y);
            let dot = |x, y| self.dot(window, column * across + x, row * down + y);
            let (glyph, style) = match dot(across / 2, down / 2).tile.map(|tile| tile.state) {
                Some(TileState::Offline) => ('╱', Style::new().fg(theme::BAD).bg(theme::FAULT)),
                Some(TileState::Probing) => ('·', Style::new().fg(theme::MUTED).bg(theme::UNLIT)),
                _ => match self.scale {
                    Scale::Braille(_) => {
                        self.braille([0, 1].map(|x| [0, 1, 2, 3].map(|y| dot(x, y))))
                    }
                    Scale::Blocks(_) if self.palette == Palette::Plain => {
                        shaded_blocks(dot(0, 0), dot(0, 1))
                    }
                    Scale::Blocks(_) => self.blocks(dot(0, 0), dot(0, 1)),
                },
            };
            buffer[position].set_char(glyph).set_style(style);
        }
    }

    fn dot(&self, window: Rect, x: u16, y: u16) -> Dot<'a> {
        let corner = |x, y| {
            window
                .origin
                .offset_by(Point::new(self.scale.leds(x), self.scale.leds(y)))
        };
        let (first, next) = (corner(x, y), corner(x + 1, y + 1));
        if !window.contains(first) || first.x >= self.size.width {
            return Dot::default();
        }
        let index = usize::from(first.y) * usize::from(self.size.width) + usize::from(first.x);
        let tile = self.tiles.get(index).copied().flatten();
        let pixel = match self.scale {
            // Large LEDs stand apart, as real ones do.
            Scale::Blocks(side @ 3..) if x % side == side - 1 || y % side == side - 1 => {
                Pixel::BLACK
            }
            Scale::Braille(17..) => {
                self.summary(first, Size::new(next.x - first.x, next.y - first.y))
            }
            _ => self.picture.get(first),
        };
        Dot { pixel, tile }
    }

    /// The brightest of several LEDs, if at least a third are lit. This keeps thin strokes without
    /// filling in the gaps in text.
    fn summary(&self, origin: Point, size: Size) -> Pixel {
        let pixels = || {
            size.points()
                .map(|point| self.picture.get(origin.offset_by(point)))
        };
        let lit = pixels().filter(|pixel| pixel.level() > 0).count();
        let brightest = pixels().max_by_key(|pixel| pixel.level());
        brightest
            .filter(|_| lit * 3 >= size.area())
            .unwrap_or_default()
    }

    fn is_lit(&self, dot: Dot) -> bool {
        dot.pixel.level()
            >= if self.palette == Palette::Plain {
                VISIBLE_FROM
            } else {
                1
            }
    }

    fn colour(&self, dot: Dot) -> Color {
        if self.is_lit(dot) {
            self.palette
                .led(dot.pixel, dot.tile.and_then(|tile| tile.depth))
        } else {
            backdrop(dot.tile)
        }
    }

    fn blocks(&self, top: Dot, bottom: Dot) -> (char, Style) {
        let (upper, lower) = (self.colour(top), self.colour(bottom));
        let (glyph, foreground, background) = match (self.is_lit(top), self.is_lit(bottom)) {
            (false, false) if upper == lower => (' ', theme::ACCENT, upper),
            (true, true) if upper == lower => ('█', upper, theme::UNLIT),
            (false, true) => ('▄', lower, upper),
            _ => ('▀', upper, lower),
        };
        (glyph, Style::new().fg(foreground).bg(background))
    }

    /// A cell has one colour, that of its brightest dot. Beside that, much fainter dots are thinned
    /// to a chequerboard.
    fn braille(&self, dots: [[Dot; 4]; 2]) -> (char, Style) {
        let all = dots.as_flattened();
        let brightest = all
            .iter()
            .copied()
            .max_by_key(|dot| dot.pixel.level())
            .unwrap_or_default();
        let peak = u16::from(brightest.pixel.level());
        let glyph = braille(|x, y| {
            let dot = dots[usize::from(x)][usize::from(y)];
            let level = u16::from(dot.pixel.level());
            self.is_lit(dot) && (level * 4 >= peak * 3 || (level * 4 >= peak && (x + y) % 2 == 0))
        });
        let foreground = if self.is_lit(brightest) {
            self.colour(brightest)
        } else {
            theme::ACCENT
        };
        let tile = all.iter().find_map(|dot| dot.tile);
        let style = Style::new().fg(foreground).bg(backdrop(tile));
        let faint = self.palette == Palette::Plain && glyph != ' ' && peak < FULL_FROM.into();
        (glyph, if faint { style.dim() } else { style })
    }
}

fn backdrop(tile: Option<&TileStatus>) -> Color {
    match tile.map(|tile| tile.state) {
        Some(TileState::Asleep) => theme::ASLEEP,
        Some(_) => theme::UNLIT,
        None => theme::BACKGROUND,
    }
}

/// Half blocks without colour: dim is a shade, or the faint attribute for half a cell.
fn shaded_blocks(top: Dot, bottom: Dot) -> (char, Style) {
    let strength = |dot: Dot| match dot.pixel.level() {
        0..VISIBLE_FROM => 0,
        VISIBLE_FROM..FULL_FROM => 1,
        FULL_FROM.. => 2,
    };
    let plain = Style::new();
    match (strength(top), strength(bottom)) {
        (0, 0) => (' ', plain),
        (2, 2) => ('█', plain),
        (2, _) => ('▀', plain),
        (_, 2) => ('▄', plain),
        (1, 0) => ('▀', plain.dim()),
        (0, 1) => ('▄', plain.dim()),
        _ => ('▒', plain),
    }
}
