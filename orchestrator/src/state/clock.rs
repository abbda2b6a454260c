//! The time that a sign goes by, when a host's own clock may be unset, behind or about to jump.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::record::{Micros, from_micros, to_micros};
use crate::content::{MILLISECOND, Nanos, SECOND, nanos};
use crate::time::Moment;

/// Much longer than a report takes to arrive, so this only detects a clock that NTP has not set.
pub(crate) const CLOCK_TOLERANCE: Nanos = 3 * SECOND;
/// A smaller change is no step. The two clocks are not read at quite the same instant.
const SMALLEST_STEP: Nanos = SECOND;
/// The start of 2025, which is before this program was written.
const EARLIEST_TIME: Duration = Duration::from_secs(1_735_689_600);

/// Whether a wall clock's reading can be right.
pub(crate) fn is_plausible(wall: Duration) -> bool {
    wall >= EARLIEST_TIME
}

/// A host's clocks, as it reports them to the others.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ClockReading {
    /// The machine's own wall clock.
    pub wall_us: Micros,
    /// See [`SignClock::state_time`].
    pub state_us: Micros,
}

impl ClockReading {
    /// What the same clocks read some time later.
    pub(crate) fn after(self, time: Duration) -> Self {
        let time_us = to_micros(nanos(time));
        Self {
            wall_us: self.wall_us.saturating_add(time_us),
            state_us: self.state_us.saturating_add(time_us),
        }
    }
}

/// Each clock is held as what it read at uptime zero, which changes only when the clock jumps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SignClock {
    own: Nanos,
    /// Another host's clock, which stands in for one that disagrees with it.
    followed: Option<Nanos>,
    /// The clock of the last run, while the wall clock is behind the time at which that was saved.
    carried: Option<Nanos>,
}

fn start_of(now: Moment) -> Nanos {
    nanos(now.wall) - nanos(now.uptime)
}

fn duration(time: Nanos) -> Duration {
    Duration::from_nanos(u64::try_from(time.max(0)).unwrap_or(u64::MAX))
}

/// A report is always late, so of two readings of a clock the later is the better, unless that
/// clock has been set back.
fn best_reading(held: Option<Nanos>, heard: Nanos) -> Nanos {
    held.filter(|held| (-SMALLEST_STEP..MILLISECOND).contains(&(heard - held)))
        .unwrap_or(heard)
}

impl SignClock {
    /// `saved_us` is the state's time when the last run saved it.
    pub(crate) fn new(now: Moment, saved_us: Micros) -> Self {
        let (own, saved) = (start_of(now), from_micros(saved_us) - nanos(now.uptime));
        Self {
            own,
            followed: None,
            carried: (saved > own).then_some(saved),
        }
    }

    /// `now`, with the wall clock that content and schedules go by.
    pub(crate) fn moment(&self, now: Moment) -> Moment {
        let followed = (self.followed).map(|start| duration(start + nanos(now.uptime)));
        Moment {
            wall: followed.unwrap_or(now.wall),
            ..now
        }
    }

    /// The time in which records are given. It is the sign's wall clock, but goes on from the last
    /// run while that clock is behind, as a Pi's is until NTP sets it.
    pub(crate) fn state_time(&self, now: Moment) -> Nanos {
        let carried = self.carried.map(|start| start + nanos(now.uptime));
        carried.unwrap_or_else(|| nanos(self.moment(now).wall))
    }

    /// How far the state's time is ahead of the sign's wall clock.
    pub(crate) fn state_ahead(&self, now: Moment) -> Nanos {
        self.state_time(now) - nanos(self.moment(now).wall)
    }

    pub(crate) const fn is_carried(&self) -> bool {
        self.carried.is_some()
    }

    pub(crate) fn reading(&self, now: Moment) -> ClockReading {
        ClockReading {
            wall_us: to_micros(nanos(now.wall)),
            state_us: to_micros(self.state_time(now)),
        }
    }

    /// Notices that the machine's clock has been set. Returns how far the state's time has jumped,
    /// if any clock has changed.
    pub(crate) fn update(&mut self, now: Moment) -> Option<Nanos> {
        let step = start_of(now) - self.own;
        if step.abs() < SMALLEST_STEP {
            self.own += step;
            return None;
        }
        let before = self.state_start();
        self.own += step;
        (self.followed).take_if(|start| (*start - self.own).abs() <= CLOCK_TOLERANCE);
        self.carried.take_if(|_| is_plausible(now.wall));
        Some(self.state_start() - before)
    }

    /// Agrees on the time with the `others` that are online. The middle one of the clocks that are
    /// set wins, and of two the later, since a clock without NTP falls behind at each power cut.
    /// Returns the same as [`SignClock::update`].
    pub(crate) fn agree(&mut self, others: &[ClockReading], now: Moment) -> Option<Nanos> {
        if others.is_empty() {
            return None;
        }
        let (before, uptime) = (*self, nanos(now.uptime));
        let start = |time_us| from_micros(time_us) - uptime;
        let walls = others.iter().map(|other| start(other.wall_us));
        let mut starts: Vec<_> = walls.chain([self.own]).collect();
        starts.sort_unstable();
        let unset = starts.partition_point(|start| !is_plausible(duration(start + uptime)));
        let is_any_set = unset < starts.len();
        let candidates = &starts[if is_any_set { unset } else { 0 }..];
        let agreed = candidates[candidates.len() / 2];

        let disagrees = (agreed - self.own).abs() > CLOCK_TOLERANCE;
        self.followed = disagrees.then(|| best_reading(self.followed, agreed));
        self.carried = if is_any_set {
            None
        } else {
            let latest = others.iter().map(|other| start(other.state_us)).max();
            let own = before.state_start();
            Some(best_reading(
                Some(own),
                latest.map_or(own, |it| it.max(own)),
            ))
        };
        let has_changed = (self.followed, self.carried) != (before.followed, before.carried);
        has_changed.then(|| self.state_start() - before.state_start())
    }

    fn state_start(&self) -> Nanos {
        self.carried.or(self.followed).unwrap_or(self.own)
    }
}
