//! Text: from markup, through the words of the moment, to glyphs in lines.

mod arrange;
mod block;
mod clock;
mod markup;
mod template;

pub(super) use arrange::Typesetter;
pub(super) use block::{Block, unpack_glyphs};
pub(super) use clock::Clock;
pub(super) use template::{Template, Words};
