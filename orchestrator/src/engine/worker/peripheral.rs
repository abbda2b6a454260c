//! One I2C chip or SPI chain: its driver, its part of the canvas and its health.

use std::sync::Arc;
use std::time::Duration;

use super::flap_filter::FlapFilter;
use super::health::Health;
use super::heat_hold::HeatHold;
use super::problems::TileProblems;
use super::read_access::{allows_reads, refuses_reads};
use super::reception::Reception;
use crate::address::Route;
use crate::bus::BusError;
use crate::canvas::Canvas;
use crate::chip::{
    self, CheckResult, ChipFault, ChipSettings, Driver, DriverOptions, I2cPort, Power, Readings,
    SyncState, Target,
};
use crate::engine::io::Port;
use crate::engine::policy::WallSettings;
use crate::engine::report::{EventLog, PeripheralReport, Reports};
use crate::layout::{BusId, Layout, Tile};
use crate::status::{BusState, Severity, TileState};
use crate::time::Moment;

const CHECK_INTERVAL: Duration = Duration::from_secs(1);
/// How often a chip that cannot be read is set up again, in case it was reset.
const BLIND_REFRESH_INTERVAL: Duration = Duration::from_secs(4);
const TRIES: usize = 3;
/// A fault that keeps coming back is counted each time, but announced only this often.
const REANNOUNCE_INTERVAL: Duration = Duration::from_secs(60);

#[expect(clippy::struct_excessive_bools, reason = "independent flags")]
pub(super) struct Peripheral {
    /// That of its first tile.
    pub route: Route,
    pub driver: Driver,
    /// A copy of the driver's, which every step asks for several times.
    pub sync_state: SyncState,
    /// What messages call it.
    name: String,
    /// One for a chip; for a chain, nearest the host first.
    tiles: Vec<DrivenTile>,
    blink_lit: bool,
    /// The canvas that it is known to be up to date with.
    drawn: Option<Arc<Canvas>>,
    health: Health,
    /// Counts only the times that it was offline by itself, and not as part of a bus failure.
    offline: FlapFilter,
    /// Why it went offline, while that problem stands.
    offline_cause: Option<BusError>,
    /// It was in its boot loader when it last failed to answer.
    waits_for_firmware: bool,
    /// While it refuses reads, the register by which to find out whether it still does.
    refused_read: Option<u8>,
    reception: Reception,
    heat_hold: HeatHold,
    /// Its last two readings were impossible.
    has_bad_readings: bool,
    next_check: Duration,
    /// Asks for a check out of turn.
    check_now: bool,
    /// The faults announced lately, and when.
    announced: Vec<(ChipFault, Duration)>,
    events: Arc<EventLog>,
    report: PeripheralReport,
    report_changed: bool,
}

#[derive(Clone)]
struct DrivenTile {
    /// Its index in the layout.
    index: usize,
    tile: Tile,
    settings: ChipSettings,
}

impl Peripheral {
    /// Sorted by segment, so that a visit to all switches each mux channel once. Host-scanned boards
    /// come first in theirs: until a PCA9622 is set up, it also takes whatever is sent to 0x70.
    pub(super) fn all_on(
        layout: &Layout,
        bus: BusId,
        events: &Arc<EventLog>,
        now: Duration,
    ) -> Vec<Self> {
        let driven = |(index, tile): (usize, &Tile)| {
            (tile.bus == bus).then(|| DrivenTile {
                index,
                tile: tile.clone(),
                settings: ChipSettings::default(),
            })
        };
        let mut tiles: Vec<_> = layout.tiles.iter().enumerate().filter_map(driven).collect();
        tiles.sort_by_key(|DrivenTile { tile, .. }| {
            let is_scanned = tile.board.family.facts().scanned_row_clocks.is_some();
            (tile.route.mux(), !is_scanned, tile.route)
        });
        let chains = tiles.chunk_by(|driven, _| driven.tile.route.position().is_some());

        // Checks are spread over the second, so that no frame waits for more than one or two.
        let count = chains.clone().count().max(1);
        let spacing = CHECK_INTERVAL / u32::try_from(count).unwrap_or(u32::MAX);
        let new = |(turn, tiles)| Self::new(layout, tiles, events, now + spacing * turn);
        (1..).zip(chains).filter_map(new).collect()
    }

    fn new(
        layout: &Layout,
        tiles: &[DrivenTile],
        events: &Arc<EventLog>,
        next_check: Duration,
    ) -> Option<Self> {
        let first = &tiles.first()?.tile;
        let bus = layout.bus_of(first);
        let boards: Vec<_> = tiles.iter().map(|each| each.tile.board.clone()).collect();
        let options = DriverOptions {
            group_address: bus.group_address.filter(|_| !first.base_protocol),
            scan_hz: bus.scan_hz.unwrap_or_default(),
            byte_gap: bus.byte_gap,
        };
        Some(Self {
            route: first.route,
            driver: chip::driver(&boards, options)?,
            sync_state: SyncState::Own,
            name: match tiles {
                [_] => first.name.clone(),
                _ => format!("the chain on bus {}", bus.name),
            },
            tiles: tiles.to_vec(),
            blink_lit: true,
            drawn: None,
            health: Health::NEW,
            offline: FlapFilter::default(),
            offline_cause: None,
            waits_for_firmware: false,
            refused_read: None,
            reception: Reception::default(),
            heat_hold: HeatHold::new(&layout.limits),
            has_bad_readings: false,
            next_check,
            check_now: false,
            announced: Vec::new(),
            events: Arc::clone(events),
            report: PeripheralReport::default(),
            report_changed: false,
        })
    }

    /// Whether the two differ at most in their names and their places on the canvas.
    pub(super) fn is_same_hardware(&self, other: &Self) -> bool {
        let alike = |(ours, theirs): (&DrivenTile, &DrivenTile)| {
            let moved = Tile {
                name: ours.tile.name.clone(),
                bus: ours.tile.bus,
                at: ours.tile.at,
                orientation: ours.tile.orientation,
                ..theirs.tile.clone()
            };
            ours.tile == moved
        };
        self.tiles.len() == other.tiles.len() && self.tiles.iter().zip(&other.tiles).all(alike)
    }

    /// Carries on from the peripheral that drove the same hardware under another layout.
    pub(super) fn take_over(&mut self, old: Self) {
        *self = Self {
            name: std::mem::take(&mut self.name),
            tiles: std::mem::take(&mut self.tiles),
            heat_hold: self.heat_hold.taking_over(old.heat_hold),
            next_check: self.next_check,
            drawn: None,
            report_changed: true,
            ..old
        };
    }

    pub(super) fn apply_settings(&mut self, settings: &WallSettings) {
        for tile in &mut self.tiles {
            let settings = settings.of_tile(tile.index);
            if std::mem::replace(&mut tile.settings, settings) != settings {
                self.drawn = None;
                self.report_changed = true;
            }
        }
    }

    /// A chip that does not know the time base is blinked by being drawn again.
    pub(super) fn set_blink(&mut self, lit: bool) {
        if std::mem::replace(&mut self.blink_lit, lit) != lit && self.sync_state == SyncState::Own {
            self.drawn = None;
        }
    }

    pub(super) fn needs(&self, canvas: &Arc<Canvas>, now: Duration) -> bool {
        let is_drawn = (self.drawn.as_ref()).is_some_and(|drawn| Arc::ptr_eq(drawn, canvas));
        !is_drawn && self.health.retry_at().is_none_or(|at| at <= now)
    }

    pub(super) fn draw(
        &mut self,
        canvas: &Arc<Canvas>,
        targets: &mut Vec<Target>,
        port: &mut Port,
    ) {
        self.crop(canvas, targets);
        let was_latched = self.sync_state == SyncState::Latched;
        let mut heat_hold = self.heat_hold;
        let drawn = self.attempt(port, |driver, port| {
            heat_hold.apply(driver, port, targets)?;
            driver.update(port, targets)
        });
        self.heat_hold = heat_hold;
        // Latched chips are sent a later frame than the rest, so a change calls for another draw.
        let same_frame = was_latched == (self.sync_state == SyncState::Latched);
        if !same_frame {
            self.reception.start_again();
        }
        self.drawn = drawn.filter(|()| same_frame).map(|()| Arc::clone(canvas));
    }

    /// Fills `targets` with what each tile should be doing while `canvas` shows.
    fn crop(&self, canvas: &Canvas, targets: &mut Vec<Target>) {
        targets.resize_with(self.tiles.len(), Target::default);
        for (DrivenTile { tile, settings, .. }, target) in self.tiles.iter().zip(targets) {
            target.picture.resize(tile.board.size);
            tile.orientation.crop(canvas, tile.at, &mut target.picture);
            (target.blink_lit, target.settings) = (self.blink_lit, *settings);
            target.settings.sync &= !self.reception.misses_broadcasts;
            target.settings.scan &= !self.heat_hold.is_held();
        }
    }

    pub(super) const fn misses_broadcasts(&self) -> bool {
        self.reception.misses_broadcasts
    }

    /// Has everything sent again, without a gap in what the chip shows.
    pub(super) fn resend(&mut self) {
        self.driver.forget();
        self.drawn = None;
    }

    /// When it next needs the bus, even if no new frame comes.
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
            Health::Retrying(_) => self.health.retry_at(),
            Health::Probing { .. } | Health::Offline { .. } => None,
        };
        let awake = |tile: &DrivenTile| tile.settings.power == Power::Awake;
        due.filter(|_| self.drawn.is_some() && self.tiles.iter().any(awake))
    }

    /// `is_group_refused` says that nothing on its segment acknowledges broadcasts.
    pub(super) fn check_if_due(&mut self, now: Duration, port: &mut Port, is_group_refused: bool) {
        if self.check_due().is_none_or(|due| due > now) {
            return;
        }
        if let Some(overdue) = now.checked_sub(self.next_check) {
            self.next_check += Duration::from_secs(overdue.as_secs()) + CHECK_INTERVAL;
        }
        let is_out_of_turn = std::mem::take(&mut self.check_now);
        self.drawn = None;
        self.report_changed = true;
        if let Some(register) = self.refused_read {
            if !is_out_of_turn {
                self.next_check += BLIND_REFRESH_INTERVAL.saturating_sub(CHECK_INTERVAL);
            }
            // With SDA low, any read seems to work.
            if allows_reads(port, register) && port.test_sda().is_ok() {
                self.refused_read = None;
            }
            return self.resend();
        }

        let result = self.attempt(port, Driver::check);
        // Zeros from a low SDA look like a chip that was reset.
        let result = result.filter(|result| result.fault.is_none() || port.test_sda().is_ok());
        let phase = result.and_then(|result| result.phase);
        let is_latched = self.sync_state == SyncState::Latched;
        (self.reception).update(now, phase, is_latched, is_group_refused);
        let Some(CheckResult {
            readings, fault, ..
        }) = result
        else {
            return;
        };

        let is_measuring = self.sync_state == SyncState::Measuring && !self.misses_broadcasts();
        let phase = phase.filter(|phase| phase.is_in_step || is_measuring);
        self.report.phase_error_us = phase.map(|phase| phase.error_us);
        if let Some(readings) = readings {
            self.handle_readings(now, readings);
        }
        if let Some(fault) = fault {
            self.handle_fault(port.now(), fault);
        }
    }

    fn handle_readings(&mut self, now: Duration, mut readings: Readings) {
        self.heat_hold.update(readings);
        readings.held_dark = self.heat_hold.is_held();
        // One reading may be noise, so it neither begins the problem nor ends it.
        let before = self.report.readings.replace(readings);
        if before.map(Readings::are_possible) == Some(readings.are_possible()) {
            self.has_bad_readings = !readings.are_possible();
        }
        if self.tiles.iter().all(|tile| tile.settings.adc) {
            self.report.measured_at = Some(now);
        }
    }

    fn handle_fault(&mut self, now: Moment, fault: ChipFault) {
        self.count_error(&fault);
        (self.announced).retain(|&(_, at)| now.uptime < at + REANNOUNCE_INTERVAL);
        let is_new = self.announced.iter().all(|&(known, _)| known != fault);
        // A chip that keeps going offline is often found reset, which is no news.
        if is_new && self.offline_cause.is_none() {
            self.announced.push((fault, now.uptime));
            let message = format!("{} {fault}; setting it right", self.name);
            self.events.record(now, Severity::Warning, message);
        }
    }

    /// Makes the last transfers to the chip, which leave it showing `kept`, or else dark.
    pub(super) fn finish(&mut self, kept: Option<&Canvas>, port: &mut Port) {
        for DrivenTile { settings, .. } in &mut self.tiles {
            settings.sync = false;
            if let (None, Power::Asleep(line)) = (kept, &mut settings.power) {
                *line = None;
            }
        }
        self.blink_lit = true;
        let mut targets = Vec::new();
        self.crop(kept.unwrap_or(&Canvas::default()), &mut targets);
        self.attempt(port, |driver, port| {
            let updated = driver.update(port, &targets);
            driver.release(port).and(updated)
        });
    }

    pub(super) fn report(&mut self, now: Moment, reports: &Reports) {
        let has_settled = |_: &mut BusError| !self.offline.stands(now.uptime);
        self.report_changed |= self.offline_cause.take_if(has_settled).is_some();
        if !std::mem::take(&mut self.report_changed) {
            return;
        }
        self.publish_problems(now);
        self.report.sync_state = Some(self.sync_state);
        self.report.registers = self.driver.registers();
        for tile in &self.tiles {
            self.report.state = match (self.health, tile.settings.power) {
                (Health::Probing { .. }, _) => TileState::Probing,
                (Health::Offline { .. }, _) => TileState::Offline,
                (_, Power::Asleep(_)) => TileState::Asleep,
                (_, Power::Awake) => TileState::Online,
            };
            reports.tiles[tile.index].lock().clone_from(&self.report);
        }
    }

    fn publish_problems(&self, now: Moment) {
        let problems = TileProblems {
            tile: &self.tiles[0].tile,
            name: &self.name,
            events: &self.events,
            now,
        };
        // After a reload, a problem of the tile's earlier driver stands until this one knows better.
        if self.offline_cause.is_some() && self.waits_for_firmware {
            problems.waits_for_firmware();
        } else if self.offline_cause.is_some() || self.health == Health::Online {
            problems.offline(self.offline_cause.map(|cause| (self.offline, cause)));
        }
        problems.unreadable(self.refused_read.is_some());
        problems.misses_broadcasts(self.misses_broadcasts());
        problems.impossible_readings(self.report.readings.filter(|_| self.has_bad_readings));
    }

    /// Does `work`, trying again after an error that may pass, and updates the chip's health.
    fn attempt<T>(
        &mut self,
        port: &mut Port,
        mut work: impl FnMut(&mut Driver, &mut Port) -> Result<T, BusError>,
    ) -> Option<T> {
        let mut tries_left = if self.health.is_offline() { 1 } else { TRIES };
        let transfers = port.transfers();
        let mut may_refuse_reads = self.refused_read.is_none();
        loop {
            (port.can_read, port.refused_read) = (self.refused_read.is_none(), None);
            let outcome = work(&mut self.driver, port);
            self.sync_state = self.driver.sync_state();
            let error = match outcome {
                Ok(outcome) => {
                    // Work that needed no transfer proves nothing about the chip.
                    if port.transfers() != transfers {
                        self.handle_success(port);
                    }
                    return Some(outcome);
                }
                Err(error) => error,
            };
            if let Some(register) = port.refused_read
                && std::mem::take(&mut may_refuse_reads)
                && refuses_reads(port, register)
            {
                (self.refused_read, self.report_changed) = (Some(register), true);
                (self.report.readings, self.has_bad_readings) = (None, false);
                continue;
            }
            if port.bus().state() == BusState::Running {
                self.count_error(&error);
            }
            tries_left -= 1;
            if tries_left == 0 || !matches!(error, BusError::Nak | BusError::Disturbed) {
                self.handle_failure(error, port);
                return None;
            }
        }
    }

    fn handle_success(&mut self, port: &Port) {
        if std::mem::replace(&mut self.health, Health::Online) != Health::Online {
            // Even a short silence may have been a reset.
            self.check_now = true;
            self.report_changed = true;
            self.offline.set(port.now().uptime, false);
            self.waits_for_firmware = false;
        }
    }

    fn handle_failure(&mut self, error: BusError, port: &mut Port) {
        self.health = self.health.failed(port.now().uptime);
        self.reception.start_again();
        self.report_changed = true;
        if self.health.is_offline() {
            port.scan(None);
            self.driver.forget();
            self.sync_state = self.driver.sync_state();
            self.report.phase_error_us = None;
            if port.bus().state() == BusState::Running {
                self.offline.set(port.now().uptime, true);
                self.offline_cause = Some(error);
                self.waits_for_firmware = error == BusError::Nak
                    && matches!(&self.driver, Driver::Chip(it) if it.waits_for_firmware(port));
            }
        }
    }

    fn count_error(&mut self, error: &dyn std::fmt::Display) {
        self.report.errors += 1;
        self.report.last_error = Some(error.to_string());
        self.report_changed = true;
    }
}
