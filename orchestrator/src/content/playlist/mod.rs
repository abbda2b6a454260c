//! Which scene shows when: turns in a zone, messages over them, and schedules.

mod messages;
mod player;
mod programme;
mod schedule;
mod transition;

pub(super) use self::messages::Messages;
pub(super) use self::player::{Player, RenderContext};
pub(super) use self::programme::PreparedAction;
pub use self::programme::{PreparedCue, Programme};
pub(crate) use self::programme::{ProgrammeBuilder, SceneId};
pub(crate) use self::schedule::ScheduleRule;
pub use self::schedule::Scheduled;
