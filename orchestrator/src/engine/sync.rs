//! Tells the chips of a bus the shared time, four times a second.
//!
//! A mark is broadcast, and then the time at which it ended. The host knows that time only as well
//! as the system call brackets the transfer, so a mark that was held up is sent again.

use std::time::Duration;

use super::link::Link;
use super::mux::Segment;
use crate::bus::{BusError, wire_time};
use crate::chip::xmega::broadcast;
use crate::time::Moment;
use crate::units::Rates;

const INTERVAL: Duration = Duration::from_millis(250);
const MOST_MARKS: usize = 4;
/// Slack beyond the usual at which a mark is sent again, and at which it is not worth reporting.
const GOOD_SLACK: Duration = Duration::from_micros(80);
const USABLE_SLACK: Duration = Duration::from_micros(300);
/// A change in the wall clock's offset that is no slewing.
const JUMP: Duration = Duration::from_millis(2);

#[derive(Debug, Default)]
pub(super) struct Timekeeper {
    pub next_due: Duration,
    tag: u16,
    /// The least time that a mark's system call has lately taken beyond its wire time.
    usual_slack: Option<Duration>,
    /// The rates and the wall clock's offset from uptime, as last reported.
    reported: Option<(Rates, Duration)>,
}

impl Timekeeper {
    /// Whether a round is due: by the interval, or because the time base itself has changed.
    pub(super) fn begin_round(&mut self, now: Moment, rates: Rates) -> bool {
        let offset = now.wall.saturating_sub(now.uptime);
        let unchanged = self
            .reported
            .is_some_and(|(reported_rates, reported_offset)| {
                reported_rates == rates && reported_offset.abs_diff(offset) < JUMP
            });
        if unchanged && now.uptime < self.next_due {
            return false;
        }
        self.reported = Some((rates, offset));
        self.next_due = now.uptime + INTERVAL;
        true
    }

    pub(super) fn report(
        &mut self,
        link: &mut Link,
        segment: Segment,
        rates: Rates,
    ) -> Result<(), BusError> {
        let Some(group) = link.spec().group_address else {
            return Ok(());
        };
        let on_the_wire = wire_time(broadcast::ONE_WORD_CLOCKS, link.spec().clock_hz);
        let mut usual = Duration::ZERO;
        for marks in 1..=MOST_MARKS {
            self.tag = self.tag.wrapping_add(1);
            link.prepare(segment, broadcast::ONE_WORD_CLOCKS)?;
            let before = link.now();
            broadcast::mark(&mut link.port(segment, group), self.tag)?;
            let after = link.now();

            let slack = after.uptime.saturating_sub(before.uptime + on_the_wire);
            usual = self.usual_slack.map_or(slack, |usual| usual.min(slack));
            if slack
                <= usual
                    + if marks == MOST_MARKS {
                        USABLE_SLACK
                    } else {
                        GOOD_SLACK
                    }
            {
                // It creeps up, so that one lucky call does not set the standard for ever.
                self.usual_slack = Some(usual + Duration::from_micros(1));
                // The slack may lie on either side of the transfer.
                let ended = after.wall.saturating_sub(slack / 2);
                return broadcast::report_time(
                    &mut link.port(segment, group),
                    self.tag,
                    ended,
                    rates,
                );
            }
        }
        self.usual_slack = Some(usual + USABLE_SLACK);
        Ok(())
    }
}
