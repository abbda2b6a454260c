//! What the layout's schedules ask for, and since when.

use std::time::Duration;

use crate::content::{Nanos, Programme, Scheduled, nanos};
use crate::time::Moment;

const SECOND: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);
/// Schedules repeat each week.
const MINUTES_IN_WEEK: u32 = 7 * 24 * 60;
/// The edge of a schedule that never changes. Only a setting from a version 1 state file is older.
const LONG_AGO: Duration = SECOND;

/// The edges are worked out from the clock, and not remembered. So a reload, a restart and another
/// host all find the same ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ScheduleEdges {
    pub scheduled: Scheduled,
    /// When the scheduled brightness began, on the wall clock.
    pub brightness_since: Nanos,
    pub asleep_since: Nanos,
}

impl ScheduleEdges {
    pub(super) fn find(programme: &Programme, now: Moment) -> Self {
        let at = |wall| programme.scheduled(Moment { wall, ..now });
        let scheduled = at(now.wall);
        let mut edges = Self {
            scheduled,
            ..Self::default()
        };
        if scheduled.brightness.is_some() {
            edges.brightness_since =
                last_edge(now.wall, |wall| at(wall).brightness != scheduled.brightness);
        }
        if scheduled.asleep {
            edges.asleep_since = last_edge(now.wall, |wall| !at(wall).asleep);
        }
        edges
    }
}

/// The second after the last one at which the schedule `differs` from what it is `now`.
fn last_edge(now: Duration, differs: impl Fn(Duration) -> bool) -> Nanos {
    let now = Duration::from_secs(now.as_secs());
    let mut minutes = (1..=MINUTES_IN_WEEK).filter_map(|back| now.checked_sub(MINUTE * back));
    let edge = minutes.find(|&wall| differs(wall)).and_then(|minute| {
        let mut seconds = (0..60).map(|second| minute + SECOND * second);
        Some(seconds.rfind(|&wall| differs(wall))? + SECOND)
    });
    nanos(edge.unwrap_or(LONG_AGO))
}
