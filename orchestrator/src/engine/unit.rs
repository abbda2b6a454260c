//! One chip in a worker's care: its driver, its part of the canvas and its health.

use std::sync::Arc;
use std::time::Duration;

use super::events::Events;
use super::health::Health;
use super::link::Link;
use super::mux::Segment;
use super::report::{Reports, TileReport};
use super::settings::Settings;
use crate::address::ChipAddress;
use crate::bus::BusError;
use crate::canvas::{Canvas, Pixel};
use crate::chip::{ChipDriver, ChipSettings, Finding, I2cPort, Power, Target, Timing};
use crate::layout::{OnExit, Tile};
use crate::status::{BusState, Severity, TileState};

pub(super) const CHECK_INTERVAL: Duration = Duration::from_secs(1);
const TRIES: usize = 3;
/// A fault that keeps coming back is counted each time, but announced only this often.
const QUIET_AFTER_FINDING: Duration = Duration::from_secs(60);

pub(super) struct Unit {
    /// The tile's place in the layout.
    index: usize,
    tile: Tile,
    address: ChipAddress,
    driver: Box<dyn ChipDriver>,
    target: Target,
    /// The canvas that the chip is known to be up to date with.
    drawn: Option<Arc<Canvas>>,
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
    pub(super) fn new(
        index: usize,
        tile: Tile,
        address: ChipAddress,
        driver: Box<dyn ChipDriver>,
        first_check: Duration,
    ) -> Self {
        let picture = Canvas::new(tile.board.size);
        Self {
            index,
            tile,
            address,
            driver,
            target: Target {
                picture,
                blink_lit: true,
                settings: ChipSettings::default(),
            },
            drawn: None,
            health: Health::NEW,
            missed: false,
            next_check: first_check,
            check_now: false,
            announced: None,
            report: TileReport::default(),
            report_changed: false,
        }
    }

    pub(super) const fn segment(&self) -> Segment {
        self.tile.route.mux()
    }

    pub(super) fn timing(&self) -> Timing {
        self.driver.timing()
    }

    pub(super) fn take_settings(&mut self, settings: &Settings) {
        let settings = settings.of_tile(self.index);
        if std::mem::replace(&mut self.target.settings, settings) != settings {
            self.drawn = None;
            self.report_changed = true;
        }
    }

    pub(super) fn take_blink(&mut self, lit: bool) {
        if std::mem::replace(&mut self.target.blink_lit, lit) != lit && self.timing() == Timing::Own
        {
            self.drawn = None;
        }
    }

    pub(super) fn needs(&self, canvas: &Arc<Canvas>, now: Duration) -> bool {
        self.may_try(now)
            && !self
                .drawn
                .as_ref()
                .is_some_and(|drawn| Arc::ptr_eq(drawn, canvas))
    }

    pub(super) fn draw(&mut self, canvas: &Arc<Canvas>, link: &mut Link, events: &Events) {
        self.tile
            .orientation
            .crop(canvas, self.tile.at, &mut self.target.picture);
        let was_latched = self.timing() == Timing::Latched;
        let drawn = self.attempt(link, events, |driver, port, target| {
            driver.update(port, target)
        });
        // A chip that has changed its timing belongs to the other frame from now on.
        let same_timing = was_latched == (self.timing() == Timing::Latched);
        self.drawn = drawn.filter(|()| same_timing).map(|()| Arc::clone(canvas));
    }

    /// When it next needs the bus, whatever the frames do.
    pub(super) fn next_due(&self) -> Option<Duration> {
        match self.health.retry_at() {
            Some(retry_at) => Some(retry_at),
            None if self.drawn.is_none() => Some(Duration::ZERO),
            None => self.check_due(),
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
        due.filter(|_| self.drawn.is_some() && self.target.settings.power == Power::Awake)
    }

    pub(super) fn check_if_due(&mut self, now: Duration, link: &mut Link, events: &Events) {
        if self.check_due().is_none_or(|due| due > now) {
            return;
        }
        if let Some(overdue) = now.checked_sub(self.next_check) {
            self.next_check += Duration::from_secs(overdue.as_secs()) + CHECK_INTERVAL;
        }
        self.check_now = false;
        let checkup = self.attempt(link, events, |driver, port, _| driver.check(port));
        self.drawn = None;
        self.report_changed = true;
        let Some(checkup) = checkup else { return };

        self.report.readings = checkup.readings.or(self.report.readings);
        self.report.phase_error_us = checkup.phase_error_us;
        if let Some(finding) = checkup.finding {
            self.count_error(&finding);
            if self
                .announced
                .is_none_or(|(last, at)| last != finding || now >= at + QUIET_AFTER_FINDING)
            {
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

    /// The last word to the chip, which has nobody to retry for it later.
    pub(super) fn finish(&mut self, on_exit: OnExit, link: &mut Link, events: &Events) {
        let Target {
            picture,
            blink_lit,
            settings,
        } = &mut self.target;
        (*blink_lit, settings.sync) = (true, false);
        if on_exit == OnExit::Blank {
            picture.fill(Pixel::BLACK);
            if let Power::Asleep(keep) = &mut settings.power {
                *keep = None;
            }
        }
        if !self.health.is_offline() {
            self.attempt(link, events, |driver, port, target| {
                driver.update(port, target)?;
                driver.release(port)
            });
        }
    }

    pub(super) fn publish(&mut self, reports: &Reports) {
        if !std::mem::take(&mut self.report_changed) {
            return;
        }
        self.report.state = match (self.health, self.target.settings.power) {
            (Health::Probing { .. }, _) => TileState::Probing,
            (Health::Offline { .. }, _) => TileState::Offline,
            (_, Power::Asleep(_)) => TileState::Asleep,
            (_, Power::Awake) => TileState::Online,
        };
        self.report.timing = Some(self.timing());
        self.report.registers = self.driver.registers();
        reports.tiles[self.index].lock().clone_from(&self.report);
    }

    fn may_try(&self, now: Duration) -> bool {
        self.health
            .retry_at()
            .is_none_or(|retry_at| retry_at <= now)
    }

    fn attempt<T>(
        &mut self,
        link: &mut Link,
        events: &Events,
        mut work: impl FnMut(&mut dyn ChipDriver, &mut dyn I2cPort, &Target) -> Result<T, BusError>,
    ) -> Option<T> {
        let mut tries_left = if self.health.is_offline() { 1 } else { TRIES };
        let transfers = link.line.transfers;
        loop {
            let mut port = link.port(self.tile.route.mux(), self.address);
            match work(self.driver.as_mut(), &mut port, &self.target) {
                Ok(outcome) => {
                    // Work that needed no transfer proves nothing about the chip.
                    if link.line.transfers != transfers {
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

    fn failed(&mut self, error: BusError, link: &Link, events: &Events) {
        self.health = self.health.failed(link.line.clock.now().uptime);
        self.report_changed = true;
        if self.health.is_offline() {
            self.driver.forget();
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
        events.record(
            link.line.clock.now(),
            severity,
            format!("{} {what}", self.tile.name),
        );
    }
}
