//! The fonts that come with the program. Their glyphs stay packed until one is asked for.

use std::convert::Infallible;

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::MonoFont;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{Dimensions, DrawTarget, OriginDimensions, Point, Size};
use embedded_graphics::primitives::Rectangle;
use embedded_graphics_unicodefonts as misc_fixed;
use u8g2_fonts::types::{FontColor, VerticalPosition};
use u8g2_fonts::{FontRenderer, fonts};

use super::glyph::Glyph;

static CJK_7: FontRenderer = FontRenderer::new::<fonts::u8g2_font_boutique_bitmap_7x7_t_all>();
static CJK_9: FontRenderer = FontRenderer::new::<fonts::u8g2_font_boutique_bitmap_9x9_t_all>();

/// One size of misc-fixed, spaced proportionally, and the CJK glyphs that go with it.
pub(super) struct BuiltinFont {
    pub name: &'static str,
    pub height: i16,
    /// Rows above the baseline.
    pub ascent: i16,
    /// Blank columns after each glyph.
    gap: i16,
    latin: fn() -> MonoFont<'static>,
    cjk: Option<Cjk>,
}

struct Cjk {
    font: &'static FontRenderer,
    scale: i16,
    /// Rows of an ideograph that lie below the baseline.
    drop: i16,
}

/// Name, height, ascent, gap, font, and the CJK font with its scale and drop.
macro_rules! sizes {
    ($($name:literal $height:literal $ascent:literal $gap:literal $latin:ident $cjk:expr;)+) => {
        [$(BuiltinFont {
            name: $name,
            height: $height,
            ascent: $ascent,
            gap: $gap,
            latin: || misc_fixed::$latin,
            cjk: match $cjk {
                Some((font, scale, drop)) => Some(Cjk { font, scale, drop }),
                None => None,
            },
        }),+]
    };
}

/// From the lowest up. Of two with one height, the later is the default.
pub(super) static BUILTINS: [BuiltinFont; 10] = sizes! {
    "4x6"        6  5 1 MONO_4X6       None;
    "5x7"        7  6 1 MONO_5X7       Some((&CJK_7, 1, 1));
    "5x8"        8  7 1 MONO_5X8       Some((&CJK_7, 1, 0));
    "6x10"      10  8 1 MONO_6X10      Some((&CJK_9, 1, 1));
    "6x13"      13 11 1 MONO_6X13      Some((&CJK_9, 1, 0));
    "7x14"      14 12 1 MONO_7X14      Some((&CJK_7, 2, 2));
    "7x14-bold" 14 12 1 MONO_7X14_BOLD Some((&CJK_7, 2, 2));
    "9x15"      15 12 2 MONO_9X15      Some((&CJK_7, 2, 2));
    "9x15-bold" 15 12 1 MONO_9X15_BOLD Some((&CJK_7, 2, 2));
    "10x20"     20 16 2 MONO_10X20     Some((&CJK_9, 2, 2));
};

impl BuiltinFont {
    /// The tallest that is no taller than `height`.
    pub(super) fn for_height(height: i16) -> &'static Self {
        let fitting = BUILTINS.iter().rfind(|builtin| builtin.height <= height);
        fitting.unwrap_or(&BUILTINS[0])
    }

    pub(super) fn glyph(&self, letter: char) -> Option<Glyph> {
        match letter {
            ' ' => Some(Glyph::default().spaced(0, (self.height + 1) / 4, 0)),
            // Hebrew and Arabic, set from left to right, would read backwards.
            '\u{590}'..='\u{8FF}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFF}' => None,
            // What these fonts keep at private-use codes is not what the sender meant.
            _ if ('\u{E000}'..='\u{F8FF}').contains(&letter) => None,
            _ => self.latin(letter).or_else(|| self.cjk(letter)),
        }
    }

    /// A hollow box, for a character that nothing else can stand for.
    pub(super) fn replacement(&self) -> Glyph {
        let (width, height) = (self.height / 2, self.ascent * 6 / 7);
        let cell = (0..width).flat_map(|x| (1..=height).map(move |up| (x, -up)));
        let edge = cell.filter(|&(x, y)| x == 0 || x == width - 1 || y == -1 || y == -height);
        Glyph::from_pixels(edge.collect()).spaced(0, width, self.gap)
    }

    fn latin(&self, letter: char) -> Option<Glyph> {
        let glyph = self.cell(letter)?;
        let (left, right, gap) = match letter {
            // Digits share one width, so that a clock does not shift as they change.
            '0'..='9' => {
                let digits = || ('0'..='9').filter_map(|digit| self.cell(digit));
                let left = digits().map(|digit| digit.left()).min()?;
                (left, digits().map(|digit| digit.right()).max()?, self.gap)
            }
            // Lines and blocks join up with their neighbours.
            '\u{2500}'..='\u{259F}' => {
                let width = (self.latin)().character_size.width;
                (0, width.try_into().ok()?, 0)
            }
            _ if glyph.rects.is_empty() => return None,
            _ => (glyph.left(), glyph.right(), self.gap),
        };
        Some(glyph.spaced(left, right, gap))
    }

    /// A character as it lies in its fixed-width cell.
    fn cell(&self, letter: char) -> Option<Glyph> {
        let font = (self.latin)();
        let index = font.glyph_mapping.index(letter);
        if index == font.glyph_mapping.index(char::MAX) {
            return None;
        }
        let index = u32::try_from(index).ok()?;
        let cell = font.character_size;
        let per_row = font.image.size().width / cell.width;
        let corner =
            Point::zero() + cell.component_mul(Size::new(index % per_row, index / per_row));
        let width = i16::try_from(cell.width).ok()?;
        let is_lit = |&(x, y): &(i16, i16)| {
            font.image.pixel(corner + Point::new(x.into(), y.into())) == Some(BinaryColor::On)
        };
        let points = (0..self.height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Some(Glyph::from_pixels(points.filter(is_lit).collect()).moved(0, -self.ascent))
    }

    fn cjk(&self, letter: char) -> Option<Glyph> {
        let Cjk { font, scale, drop } = *self.cjk.as_ref()?;
        let draw = |letter: char| {
            let (mut pixels, on) = (
                PixelCollector::default(),
                FontColor::Transparent(BinaryColor::On),
            );
            let baseline = VerticalPosition::Baseline;
            (font.render(letter, Point::zero(), baseline, on, &mut pixels)).ok()?;
            (!pixels.0.is_empty()).then(|| Glyph::from_pixels(pixels.0).enlarged(scale))
        };
        let glyph = draw(letter)?;
        // The font declares a box larger than its ideographs, so a full one is measured instead.
        let full = draw('國')?;
        let (left, right) = (glyph.left(), glyph.right());
        Some((glyph.moved(0, drop - full.bottom())).spaced(left, right, scale))
    }
}

/// Collects the pixels that a font draws.
#[derive(Default)]
struct PixelCollector(Vec<(i16, i16)>);

impl Dimensions for PixelCollector {
    fn bounding_box(&self) -> Rectangle {
        Rectangle::with_center(Point::zero(), Size::new_equal(128))
    }
}

impl DrawTarget for PixelCollector {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = embedded_graphics::Pixel<BinaryColor>>,
    {
        let narrow = |point: Point| Some((point.x.try_into().ok()?, point.y.try_into().ok()?));
        (self.0).extend(pixels.into_iter().filter_map(|pixel| narrow(pixel.0)));
        Ok(())
    }
}
