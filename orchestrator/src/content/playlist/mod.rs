//! Which scene shows when: turns in a zone, messages over them, and schedules.

mod message;
mod messages;
mod player;
mod programme;
mod schedule;
mod transition;

pub(crate) use self::message::Message;
pub(super) use self::messages::Messages;
pub(crate) use self::messages::{DropReason, WhenFull};
pub(super) use self::player::{Player, RenderContext};
pub(crate) use self::programme::{PreparedAction, ProgrammeBuilder, SceneId};
pub use self::programme::{PreparedCue, Programme};
pub(crate) use self::schedule::ScheduleRule;
pub use self::schedule::Scheduled;
