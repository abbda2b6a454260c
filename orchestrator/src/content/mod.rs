//! What the canvas shows at a given time.
//!
//! A layout's [`Programme`] is played on a [`Surface`] by a [`Compositor`], which [`Cue`]s interrupt.
//!
//! ```text
//! ElementSpec -> Scene ------------> PlacedScene ------------> Player ------------> Compositor
//! as written     parsed, its picture typeset for one part of   whose turn it is in  zones, messages,
//!                ready for its LEDs  the canvas                one zone             live pixels
//! ```
//!
//! ```
//! # use std::sync::Arc;
//! # use tilesign_orchestrator::{canvas::*, content::*, time::Moment};
//! let size = Size::new(11, 8);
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
//! assert_eq!(canvas.to_ascii().lines().nth(3), Some("#####.+++++"));
//! # Ok::<(), ContentError>(())
//! ```

mod check;
mod compositor;
mod cue;
mod data;
mod error;
mod font;
mod icon;
mod limit;
mod picture;
mod placed_scene;
mod playlist;
mod scene;
mod spec;
mod specimen;
mod surface;
mod text;
mod timeline;
mod view;
mod warning;

pub use compositor::Compositor;
pub(crate) use compositor::PlayerId;
pub use cue::{Cue, MessageSpec};
pub(crate) use data::{MAX_JSON_BYTES, MAX_VALUES, ValueData, check_value};
pub use error::ContentError;
pub(crate) use error::{excerpt, is_printable};
pub(crate) use font::MAX_FONT_BYTES;
pub(crate) use playlist::{
    DropReason, Message, PreparedAction, ProgrammeBuilder, SceneId, ScheduleRule, WhenFull,
};
pub use playlist::{PreparedCue, Programme, Scheduled};
pub(crate) use spec::TimeWindow;
pub use spec::{
    Align, Color, Deadline, ElementKey, ElementSpec, Fit, KeySetter, ParseValueError, Period,
    PictureData, SceneSpec, Scroll, Speed, Threshold, Transition, VerticalAlign,
};
pub use specimen::Specimen;
pub use surface::Surface;
pub(crate) use text::is_typesetting_stalled;
pub use timeline::TimeOrigin;
pub(crate) use timeline::{MILLISECOND, NEVER, Nanos, SECOND, nanos};
pub use warning::ContentWarning;

pub use crate::compat::content::*;
