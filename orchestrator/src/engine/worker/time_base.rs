//! Tells the chips of a bus the shared time, four times a second.
//!
//! A mark is broadcast, and then the time at which it ended. The host knows that time only as well
//! as the system call brackets the transfer, so a mark that was held up is sent again.

use std::time::Duration;

use crate::bus::{BusError, wire_time};
use crate::chip::xmega::broadcast;
use crate::engine::io::Port;
use crate::time::Moment;
use crate::units::Rates;

const INTERVAL: Duration = Duration::from_millis(250);
const MAX_MARKS: usize = 4;
/// Slack is the time that a mark's system call takes beyond its wire time. With this much more than
/// usual the mark is sent again, and with the larger figure even the last try is not reported.
const GOOD_SLACK: Duration = Duration::from_micros(80);
const USABLE_SLACK: Duration = Duration::from_micros(300);
/// A change in the wall clock's offset this large is a step, and not NTP's gradual correction.
const MIN_CLOCK_JUMP: Duration = Duration::from_millis(2);

#[derive(Debug, Default)]
pub(super) struct TimeBroadcaster {
    pub next_due: Duration,
    tag: u16,
    /// The least slack seen lately.
    usual_slack: Option<Duration>,
    /// The rates and the wall clock's offset from uptime, as last reported.
    reported: Option<(Rates, Duration)>,
}

impl TimeBroadcaster {
    /// Whether a round is due: by the interval, or because the time base itself has changed.
    pub(super) fn begin_round(&mut self, now: Moment, rates: Rates) -> bool {
        let offset = now.wall.saturating_sub(now.uptime);
        let unchanged = self
            .reported
            .is_some_and(|(reported_rates, reported_offset)| {
                reported_rates == rates && reported_offset.abs_diff(offset) < MIN_CLOCK_JUMP
            });
        if unchanged && now.uptime < self.next_due {
            return false;
        }
        self.reported = Some((rates, offset));
        self.next_due = now.uptime + INTERVAL;
        true
    }

    /// Sends a mark and its time to a segment's `group` address.
    pub(super) fn send(&mut self, group: &mut Port, rates: Rates) -> Result<(), BusError> {
        let on_the_wire = wire_time(broadcast::ONE_WORD_CLOCKS, group.bus().clock_hz());
        let mut usual = Duration::ZERO;
        for marks in 1..=MAX_MARKS {
            self.tag = self.tag.wrapping_add(1);
            group.prepare(broadcast::ONE_WORD_CLOCKS)?;
            let before = group.now();
            broadcast::mark(group, self.tag)?;
            let after = group.now();

            let slack = after.uptime.saturating_sub(before.uptime + on_the_wire);
            usual = self.usual_slack.map_or(slack, |usual| usual.min(slack));
            let is_last = marks == MAX_MARKS;
            if slack <= usual + if is_last { USABLE_SLACK } else { GOOD_SLACK } {
                // It creeps up, so that one lucky call does not set the standard for ever.
                self.usual_slack = Some(usual + Duration::from_micros(1));
                // The slack may lie on either side of the transfer.
                let ended = after.wall.saturating_sub(slack / 2);
                return broadcast::report_time(group, self.tag, ended, rates);
            }
        }
        self.usual_slack = Some(usual + USABLE_SLACK);
        Ok(())
    }
}
