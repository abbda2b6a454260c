//! Brightness and sleep by the time of the week.
//!
//! Everything is decided from what the clock on the wall reads now, never from a timer or an edge,
//! so daylight saving and a clock that jumps need no handling of their own.

use jiff::civil::DateTime;

use crate::content::spec::TimeWindow;
use crate::units::Brightness;

/// What the layout's schedules ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scheduled {
    /// None outside every brightness schedule.
    pub brightness: Option<Brightness>,
    /// Whether the sign should be asleep.
    pub asleep: bool,
}

/// One `[[schedule]]` of a layout.
#[derive(Clone, Debug)]
pub(crate) struct ScheduleRule {
    pub when: Vec<TimeWindow>,
    pub brightness: Option<Brightness>,
    pub sleep: Option<bool>,
}

impl Scheduled {
    /// Where rules overlap, the later one wins.
    pub(in crate::content) fn by(rules: &[ScheduleRule], now: DateTime) -> Self {
        let in_force = rules
            .iter()
            .filter(|rule| TimeWindow::any_open(&rule.when, now));
        in_force.fold(Self::default(), |so_far, rule| Self {
            brightness: rule.brightness.or(so_far.brightness),
            asleep: rule.sleep.unwrap_or(so_far.asleep),
        })
    }
}
