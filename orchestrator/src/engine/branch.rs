//! The chips of one bus, and the order in which they are served.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::easel::Easel;
use super::events::Events;
use super::latch::{self, Latch};
use super::link::Link;
use super::mux::Segment;
use super::report::Reports;
use super::settings::Settings;
use super::stage::Frame;
use super::sync::Timekeeper;
use super::unit::Unit;
use crate::canvas::Canvas;
use crate::chip::Timing;
use crate::layout::BusSpec;
use crate::status::{BusState, Severity};
use crate::units::Rates;

/// How often to repeat the writes that nothing can read back: mux masks, and the order to show.
const REPEAT_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct Branch {
    units: Vec<Unit>,
    groups: Vec<Group>,
    easel: Easel,
    timekeeper: Timekeeper,
    next_repeat: Duration,
    /// The last frame drawn at its due time.
    showing: u64,
    announced: BusState,
}

/// The units of one segment.
struct Group {
    segment: Segment,
    units: Range<usize>,
    /// Its chips may hold drafts that they have not been told to show.
    untold: bool,
}

impl Branch {
    pub(super) fn new(units: Vec<Unit>, now: Duration) -> Self {
        let mut groups: Vec<Group> = Vec::new();
        for members in units.chunk_by(|a, b| a.segment() == b.segment()) {
            let start = groups.last().map_or(0, |group| group.units.end);
            groups.push(Group {
                segment: members[0].segment(),
                units: start..start + members.len(),
                untold: false,
            });
        }
        Self {
            units,
            groups,
            easel: Easel::new(),
            timekeeper: Timekeeper::default(),
            next_repeat: now + REPEAT_INTERVAL,
            showing: 0,
            announced: BusState::Running,
        }
    }

    /// Hands each unit on to `next`, this bus under a new layout. Tiles that are gone go dark.
    pub(super) fn hand_over(
        self,
        link: &mut Link,
        next: Option<(&mut Self, &BusSpec)>,
        events: &Events,
    ) {
        let same_bus = next.as_ref().is_some_and(|(_, spec)| *spec == link.spec());
        let heirs = next.map_or(&mut [][..], |(next, _)| {
            next.announced = self.announced;
            &mut next.units
        });
        for mut unit in self.units {
            match heirs.iter_mut().find(|heir| heir.shares_route(&unit)) {
                Some(heir) if same_bus && heir.is_same_hardware(&unit) => heir.succeed(unit),
                Some(_) => unit.let_go(link),
                None => unit.finish(None, link, events),
            }
        }
        // The new layout may not know of the mux that is open.
        let _ = link.prepare(None, 0);
    }

    pub(super) fn take_settings(&mut self, settings: &Settings) {
        for unit in &mut self.units {
            unit.take_settings(settings);
        }
    }

    /// Draws the frame that is due on every chip that shows at once what it is sent.
    pub(super) fn draw_current(
        &mut self,
        link: &mut Link,
        frame: &Frame,
        rates: Rates,
        events: &Events,
        reports: &Reports,
    ) {
        let now = link.now();
        let blink_lit = rates.blink_is_lit(now.wall);
        if std::mem::replace(&mut self.easel.blink_lit, blink_lit) != blink_lit {
            self.units.iter_mut().for_each(Unit::take_blink_edge);
        }
        for group in self.round(link) {
            for unit in &mut self.units[self.groups[group].units.clone()] {
                if unit.timing() != Timing::Latched && unit.needs(&frame.canvas, now.uptime) {
                    unit.draw(&frame.canvas, &mut self.easel, link, events);
                }
            }
        }
        if std::mem::replace(&mut self.showing, frame.number) != frame.number
            && link.state() == BusState::Running
        {
            link.line().adapter.meter.count_frame(frame.due.uptime);
            reports.buses[link.line().id.0].lock().showing = Arc::clone(&frame.canvas);
        }
    }

    /// Writes a coming frame into the drafts of the latched chips, and says when to show it.
    ///
    /// A segment is told while its channel is open if the frame's own scan is assured. If not, the
    /// scan is chosen once all drafts are written, at the price of a second round of the muxes.
    pub(super) fn draw_ahead(
        &mut self,
        link: &mut Link,
        frame: &Frame,
        rates: Rates,
        events: &Events,
    ) {
        let latch = Latch {
            due: frame.due,
            rates,
            clock_hz: link.spec().clock_hz,
        };
        let began = link.now().uptime;
        let (mut chips_left, mut groups_left) = (self.units.len(), self.groups.len());
        let mut assured = true;

        for group in self.round(link) {
            let group = &mut self.groups[group];
            let transfers = link.transfers();
            for unit in &mut self.units[group.units.clone()] {
                if unit.timing() == Timing::Latched && unit.needs(&frame.canvas, began) {
                    unit.draw(&frame.canvas, &mut self.easel, link, events);
                }
            }
            group.untold |= link.transfers() != transfers;
            chips_left -= group.units.len();
            if group.untold && assured {
                let scan = latch.assured(link.now(), chips_left, groups_left);
                assured = scan.is_some();
                group.untold = scan.is_none_or(|scan| !latch::show(link, group.segment, scan));
            }
            groups_left -= 1;
        }

        let untold = self.groups.iter().filter(|group| group.untold).count();
        if untold > 0 {
            let scan = latch.soonest(link.now(), untold);
            for group in self.round(link) {
                let group = &mut self.groups[group];
                // After a failure here, the next repeat sets it right.
                if std::mem::take(&mut group.untold) {
                    latch::show(link, group.segment, scan);
                }
            }
        }
    }

    /// Broadcasts the time if that is due.
    pub(super) fn keep_time(&mut self, link: &mut Link, rates: Rates) {
        let now = link.now();
        if !self.timekeeper.begin_round(now, rates) {
            return;
        }
        let repeat = now.uptime >= self.next_repeat;
        if repeat {
            self.next_repeat = now.uptime + REPEAT_INTERVAL;
            link.line().muxes.distrust();
        }
        for group in self.round(link) {
            let group = &mut self.groups[group];
            let has = |timing| {
                self.units[group.units.clone()]
                    .iter()
                    .any(|unit| unit.timing() == timing)
            };
            if has(Timing::Latched) || has(Timing::Measuring) {
                // A missed report costs little: the chips run on, trimmed, until the next.
                let _ = self.timekeeper.report(link, group.segment, rates);
            }
            group.untold |= repeat && has(Timing::Latched);
        }
    }

    pub(super) fn check(&mut self, link: &mut Link, events: &Events) {
        let now = link.now().uptime;
        for unit in &mut self.units {
            unit.check_if_due(now, link, events);
        }
    }

    pub(super) fn publish(&mut self, link: &mut Link, events: &Events, reports: &Reports) {
        for unit in &mut self.units {
            unit.publish(reports);
        }
        let (now, state) = (link.now(), link.state());
        if std::mem::replace(&mut self.announced, state) != state {
            let severity = if state == BusState::Running {
                Severity::Info
            } else {
                Severity::Error
            };
            events.record(
                now,
                severity,
                format!("bus {} is {state}", link.spec().name),
            );
        }
        if let Some(trouble) = link.line().reset_trouble.take() {
            events.record(now, Severity::Error, trouble);
        }
        let mut report = reports.buses[link.line().id.0].lock();
        (report.state, report.errors) = (state, link.line().adapter.errors);
        if let Some(throughput) = link.line().adapter.meter.poll(now.uptime) {
            report.throughput = throughput;
        }
    }

    /// When it next has work, frames and blink apart.
    pub(super) fn next_due(&self) -> Duration {
        self.units
            .iter()
            .filter_map(Unit::next_due)
            .fold(self.timekeeper.next_due, Duration::min)
    }

    pub(super) fn finish(&mut self, link: &mut Link, kept: Option<&Canvas>, events: &Events) {
        for unit in &mut self.units {
            unit.finish(kept, link, events);
        }
        // The next program on this bus will not expect an open channel.
        let _ = link.prepare(None, 0);
    }

    /// Every group's index once, starting with the one whose channel is open already.
    fn round(&self, link: &mut Link) -> impl Iterator<Item = usize> + use<> {
        let open = self
            .groups
            .iter()
            .position(|group| link.line().muxes.connects(group.segment));
        let first = open.unwrap_or(0);
        (first..self.groups.len()).chain(0..first)
    }
}
