//! Proportional bitmap faces, in the u8g2 library's packed format.

use std::convert::Infallible;

use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{Dimensions, DrawTarget, Point, Size};
use embedded_graphics::primitives::Rectangle;
use u8g2_fonts::types::{FontColor, VerticalPosition};
use u8g2_fonts::{FontRenderer, fonts};

use super::glyph::Glyph;

/// One size and weight. Its glyphs stay packed until one is asked for.
#[derive(Debug)]
pub(super) struct U8g2Font(FontRenderer);

macro_rules! faces {
    ($($face:ident $font:ident;)+) => {
        $(pub(super) static $face: U8g2Font = U8g2Font(FontRenderer::new::<fonts::$font>());)+
    };
}

faces! {
    TINY_5            u8g2_font_tiny5_t_all;
    HELVETICA_8       u8g2_font_helvR08_te;
    HELVETICA_12      u8g2_font_helvR12_te;
    HELVETICA_BOLD_8  u8g2_font_helvB08_te;
    HELVETICA_BOLD_10 u8g2_font_helvB10_te;
    HELVETICA_BOLD_12 u8g2_font_helvB12_te;
    HELVETICA_BOLD_14 u8g2_font_helvB14_te;
    HELVETICA_BOLD_18 u8g2_font_helvB18_te;
    HELVETICA_BOLD_24 u8g2_font_helvB24_te;
    SAMIM_10          u8g2_font_samim_10_t_all;
    BOUTIQUE_7        u8g2_font_boutique_bitmap_7x7_t_all;
    BOUTIQUE_9        u8g2_font_boutique_bitmap_9x9_t_all;
}

impl U8g2Font {
    /// The glyph, spaced as it was designed.
    pub(super) fn glyph(&self, letter: char) -> Option<Glyph> {
        let glyph = self.draw(letter)?;
        let columns = match letter {
            '0'..='9' => Glyph::digit_columns(|digit| self.draw(digit)),
            _ if glyph.rects.is_empty() && letter != ' ' => return None,
            _ => glyph.columns(),
        };
        let advance = glyph.advance;
        Some(glyph.advancing(advance, columns))
    }

    /// The glyph of a CJK face, whose ideographs then end `drop` rows below the baseline.
    pub(super) fn cjk_glyph(&self, letter: char, drop: i16) -> Option<Glyph> {
        let glyph = self.draw(letter).filter(|glyph| !glyph.rects.is_empty())?;
        // The font declares a box larger than its ideographs, so a full one is measured instead.
        let bottom = self.draw('國')?.rows().end;
        Some(glyph.moved(0, drop - bottom).trimmed(1))
    }

    fn draw(&self, letter: char) -> Option<Glyph> {
        let mut pixels = PixelCollector::default();
        let on = FontColor::Transparent(BinaryColor::On);
        let baseline = VerticalPosition::Baseline;
        let drawn = (self.0).render(letter, Point::zero(), baseline, on, &mut pixels);
        Some(Glyph {
            advance: drawn.ok()?.advance.x.try_into().ok()?,
            ..Glyph::from_pixels(pixels.0)
        })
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
