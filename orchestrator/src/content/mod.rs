//! What the canvas shows at a given time.
//!
//! A layout's [`Programme`] is played on a [`Surface`] by a [`Compositor`], which [`Cue`]s interrupt.
//!
//! ```text
//! SceneSpec -> Scene ------------> Staged -----------------> Player ------------> Compositor
//! as written   parsed and decoded  typeset and dithered for  whose turn it is in  zones, messages,
//!                                  one part of the canvas    one zone             live pixels
//! ```
//!
//! ```
//! # use std::sync::Arc;
//! # use tilesign_orchestrator::{canvas::*, content::*, time::Moment};
//! let size = Size::new(9, 8);
//! let tile = (Rect::new(Point::default(), size), Depth::ThreeLevels);
//! let surface = Arc::new(Surface::new(size, vec![tile]));
//! let programme = Programme::default();
//! let cue = programme.prepare(Cue::message(SceneSpec::text("H[dim]H")), &surface)?;
//!
//! let now = Moment::default();
//! let mut compositor = Compositor::new(programme, surface, TimeOrigin::Start(now));
//! compositor.apply(cue, now)?;
//! let mut canvas = Canvas::new(size);
//! compositor.render(now, &mut canvas);
//! assert_eq!(canvas.to_ascii().lines().nth(3), Some("####.++++"));
//! # Ok::<(), ContentError>(())
//! ```

mod compositor;
mod cue;
mod error;
mod font;
mod messages;
mod picture;
mod player;
mod programme;
mod scene;
mod schedule;
mod spec;
mod staged;
mod surface;
mod text;
mod timeline;
mod transition;
mod values;
mod view;
mod words;

pub use compositor::Compositor;
pub use cue::Cue;
pub use error::ContentError;
pub(crate) use font::MAX_FONT_BYTES;
pub(crate) use programme::Draft;
pub use programme::{PreparedCue, Programme};
pub use schedule::Scheduled;
pub(crate) use schedule::{Rule, Window};
pub use spec::{PictureData, SceneSpec};
pub use surface::Surface;
pub use timeline::TimeOrigin;
pub use words::{
    Align, Color, Deadline, Fit, ParseValueError, Period, Scroll, Speed, Transition, VerticalAlign,
};

pub use crate::compat::content::*;
