//! Keeps the compositor equal to the state, as commands and other hosts change it and time passes.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;

use super::test_pattern::TestPattern;
use crate::canvas::Canvas;
use crate::content::{
    Compositor, ContentError, DropReason, MILLISECOND, Message, NEVER, Nanos, PlayerId, SECOND,
    WhenFull, excerpt, nanos,
};
use crate::engine::report::EventLog;
use crate::layout::Layout;
use crate::state::{
    CLOCK_TOLERANCE, ClockReading, Entry, MessageEntry, Micros, Record, SignClock, Slot, Snapshot,
    State, from_micros, is_plausible, to_micros,
};
use crate::status::{HiddenBy, MessageStatus, Problem, Severity, ValueStatus};
use crate::time::Moment;

/// Time for a command to cross the network before its first frame is rendered, 40 ms ahead.
const COMMAND_LEAD_TIME: Nanos = 100 * MILLISECOND;
const CLOCK_UNSET: &str = "clock-unset";

/// When a command is given, and when it takes effect.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CommandTime {
    pub now: Moment,
    /// On the wall clock; by default, as soon as every host can obey it.
    pub since: Option<Duration>,
}

pub(crate) struct Playback {
    pub state: State,
    pub compositor: Compositor,
    pub clock: SignClock,
    /// Set when the tiles' settings must be worked out again.
    pub have_settings_changed: bool,
    /// Whether the layout has other hosts, and a broker through which to reach them.
    has_peers: bool,
    /// How many other hosts' clocks this one's has been compared with. While that is unknown,
    /// nothing is deleted for its age, since the others would lose it too.
    clocks_compared: Option<usize>,
    /// Notified of each change, once the cluster has asked for that.
    listener: Option<Arc<Notify>>,
    events: Arc<EventLog>,
}

impl Playback {
    pub(crate) fn new(
        compositor: Compositor,
        layout: &Layout,
        clock: SignClock,
        events: Arc<EventLog>,
    ) -> Self {
        let has_peers = layout.host.is_some() && layout.network.mqtt.is_some();
        Self {
            state: State::new(layout.host.as_deref().unwrap_or_default()),
            compositor,
            clock,
            have_settings_changed: true,
            has_peers,
            clocks_compared: (!has_peers).then_some(0),
            listener: None,
            events,
        }
    }

    /// From now on the state is exchanged with other hosts.
    pub(crate) fn share(&mut self, listener: Arc<Notify>) {
        self.listener = Some(listener);
        self.compositor.share_positions();
    }

    pub(crate) fn snapshot(&self, now: Moment) -> Snapshot {
        Snapshot {
            saved_us: to_micros(self.clock.state_time(now)),
            records: self.state.records().cloned().collect(),
            has_peers: self.has_peers,
        }
    }

    /// What to add to one of the state's times to get the compositor's.
    fn time_shift(&self, now: Moment) -> Nanos {
        self.compositor.time_of(self.clock.moment(now)) - self.clock.state_time(now)
    }

    fn holds(&self, record: &Record, now: Moment) -> Range<Nanos> {
        let (Range { start, end }, shift) = (record.holds(), self.time_shift(now));
        start + shift..if end == NEVER { NEVER } else { end + shift }
    }

    /// When a command takes effect, in the state's time and in the compositor's.
    fn start_of(&self, CommandTime { now, since }: CommandTime) -> (Micros, Nanos) {
        let ahead = match (since, &self.listener) {
            (Some(since), _) => nanos(since) - nanos(now.wall),
            (None, Some(_)) => COMMAND_LEAD_TIME,
            (None, None) => 0,
        };
        let since_us = to_micros(self.clock.state_time(now) + ahead);
        (since_us, from_micros(since_us) + self.time_shift(now))
    }
}

/// Changes to the state.
impl Playback {
    /// Records a command, and obeys it. If it is refused, nothing has changed.
    pub(crate) fn set(
        &mut self,
        slot: Slot,
        entry: Option<Entry>,
        time: CommandTime,
    ) -> Result<(), ContentError> {
        let (since_us, since) = self.start_of(time);
        match (&slot, &entry) {
            (Slot::Value(name), Some(_)) => self.compositor.values.make_room(name, since)?,
            (Slot::Message(id), None) if self.compositor.messages.find(id).is_none() => {
                return Err(ContentError::UnknownMessage(excerpt(id)));
            }
            _ => {}
        }
        let moves_queue = matches!(slot, Slot::Message(_));
        let now_us = to_micros(self.clock.state_time(time.now));
        let stamp = self.state.next_stamp(now_us);
        self.state.set(slot, stamp, since_us, entry);
        self.obey_changes(since, time.now);
        if moves_queue {
            self.move_queue_up(since, time.now);
        }
        Ok(())
    }

    /// The same for a message. `prepared` has been made from `entry`.
    pub(crate) fn post(
        &mut self,
        mut entry: MessageEntry,
        mut prepared: Message,
        time: CommandTime,
    ) -> Result<(), ContentError> {
        let (since_us, since) = self.start_of(time);
        let now_us = to_micros(self.clock.state_time(time.now));
        let stamp = self.state.next_stamp(now_us);
        let id = (prepared.id).get_or_insert_with(|| stamp.message_id());
        let slot = Slot::Message(id.clone());
        // A program that gives messages their times expects them to be ranked by those.
        entry.order = (time.since).map_or(stamp.count, |_| since_us.try_into().unwrap_or(0));
        prepared.order = entry.order.into();
        let at = self.clock.moment(time.now);
        let (wait, length) = self.compositor.find_turn(&mut prepared, since, at);
        (entry.wait_us, entry.length_us) = (to_micros(wait), length.map(to_micros));
        (self.compositor.messages).add(prepared, since, WhenFull::Refuse)?;
        (self.state).set(slot, stamp, since_us, Some(Entry::Message(entry.into())));
        self.obey_changes(since, time.now);
        self.move_queue_up(since, time.now);
        Ok(())
    }

    /// Takes in a record from another host or from the disk, with its message if it has one.
    pub(crate) fn merge(
        &mut self,
        record: Record,
        message: Option<Result<Message, ContentError>>,
        now: Moment,
    ) {
        let (slot, holds) = (record.slot.clone(), self.holds(&record, now));
        // The record's time may come from a clock that is ahead.
        let latest = self.compositor.time_of(self.clock.moment(now)) + SECOND;
        let since = latest.min(from_micros(record.since_us) + self.time_shift(now));
        let is_retimed =
            |held: &Arc<Record>| held.stamp == record.stamp && held.since_us != record.since_us;
        if self.has_peers && self.state.get(&slot).is_some_and(is_retimed) {
            // Its host's clock has jumped, and the report that says so is still to come.
            self.clocks_compared = None;
        }
        let message = message.filter(|_| self.state.accepts(&record));
        let added = message.map(|message| {
            let mut message = message?;
            message.set_time(holds);
            (self.compositor.messages).add(message, since, WhenFull::DropOldest)
        });
        self.state.merge(record);
        if let Some(Err(error)) = added {
            // Every host lets it go, so that they all show the same.
            self.state.withdraw(&slot);
            let warning = format!("a message cannot be shown: {error}");
            self.events.record(now, Severity::Warning, warning);
        }
        self.obey_changes(since, now);
    }

    /// Gives waiting messages the turns that an ended message has left free.
    fn move_queue_up(&mut self, time: Nanos, now: Moment) {
        while let Some((id, turn)) = self.compositor.messages.next_to_move_up(time) {
            let slot = Slot::Message(id);
            let Some(before) = self.state.get(&slot).cloned() else {
                return;
            };
            let by_us = to_micros(turn - self.holds(&before, now).start);
            self.state.change_wait(&slot, by_us);
            self.obey_changes(time, now);
            if self.state.get(&slot) == Some(&before) {
                return;
            }
        }
    }

    /// Ends the settings that stand in for a brightness or rates that `layout` no longer has.
    /// `old` is the layout before it, if this is a reload.
    pub(crate) fn end_overrides(&mut self, layout: &Layout, old: Option<&Layout>, now: Moment) {
        let periods = (layout.rates.scan_us(), layout.rates.blink_ms());
        let is_ended = |record: &&Arc<Record>| match record.entry {
            Some(Entry::Brightness(it)) => {
                it.in_place_of != layout.brightness
                    && old.is_none_or(|old| old.brightness != layout.brightness)
            }
            Some(Entry::Rates(it)) => {
                it.in_place_of != periods && old.is_none_or(|old| old.rates != layout.rates)
            }
            _ => false,
        };
        let ended = self.state.records().filter(is_ended);
        for slot in ended.map(|it| it.slot.clone()).collect::<Vec<_>>() {
            self.state.withdraw(&slot);
        }
        self.obey_changes(self.compositor.time_of(self.clock.moment(now)), now);
    }

    /// Passes the state's changes on. What has been deleted shows `until` a time.
    fn obey_changes(&mut self, until: Nanos, now: Moment) {
        for (id, reason) in self.compositor.messages.take_dropped() {
            if reason == DropReason::Evicted {
                let warning = format!("message {id} was dropped to make room for a stronger one");
                self.events.record(now, Severity::Warning, warning);
            }
            match reason {
                DropReason::Expired => self.state.expire(&Slot::Message(id)),
                _ => self.state.withdraw(&Slot::Message(id)),
            }
        }
        let changed = self.state.take_changed();
        for slot in &changed {
            self.obey(slot, until, now);
        }
        if changed.contains(&Slot::Playlist) {
            self.compositor.end_live_pixels();
        }
        if let Some(listener) = self.listener.as_ref().filter(|_| !changed.is_empty()) {
            listener.notify_one();
        }
    }

    fn obey(&mut self, slot: &Slot, until: Nanos, now: Moment) {
        let record = self.state.get(slot).cloned();
        let live = (record.as_ref()).and_then(|it| Some((it.entry.as_ref()?, self.holds(it, now))));
        match (slot, live) {
            (Slot::Wall(_) | Slot::Tile(..), _) => self.have_settings_changed = true,
            (Slot::Message(id), Some((_, holds))) => {
                if let Some(message) = self.compositor.messages.find(id) {
                    message.set_time(holds);
                }
                self.obey(&Slot::Position(PlayerId::Message(id.clone())), until, now);
            }
            (Slot::Message(id), None) => _ = self.compositor.messages.end(id, until),
            (Slot::Value(name), Some((Entry::Value { text, .. }, holds))) => {
                (self.compositor.values).set(name, Some(text.clone()), holds);
            }
            (Slot::Value(name), _) => self.compositor.values.set(name, None, until..NEVER),
            (Slot::Position(player), Some((&Entry::Position(offset), _))) => {
                self.compositor.set_offset(player, offset.into());
            }
            (Slot::Position(player), _) => self.compositor.set_offset(player, 0),
            (Slot::Pattern | Slot::Playlist | Slot::Forgotten(_), _) => {}
        }
    }

    /// Passes the whole state on again, after a change of layout or of clock.
    pub(crate) fn obey_all(&mut self, now: Moment) {
        self.compositor.messages.drop_withdrawn();
        self.compositor.values.sweep(NEVER);
        let time = self.compositor.time_of(self.clock.moment(now));
        let slots = self.state.records().map(|record| record.slot.clone());
        for slot in slots.collect::<Vec<_>>() {
            self.obey(&slot, time, now);
        }
        self.have_settings_changed = true;
    }
}

/// The passing of time.
impl Playback {
    /// Notices a clock that has jumped. Call it before anything that reads the time.
    pub(crate) fn follow_own_clock(&mut self, now: Moment) {
        let step = self.clock.update(now);
        if step.is_some() && self.has_peers {
            self.clocks_compared = None;
        }
        self.follow_step(step, now);
    }

    /// Takes the clocks of the other hosts that are online; none if some are not known.
    pub(crate) fn compare_clocks(&mut self, others: Option<&[ClockReading]>, now: Moment) {
        self.follow_own_clock(now);
        self.clocks_compared = others.map(<[_]>::len);
        let step = self.clock.agree(others.unwrap_or_default(), now);
        self.follow_step(step, now);
    }

    fn follow_step(&mut self, step: Option<Nanos>, now: Moment) {
        self.compositor.is_clock_set = is_plausible(self.clock.moment(now).wall);
        if let Some(step) = step {
            if step.abs() >= SECOND {
                self.state.follow_clock_step(to_micros(step));
            }
            self.obey_changes(self.compositor.time_of(self.clock.moment(now)), now);
            self.obey_all(now);
        }
    }

    /// Deletes what has ended, and reports a clock that is not set.
    pub(crate) fn tidy(&mut self, now: Moment) {
        if is_plausible(now.wall) {
            self.events.clear(now, CLOCK_UNSET, "", "the clock is set");
        } else {
            let effect = if self.compositor.is_clock_set {
                "so this host goes by another host's"
            } else {
                "so clocks show dashes, schedules are off, and scenes with hours are left out"
            };
            let remedy =
                "connect the machine to an NTP server, fit a real-time clock, or run date -s";
            let problem = Problem::warning(
                CLOCK_UNSET,
                format!("the clock is not set, {effect}"),
                remedy,
            );
            self.events.raise(now, problem);
        }

        let time = self.compositor.time_of(self.clock.moment(now));
        self.compositor.values.sweep(time - SECOND);
        let Some(clocks_compared) = self.clocks_compared else {
            return;
        };
        let state_time = self.clock.state_time(now);
        self.compositor.messages.sweep(time);
        let is_over =
            |it: &&Arc<Record>| it.message().is_none() && it.holds().end < state_time - SECOND;
        let over = self.state.records().filter(is_over);
        for slot in over.map(|it| it.slot.clone()).collect::<Vec<_>>() {
            self.state.expire(&slot);
        }
        let is_time_known = self.compositor.is_clock_set && !self.clock.is_carried();
        if is_time_known && (clocks_compared > 0 || !self.has_peers) {
            let latest_us = to_micros(state_time + 2 * CLOCK_TOLERANCE);
            self.state.pull_back(latest_us, to_micros(state_time));
        }
        self.obey_changes(time, now);
    }
}

/// What is showing.
impl Playback {
    /// Draws the content of the frame that is `due`.
    pub(super) fn render(&mut self, due: Moment, canvas: &mut Canvas) {
        self.compositor.render(self.clock.moment(due), canvas);
        if self.listener.is_none() {
            return;
        }
        // A host that starts later cannot work out a position, as it has not seen the old values.
        for (player, offset) in self.compositor.take_moved() {
            let (slot, offset) = (Slot::Position(player), offset.try_into().unwrap_or(0));
            let held = self.state.get(&slot).and_then(|it| it.entry.as_ref());
            if !matches!(held, Some(&Entry::Position(held)) if held == offset) {
                let time = CommandTime {
                    now: due,
                    since: Some(due.wall),
                };
                // Only a value or a dismissal can be refused.
                let _ = self.set(slot, Some(Entry::Position(offset)), time);
            }
        }
    }

    pub(super) fn pattern(&self, at: Moment) -> Option<TestPattern> {
        let record = self.state.get(&Slot::Pattern)?;
        let (holds, time) = (record.holds(), self.clock.state_time(at));
        match record.entry {
            Some(Entry::Pattern { pattern, .. }) if time < holds.end => Some(TestPattern {
                pattern,
                elapsed: (time - holds.start).max(0),
            }),
            _ => None,
        }
    }

    pub(super) fn has_urgent_message(&self, at: Moment) -> bool {
        let time = self.compositor.time_of(self.clock.moment(at));
        self.compositor.messages.has_urgent(time)
    }

    pub(crate) fn describe(&self, now: Moment) -> String {
        match self.pattern(now) {
            Some(test) => format!("test pattern: {}", test.pattern.name()),
            None => self.compositor.describe(self.clock.moment(now)),
        }
    }

    pub(crate) fn values(&self, now: Moment) -> Vec<ValueStatus> {
        let time = self.clock.state_time(now);
        let status = |record: &Arc<Record>| {
            let (Slot::Value(name), Some(Entry::Value { text, .. })) =
                (&record.slot, &record.entry)
            else {
                return None;
            };
            let holds = record.holds();
            (time < holds.end).then(|| ValueStatus {
                name: name.clone(),
                summary: excerpt(text.text()),
                age_s: ((time - holds.start) / SECOND).try_into().unwrap_or(0),
                expires_in_s: seconds_until(holds.end, time),
                host: Some(record.stamp.host.clone()).filter(|host| !host.is_empty()),
            })
        };
        self.state.records().filter_map(status).collect()
    }

    /// The messages from the top down, and what hides the newest of them. With no message, it is
    /// what hides the playlist.
    pub(crate) fn messages(&self, now: Moment) -> (Vec<MessageStatus>, Option<HiddenBy>) {
        let at = self.clock.moment(now);
        let time = self.start_of(CommandTime { now, since: None }).1;
        let over_all = |urgent: bool| {
            let is_live = self.compositor.live_frame(at).is_some() && !urgent;
            (self.pattern(now).map(|_| HiddenBy::Pattern))
                .or(is_live.then_some(HiddenBy::LivePixels))
        };
        let (mut messages, mut newest) = (Vec::new(), (Nanos::MIN, over_all(false)));
        for message in self.compositor.messages.summaries(time) {
            let is_waiting = message.shows.start > time + MILLISECOND;
            let hidden_by = (over_all(message.urgent))
                .or(message.is_covered.then_some(HiddenBy::Message))
                .or(is_waiting.then_some(HiddenBy::Queue));
            if message.order > newest.0 {
                newest = (message.order, hidden_by);
            }
            messages.push(MessageStatus {
                id: message.id.to_owned(),
                summary: message.words,
                zone: message.zone.map(str::to_owned),
                priority: message.priority,
                urgent: message.urgent,
                hidden_by,
                starts_in_s: seconds_until(message.shows.start, time).filter(|_| is_waiting),
                ends_in_s: seconds_until(message.shows.end, time),
            });
        }
        (messages, newest.1)
    }
}

/// Rounded up; none for a time that never comes.
fn seconds_until(then: Nanos, now: Nanos) -> Option<u64> {
    let then = Some(then).filter(|&then| then != NEVER)?;
    ((then - now + SECOND - 1) / SECOND).try_into().ok()
}
