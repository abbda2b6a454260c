//! Fonts, which have something to show for every character.
//!
//! ```text
//! Family ------------> Font --------------------> Face -----------> Glyph
//! what a name gives:   one height of line: faces  one design        rectangles
//! a font or a ladder   in the order of fallback   at one size
//! ```

mod bdf;
mod bitmap;
mod cache;
mod chain;
mod encoding;
mod face;
mod family;
mod glyph;
mod installed;
mod ladder;
mod misc_fixed;
mod outline;
mod pcf;
mod script;
mod sheet;
mod sheet_font;
mod u8g2;
mod unifont;

pub(super) use self::chain::Font;
pub(super) use self::face::Face;
pub(crate) use self::family::MAX_FONT_BYTES;
pub(super) use self::family::{Family, FontLibrary};
pub(super) use self::glyph::Glyph;
pub(super) use self::script::{Script, is_emoji, is_mark, needs_shaping, script_of};
pub(super) use self::sheet::Drawing;
