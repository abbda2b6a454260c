//! What the canvas shows at a given time.
//!
//! A layout's [`Programme`] is played on a [`Surface`] by a [`Director`], which [`Cue`]s interrupt.

mod cue;
mod director;
mod error;
mod programme;
mod spec;
mod surface;
mod words;

pub use cue::Cue;
pub use director::{Anchor, Director, Scheduled};
pub use error::ContentError;
pub use programme::{PreparedCue, Programme};
pub use spec::{PictureData, SceneSpec};
pub use surface::Surface;
pub use words::{
    Align, BadWord, Color, Deadline, Fit, Period, Scroll, Speed, Transition, VerticalAlign,
};
