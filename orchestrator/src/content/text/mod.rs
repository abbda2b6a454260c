//! Text: from markup, through the filling of its fields, to glyphs in lines.

mod block;
mod markup;
mod template;
mod typesetter;

pub(super) use self::block::{TextBlock, unpack_glyphs};
pub(super) use self::template::{StyledText, Template};
pub(super) use self::typesetter::Typesetter;
