//! Text: from markup, through the filling of its fields, to glyphs in lines.
//!
//! ```text
//! Template -> StyledText -> Letters ----> ShapedText -> Lines ---------> TextBlock
//! tags and    fields        directions    glyphs of     broken, and in   placed in
//! fields      filled in     resolved      one font      the order seen   its box
//! ```
//!
//! A [`Typesetter`] takes styled text to a block, trying fonts on the way. It depends on nothing
//! but its arguments. [`PlacedText`] calls it again whenever a template reads differently.

mod background;
mod block;
mod joining;
mod letters;
mod lines;
mod markup;
mod placed_text;
mod shaper;
mod styled;
mod template;
mod typesetter;
mod warning;

pub(crate) use self::background::is_typesetting_stalled;
pub(super) use self::markup::fonts_in_tags;
pub(super) use self::placed_text::{PlacedText, Typesetting};
pub(super) use self::template::Template;
pub(super) use self::typesetter::Typesetter;
pub(super) use self::warning::TextWarning;
