//! Chooses what a scene leaves open: the font, the line breaks and whether to scroll.

use super::block::{LineBreaks, TextBlock};
use super::template::StyledText;
use crate::canvas::Size;
use crate::content::font::Font;
use crate::content::spec::Scroll;

/// The height of the smallest font. Lines that would get less are not stacked.
const MIN_LINE_HEIGHT: i32 = 6;

/// Text is not shrunk below this to make it fit: under it there is no Chinese or Japanese.
const MIN_AUTO_HEIGHT: i32 = 7;
/// On a tall sign, still text of this height reads better than a few huge letters going past.
const LEGIBLE_HEIGHT: i32 = 13;

/// Sets text for one area.
#[derive(Clone, Debug)]
pub(in crate::content) struct Typesetter {
    pub size: Size,
    pub font: Option<Font>,
    pub scroll: Scroll,
    pub wrap: Option<bool>,
}

impl Typesetter {
    /// The font of one line that is too long to stand still.
    pub(in crate::content) fn ticker_font(font: Option<&Font>, height: u16) -> &Font {
        font.unwrap_or(&Font::up_to(height.into())[0])
    }

    /// Typesets `styled` into `block`, and returns which way it should move.
    pub(in crate::content) fn set(&self, styled: &StyledText, block: &mut TextBlock) -> Scroll {
        let (width, height) = (i32::from(self.size.width), i32::from(self.size.height));
        let sideways = matches!(self.scroll, Scroll::Left | Scroll::Right);
        let upright = matches!(self.scroll, Scroll::Up | Scroll::Down);
        let wrap = !sideways && self.wrap.unwrap_or(upright);
        let breaks = if wrap {
            LineBreaks::Wrapped(width)
        } else {
            LineBreaks::AsWritten
        };

        let lines = i32::try_from(styled.text().lines().count()).map_or(i32::MAX, |n| n.max(1));
        let stacked = height / lines >= self.font.as_ref().map_or(MIN_LINE_HEIGHT, Font::height);
        let line_room = if stacked { height / lines } else { height };

        if self.font.is_none() && !sideways && stacked {
            let fonts = Font::up_to(line_room);
            let lowest = if wrap { 0 } else { line_room / 2 };
            let lowest = lowest.clamp(MIN_AUTO_HEIGHT, LEGIBLE_HEIGHT);
            let lowest = lowest.min(fonts[0].height());
            let mut fonts = fonts.iter().take_while(|font| font.height() >= lowest);
            if fonts.any(|font| block.fits(styled, font, breaks, (width, height))) {
                return if upright { self.scroll } else { Scroll::None };
            }
        }

        // Wrapped text that has to roll is easier to follow with two lines in view.
        let room = if wrap {
            (height / 2).max(height.min(8))
        } else {
            line_room
        };
        let font = self.font.as_ref().unwrap_or(&Font::up_to(room)[0]);
        block.set(styled, font, breaks);
        let too_tall = block.has_several_lines() && block.height() > height;
        let scroll = match self.scroll {
            Scroll::Auto if !wrap && block.width() > width => Scroll::Left,
            Scroll::Auto if too_tall => Scroll::Up,
            Scroll::Auto => Scroll::None,
            chosen => chosen,
        };
        if too_tall && matches!(scroll, Scroll::Left | Scroll::Right) {
            block.set(styled, font, LineBreaks::OneLine);
        }
        scroll
    }
}
