//! The order in which one bus's work is done: frames, the time base and checks.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::latch::{self, Latch};
use super::peripheral::Peripheral;
use super::problems::BusProblems;
use super::reception::Refusals;
use super::time_base::TimeBroadcaster;
use crate::canvas::Canvas;
use crate::chip::{Family, SyncState, Target};
use crate::engine::io::{Controller, Port, Segment};
use crate::engine::policy::WallSettings;
use crate::engine::render::Frame;
use crate::engine::report::{EventLog, Reports};
use crate::layout::{BusId, Layout};
use crate::status::{BusState, Severity};
use crate::units::Rates;

/// How often to repeat the writes that nothing can read back: mux masks, and the order to show.
const REPEAT_INTERVAL: Duration = Duration::from_secs(1);
/// How often the words of the bus's problems are brought up to date.
const PUBLISH_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct BusScheduler {
    id: BusId,
    /// Its index among the controller's buses.
    slot: usize,
    peripherals: Vec<Peripheral>,
    groups: Vec<SegmentGroup>,
    /// Every peripheral crops its pictures into this in turn. On a large wall, a buffer for each
    /// would push the frame itself out of the processor's cache.
    crop_buffer: Vec<Target>,
    time: TimeBroadcaster,
    next_repeat: Duration,
    /// The last frame drawn at its due time.
    showing: u64,
    /// The family on the bus with the lowest top clock.
    slowest: Option<Family>,
    problems: BusProblems,
    next_publish: Duration,
}

/// The peripherals of one segment.
struct SegmentGroup {
    segment: Segment,
    members: Range<usize>,
    /// Its chips may hold drafts that they have not been told to show.
    needs_show: bool,
    refusals: Refusals,
}

impl BusScheduler {
    pub(super) fn new(
        layout: &Layout,
        id: BusId,
        slot: usize,
        events: &Arc<EventLog>,
        now: Duration,
    ) -> Self {
        let peripherals = Peripheral::all_on(layout, id, events, now);
        let mut groups: Vec<SegmentGroup> = Vec::new();
        for members in peripherals.chunk_by(|a, b| a.route.mux() == b.route.mux()) {
            let start = groups.last().map_or(0, |group| group.members.end);
            groups.push(SegmentGroup {
                segment: members[0].route.mux(),
                members: start..start + members.len(),
                needs_show: false,
                refusals: Refusals::default(),
            });
        }
        let tiles = layout.tiles.iter().filter(|tile| tile.bus == id);
        let families = tiles.map(|tile| tile.board.family);
        Self {
            id,
            slot,
            peripherals,
            groups,
            crop_buffer: Vec::new(),
            time: TimeBroadcaster::default(),
            next_repeat: now + REPEAT_INTERVAL,
            showing: 0,
            slowest: families.min_by_key(|family| family.facts().max_clock_hz),
            problems: BusProblems::default(),
            next_publish: now,
        }
    }

    /// Hands each peripheral on to the scheduler of this bus under a new `layout`, if `new` has one.
    /// Tiles that are gone go dark.
    pub(super) fn hand_over(self, controller: &mut Controller, new: &mut [Self], layout: &Layout) {
        let old_spec = &controller.buses[self.slot].spec;
        let spec = |next: &Self| &layout.buses[next.id.0];
        let next = new
            .iter_mut()
            .find(|next| spec(next).device == old_spec.device);
        let same_bus = next.as_ref().is_some_and(|next| spec(next) == old_spec);
        let successors = next.map_or(&mut [][..], |next| {
            next.problems = self.problems;
            &mut next.peripherals
        });
        for mut old in self.peripherals {
            let port = &mut controller.port(self.slot, old.route);
            match successors.iter_mut().find(|next| next.route == old.route) {
                Some(next) if same_bus && next.is_same_hardware(&old) => next.take_over(old),
                // The next driver sets everything up anyway, so a failure does no harm.
                Some(_) => drop(old.driver.release(port)),
                None => old.finish(None, port),
            }
        }
        // The new layout may not know of the mux that is open.
        let _ = controller.prepare(self.slot, None, 0);
    }

    pub(super) fn apply_settings(&mut self, settings: &WallSettings) {
        for peripheral in &mut self.peripherals {
            peripheral.apply_settings(settings);
        }
    }

    /// Draws the frame that is due on every chip that shows at once what it is sent.
    pub(super) fn draw_current(
        &mut self,
        controller: &mut Controller,
        frame: &Frame,
        rates: Rates,
        reports: &Reports,
    ) {
        let now = controller.clock.now();
        let blink_lit = rates.blink_is_lit(now.wall);
        for group in self.visiting_order(controller) {
            for peripheral in &mut self.peripherals[self.groups[group].members.clone()] {
                peripheral.set_blink(blink_lit);
                if peripheral.sync_state != SyncState::Latched
                    && peripheral.needs(&frame.canvas, now.uptime)
                {
                    let port = &mut controller.port(self.slot, peripheral.route);
                    peripheral.draw(&frame.canvas, &mut self.crop_buffer, port);
                }
            }
        }
        let bus = &mut controller.buses[self.slot];
        if std::mem::replace(&mut self.showing, frame.number) != frame.number
            && bus.state() == BusState::Running
        {
            bus.meter.count_frame(frame.due.uptime);
            reports.buses[self.id.0].lock().showing = Arc::clone(&frame.canvas);
        }
    }

    /// Writes a coming frame into the drafts of the latched chips, and says when to show it.
    ///
    /// If the frame's own scan is sure to be made, each segment is told while its channel is open.
    /// If not, the scan is chosen once all drafts are written, which costs a second visit to each.
    pub(super) fn draw_ahead(&mut self, controller: &mut Controller, frame: &Frame, rates: Rates) {
        let latch = Latch {
            due: frame.due,
            rates,
            clock_hz: controller.buses[self.slot].clock_hz(),
        };
        let began = controller.clock.now().uptime;
        let (mut chips_left, mut groups_left) = (self.peripherals.len(), self.groups.len());
        let mut on_time = true;

        for group in self.visiting_order(controller) {
            let group = &mut self.groups[group];
            let transfers = controller.transfers;
            for peripheral in &mut self.peripherals[group.members.clone()] {
                if peripheral.sync_state == SyncState::Latched
                    && peripheral.needs(&frame.canvas, began)
                {
                    let port = &mut controller.port(self.slot, peripheral.route);
                    peripheral.draw(&frame.canvas, &mut self.crop_buffer, port);
                }
            }
            group.needs_show |= controller.transfers != transfers;
            chips_left -= group.members.len();
            if group.needs_show && on_time {
                let scan = latch.guaranteed_scan(controller.clock.now(), chips_left, groups_left);
                on_time = scan.is_some();
                let port = controller.group_port(self.slot, group.segment);
                group.needs_show =
                    scan.is_none_or(|scan| !latch::show(port, scan, &mut group.refusals));
            }
            groups_left -= 1;
        }

        let waiting = self.groups.iter().filter(|group| group.needs_show).count();
        if waiting > 0 {
            let scan = latch.earliest_scan(controller.clock.now(), waiting);
            for group in self.visiting_order(controller) {
                let group = &mut self.groups[group];
                // After a failure here, the next repeat sets it right.
                if std::mem::take(&mut group.needs_show) {
                    let port = controller.group_port(self.slot, group.segment);
                    latch::show(port, scan, &mut group.refusals);
                }
            }
        }
    }

    /// Broadcasts the time if that is due.
    pub(super) fn broadcast_time(&mut self, controller: &mut Controller, rates: Rates) {
        let now = controller.clock.now();
        if !self.time.begin_round(now, rates) {
            return;
        }
        let repeat = now.uptime >= self.next_repeat;
        if repeat {
            self.next_repeat = now.uptime + REPEAT_INTERVAL;
            controller.buses[self.slot].muxes.invalidate();
        }
        for group in self.visiting_order(controller) {
            let group = &mut self.groups[group];
            let members = &self.peripherals[group.members.clone()];
            let has = |sync_state| members.iter().any(|member| member.sync_state == sync_state);
            if (has(SyncState::Latched) || has(SyncState::Measuring))
                && let Some(mut port) = controller.group_port(self.slot, group.segment)
            {
                // A missed report costs little: the chips keep their corrected rate until the next.
                let mut send = |port: &mut Port| self.time.send(port, rates);
                // Chips that miss broadcasts are still sent these, to learn when they hear again.
                let expects_refusal =
                    !has(SyncState::Latched) && members.iter().any(Peripheral::misses_broadcasts);
                group.refusals.count(if expects_refusal {
                    port.without_counting_errors(send)
                } else {
                    send(&mut port)
                });
            }
            group.needs_show |= repeat && has(SyncState::Latched);
        }
    }

    pub(super) fn check(&mut self, controller: &mut Controller) {
        let now = controller.clock.now().uptime;
        for group in &self.groups {
            for peripheral in &mut self.peripherals[group.members.clone()] {
                let port = &mut controller.port(self.slot, peripheral.route);
                peripheral.check_if_due(now, port, group.refusals.are_too_many());
            }
        }
        if controller.buses[self.slot].is_sda_test_due() {
            // The bus's state tells the outcome.
            let _ = controller.test_sda(self.slot);
        }
        if std::mem::take(&mut controller.buses[self.slot].has_lost_writes) {
            self.peripherals.iter_mut().for_each(Peripheral::resend);
        }
    }

    pub(super) fn report(
        &mut self,
        controller: &mut Controller,
        events: &EventLog,
        reports: &Reports,
    ) {
        let (now, bus) = (controller.clock.now(), &mut controller.buses[self.slot]);
        for peripheral in &mut self.peripherals {
            peripheral.report(now, reports);
        }
        let state = bus.state();
        if self.problems.follow(now, state) || now.uptime >= self.next_publish {
            self.problems.publish(now, bus, self.slowest, events);
            self.next_publish = now.uptime + PUBLISH_INTERVAL;
        }
        if let Some(error) = bus.reset_error.take() {
            events.record(now, Severity::Error, error);
        }
        let mut report = reports.buses[self.id.0].lock();
        (report.state, report.errors) = (state, bus.errors);
        if let Some(throughput) = bus.meter.poll(now.uptime) {
            report.throughput = throughput;
        }
    }

    /// When it next has work, apart from frames and blinking.
    pub(super) fn next_due(&self) -> Duration {
        let peripherals = self.peripherals.iter().filter_map(Peripheral::next_due);
        peripherals.fold(self.time.next_due, Duration::min)
    }

    pub(super) fn finish(&mut self, controller: &mut Controller, kept: Option<&Canvas>) {
        for peripheral in &mut self.peripherals {
            peripheral.finish(kept, &mut controller.port(self.slot, peripheral.route));
        }
        // The next program on this bus will not expect an open channel.
        let _ = controller.prepare(self.slot, None, 0);
    }

    /// Every group's index once, starting with the one whose channel is open already.
    fn visiting_order(&self, controller: &Controller) -> impl Iterator<Item = usize> + use<> {
        let is_open =
            |group: &SegmentGroup| controller.buses[self.slot].muxes.connects(group.segment);
        let first = self.groups.iter().position(is_open).unwrap_or(0);
        (first..self.groups.len()).chain(0..first)
    }
}
