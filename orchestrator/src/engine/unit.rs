//! One chip or chain in a worker's care: its driver, its part of the canvas and its health.

use std::sync::Arc;
use std::time::Duration;

use super::device::Device;
use super::easel::{Easel, Member};
use super::events::Events;
use super::health::Health;
use super::link::Link;
use super::mux::Segment;
use super::report::{Reports, TileReport};
use super::settings::Settings;
use crate::bus::BusError;
use crate::canvas::Canvas;
use crate::chip::{Finding, Power, Timing};
use crate::layout::Tile;
use crate::status::{BusState, Severity, TileState};

pub(super) const CHECK_INTERVAL: Duration = Duration::from_secs(1);
const TRIES: usize = 3;
/// A fault that keeps coming back is counted each time, but announced only this often.
const QUIET_AFTER_FINDING: Duration = Duration::from_secs(60);

pub(super) struct Unit {
    device: Device,
    /// One for a chip; for a chain, nearest the host first.
    members: Vec<Member>,
    /// The canvas that it is known to be up to date with.
    drawn: Option<Arc<Canvas>>,
    /// The driver's, which every step asks for several times.
    timing: Timing,
    health: Health,
    /// Its going offline was an event of its own, and not part of a bus failure.
    missed: bool,
    /// Its place in the round of checks.
    next_check: Duration,
    /// A check out of turn.
    check_now: bool,
    announced: Option<(Finding, Duration)>,
    report: TileReport,
    report_changed: bool,
}

impl Unit {
    pub(super) fn new(device: Device, members: Vec<Member>, first_check: Duration) -> Self {
        Self {
            device,
            members,
            drawn: None,
            timing: Timing::Own,
            health: Health::NEW,
            missed: false,
            next_check: first_check,
            check_now: false,
            announced: None,
            report: TileReport::default(),
            report_changed: false,
        }
    }

    /// Whether the two are at the same place on a bus.
    pub(super) fn shares_route(&self, other: &Self) -> bool {
        let route = |unit: &Self| unit.members.first().map(|member| member.tile.route);
        route(self) == route(other)
    }

    /// Whether the two differ at most in their names and their places on the canvas.
    pub(super) fn is_same_hardware(&self, other: &Self) -> bool {
        let alike = |(ours, theirs): (&Member, &Member)| {
            let (ours, theirs) = (&ours.tile, &theirs.tile);
            let Tile {
                name,
                bus,
                at,
                orientation,
                ..
            } = ours.clone();
            *ours
                == Tile {
                    name,
                    bus,
                    at,
                    orientation,
                    ..theirs.clone()
                }
        };
        self.members.len() == other.members.len()
            && self.members.iter().zip(&other.members).all(alike)
    }

    /// Carries on from the unit that drove the same hardware under another layout.
    pub(super) fn succeed(&mut self, old: Self) {
        let members = std::mem::take(&mut self.members);
        *self = Self {
            members,
            next_check: self.next_check,
            drawn: None,
            report_changed: true,
            ..old
        };
    }

    /// Leaves the picture as it is, for another driver to take over.
    pub(super) fn let_go(&mut self, link: &mut Link) {
        // The next driver sets everything up anyway.
        let _ = self.device.release(link);
    }

    pub(super) const fn segment(&self) -> Segment {
        self.device.segment()
    }

    pub(super) const fn timing(&self) -> Timing {
        self.timing
    }

    pub(super) fn take_settings(&mut self, settings: &Settings) {
        for member in &mut self.members {
            let settings = settings.of_tile(member.index);
            if std::mem::replace(&mut member.settings, settings) != settings {
                self.drawn = None;
                self.report_changed = true;
            }
        }
    }

    pub(super) fn take_blink_edge(&mut self) {
        if self.timing == Timing::Own {
            self.drawn = None;
        }
    }

    pub(super) fn needs(&self, canvas: &Arc<Canvas>, now: Duration) -> bool {
        let may_try = self
            .health
            .retry_at()
            .is_none_or(|retry_at| retry_at <= now);
        may_try
            && !self
                .drawn
                .as_ref()
                .is_some_and(|drawn| Arc::ptr_eq(drawn, canvas))
    }

    pub(super) fn draw(
        &mut self,
        canvas: &Arc<Canvas>,
        easel: &mut Easel,
        link: &mut Link,
        events: &Events,
    ) {
        let targets = easel.lay_out(&self.members, canvas);
        let was_latched = self.timing() == Timing::Latched;
        let drawn = self.attempt(link, events, |device, link| device.update(link, targets));
        // A chip that has changed its timing belongs to the other frame from now on.
        let same_timing = was_latched == (self.timing() == Timing::Latched);
        self.drawn = drawn.filter(|()| same_timing).map(|()| Arc::clone(canvas));
    }

    /// When it next needs the bus, whatever the frames do.
    pub(super) fn next_due(&self) -> Option<Duration> {
        match self.drawn {
            None => Some(self.health.retry_at().unwrap_or_default()),
            Some(_) => self.check_due(),
        }
    }

    /// A sleeping chip is never checked, since its address would wake it.
    fn check_due(&self) -> Option<Duration> {
        let due = match self.health {
            Health::Online if self.check_now => Some(Duration::ZERO),
            Health::Online => Some(self.next_check),
            Health::Faltering(_) => self.health.retry_at(),
            Health::Probing { .. } | Health::Offline { .. } => None,
        };
        let awake = |member: &Member| member.settings.power == Power::Awake;
        due.filter(|_| self.drawn.is_some() && self.members.iter().any(awake))
    }

    pub(super) fn check_if_due(&mut self, now: Duration, link: &mut Link, events: &Events) {
        if self.check_due().is_none_or(|due| due > now) {
            return;
        }
        if let Some(overdue) = now.checked_sub(self.next_check) {
            self.next_check += Duration::from_secs(overdue.as_secs()) + CHECK_INTERVAL;
        }
        self.check_now = false;
        let checkup = self.attempt(link, events, Device::check);
        self.drawn = None;
        self.report_changed = true;
        let Some(checkup) = checkup else { return };

        self.report.readings = checkup.readings.or(self.report.readings);
        if checkup.readings.is_some() && self.members.iter().all(|member| member.settings.adc) {
            self.report.measured_at = Some(now);
        }
        self.report.phase_error_us = checkup.phase_error_us;
        if let Some(finding) = checkup.finding {
            self.count_error(&finding);
            let is_news = |(last, at)| last != finding || now >= at + QUIET_AFTER_FINDING;
            if self.announced.is_none_or(is_news) {
                self.announced = Some((finding, now));
                self.announce(
                    link,
                    events,
                    Severity::Warning,
                    &format!("{finding}; setting it right"),
                );
            }
        }
    }

    /// The last word to the chip, which has nobody to retry for it later. It is left showing
    /// `kept`, or else dark.
    pub(super) fn finish(&mut self, kept: Option<&Canvas>, link: &mut Link, events: &Events) {
        for Member { settings, .. } in &mut self.members {
            settings.sync = false;
            if let (None, Power::Asleep(line)) = (kept, &mut settings.power) {
                *line = None;
            }
        }
        let mut easel = Easel::new();
        let targets = easel.lay_out(&self.members, kept.unwrap_or(&Canvas::default()));
        self.attempt(link, events, |device, link| {
            let updated = device.update(link, targets);
            device.release(link).and(updated)
        });
    }

    pub(super) fn publish(&mut self, reports: &Reports) {
        if !std::mem::take(&mut self.report_changed) {
            return;
        }
        self.report.timing = Some(self.timing());
        self.report.registers = self.device.registers();
        for member in &self.members {
            self.report.state = match (self.health, member.settings.power) {
                (Health::Probing { .. }, _) => TileState::Probing,
                (Health::Offline { .. }, _) => TileState::Offline,
                (_, Power::Asleep(_)) => TileState::Asleep,
                (_, Power::Awake) => TileState::Online,
            };
            reports.tiles[member.index].lock().clone_from(&self.report);
        }
    }

    fn attempt<T>(
        &mut self,
        link: &mut Link,
        events: &Events,
        mut work: impl FnMut(&mut Device, &mut Link) -> Result<T, BusError>,
    ) -> Option<T> {
        let mut tries_left = if self.health.is_offline() { 1 } else { TRIES };
        let transfers = link.transfers();
        loop {
            let outcome = work(&mut self.device, link);
            self.timing = self.device.timing();
            match outcome {
                Ok(outcome) => {
                    // Work that needed no transfer proves nothing about the chip.
                    if link.transfers() != transfers {
                        self.succeeded(link, events);
                    }
                    return Some(outcome);
                }
                Err(error) => {
                    if link.state() == BusState::Running {
                        self.count_error(&error);
                    }
                    tries_left -= 1;
                    if tries_left == 0 || !matches!(error, BusError::Nak | BusError::Disturbed) {
                        self.failed(error, link, events);
                        return None;
                    }
                }
            }
        }
    }

    fn succeeded(&mut self, link: &Link, events: &Events) {
        if std::mem::replace(&mut self.health, Health::Online) != Health::Online {
            // Even a short silence may have been a reset.
            self.check_now = true;
            self.report_changed = true;
        }
        if std::mem::take(&mut self.missed) {
            self.announce(link, events, Severity::Info, "is online");
        }
    }

    fn failed(&mut self, error: BusError, link: &mut Link, events: &Events) {
        self.health = self.health.failed(link.now().uptime);
        self.report_changed = true;
        if self.health.is_offline() {
            self.device.forget(link);
            self.timing = self.device.timing();
            self.report.phase_error_us = None;
            if link.state() == BusState::Running && !std::mem::replace(&mut self.missed, true) {
                self.announce(
                    link,
                    events,
                    Severity::Error,
                    &format!("is offline: {error}"),
                );
            }
        }
    }

    fn count_error(&mut self, error: &dyn std::fmt::Display) {
        self.report.errors += 1;
        self.report.last_error = Some(error.to_string());
        self.report_changed = true;
    }

    fn announce(&self, link: &Link, events: &Events, severity: Severity, what: &str) {
        let message = match self.members.as_slice() {
            [member] => format!("{} {what}", member.tile.name),
            _ => format!("the chain on bus {} {what}", link.spec().name),
        };
        events.record(link.now(), severity, message);
    }
}
