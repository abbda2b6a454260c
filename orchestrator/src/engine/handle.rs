//! Commands to a running sign, and questions about it.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};
use tokio::sync::Notify;

use super::active_layout::ActiveLayout;
use super::commands::{self, StateChange};
use super::error::CommandError;
use super::policy::SettingsController;
use super::render::{CommandTime, FrameQueue, Renderer};
use super::report::EventLog;
use super::{dimming, status};
use crate::bus::Device;
use crate::canvas::Canvas;
use crate::command::Command;
use crate::content::{Compositor, ContentWarning, TimeOrigin};
use crate::layout::{Layout, Tile};
use crate::state::{ClockReading, Record, SavedState, SettingKind, SignClock, Slot, Snapshot};
use crate::status::{FullStatus, Problem, Severity, Status, ValueStatus};
use crate::time::{Clock, Moment};
use crate::units::Brightness;

/// Controls and watches a sign, from any thread. No call waits for a bus.
#[derive(Clone)]
pub struct SignHandle {
    pub(super) clock: Arc<dyn Clock>,
    pub(super) started: Duration,
    pub(super) renderer: Arc<Mutex<Renderer>>,
    pub(super) queue: Arc<FrameQueue>,
    pub(super) events: Arc<EventLog>,
    /// Those of the last message that was accepted.
    message_warnings: Arc<Mutex<Vec<ContentWarning>>>,
}

impl SignHandle {
    /// Carries out a command. Decoding a picture may take a while, but delays no frame.
    pub fn command(&self, command: Command) -> Result<(), CommandError> {
        self.execute(command, None, &self.layout().tiles)
    }

    /// Carries out a command whose content began, or will begin, at `since` on the wall clock.
    /// Hosts that are given the same time show the same pixels.
    pub fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError> {
        self.execute(command, Some(since), &self.layout().tiles)
    }

    /// Shows live pixels in place of all other content, until they stop coming.
    pub fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        let mut renderer = self.renderer.lock();
        let (given, canvas) = (frame.size(), renderer.policy.active.layout.canvas);
        if given != canvas {
            return Err(CommandError::FrameSize { given, canvas });
        }
        (renderer.playback.compositor).show_frame(frame, self.clock.now());
        Ok(())
    }

    /// Adds an event to the log and to status.
    pub fn announce(&self, severity: Severity, message: String) {
        self.events.record(self.clock.now(), severity, message);
    }

    /// Lists a problem in the status until it is cleared, with an event when it begins or its
    /// severity changes. Raising it again only updates its words.
    pub fn raise(&self, problem: Problem) {
        self.events.raise(self.clock.now(), problem);
    }

    /// Ends a problem, with `message` as the event. It does nothing if the problem does not stand.
    pub fn clear(&self, kind: &str, subject: &str, message: &str) {
        self.events.clear(self.clock.now(), kind, subject, message);
    }

    /// The sign's health and its problems.
    pub fn full_status(&self) -> FullStatus {
        let (mut problems, layout) = (self.events.problems(), self.layout());
        for problem in &mut problems {
            problem.host.clone_from(&layout.host);
        }
        let (messages, hidden_by) = self.renderer.lock().playback.messages(self.clock.now());
        let message_warnings = self.message_warnings.lock().clone();
        let missed_frames = self.renderer.lock().missed_frames;
        FullStatus {
            message_warnings,
            missed_frames,
            dimmed: dimming::reasons(&self.queue.config()),
            messages,
            hidden_by,
            base: self.status(),
            problems,
        }
    }

    /// The sign's health.
    pub fn status(&self) -> Status {
        let now = self.clock.now();
        let renderer = self.renderer.lock();
        let (showing, current_ma) = (
            renderer.playback.describe(now),
            renderer.policy.limiter.estimate_ma,
        );
        drop(renderer);
        Status {
            uptime_s: now.uptime.saturating_sub(self.started).as_secs(),
            showing,
            current_ma,
            events: self.events.recent(),
            ..status::status(&self.queue.config())
        }
    }

    /// The values that are set, by name.
    pub fn values(&self) -> Vec<ValueStatus> {
        self.renderer.lock().playback.values(self.clock.now())
    }

    /// The LEDs as the chips hold them at this instant. Tiles that do not answer are black.
    pub fn picture(&self) -> Canvas {
        status::picture(&self.queue.config(), self.clock.now())
    }

    /// The layout in force.
    pub fn layout(&self) -> Arc<Layout> {
        Arc::clone(&self.queue.config().active.layout)
    }

    /// What has been set that a restart should bring back.
    pub fn saved_state(&self) -> SavedState {
        self.snapshot().lasting().into()
    }

    /// Lets the renderer do what is due, and returns the uptime at which to call again.
    pub(crate) fn render(&self) -> Duration {
        self.renderer.lock().step(self.clock.now(), &self.events)
    }
}

/// Starting and reloading, apart from the buses.
impl SignHandle {
    /// Restores the state and renders a frame, so that the chips' first picture is the right one.
    pub(crate) fn new(
        layout: Layout,
        controller_of: impl Fn(Device) -> Device,
        saved: Snapshot,
        clock: Arc<dyn Clock>,
    ) -> Self {
        let (now, events) = (clock.now(), Arc::<EventLog>::default());
        events.set_layout(&layout);
        let active = ActiveLayout::new(layout, controller_of, None);
        let policy = SettingsController::new(Arc::clone(&active));
        let sign_clock = SignClock::new(now, saved.saved_us);
        let mut renderer = Renderer::new(policy, sign_clock, Arc::clone(&events), now);
        for record in saved.records {
            let message = commands::prepare_message(&record, &active);
            (renderer.playback).merge(Arc::unwrap_or_clone(record), message, now);
        }
        renderer.playback.end_overrides(&active.layout, None, now);
        renderer.step(clock.now(), &events);
        Self {
            clock,
            started: now.uptime,
            queue: Arc::clone(&renderer.queue),
            renderer: Arc::new(Mutex::new(renderer)),
            message_warnings: Arc::default(),
            events,
        }
    }

    /// Changes the layout. The decoding and typesetting delay no frame.
    pub(crate) fn reload(&self, layout: Layout, controller_of: impl Fn(Device) -> Device) {
        self.events.set_layout(&layout);
        let active = ActiveLayout::new(layout, controller_of, Some(&self.queue.config().active));
        let (programme, surface) = (active.layout.programme.clone(), active.surface.clone());
        let compositor = Compositor::new(programme, surface, TimeOrigin::Epoch);
        let records = self.snapshot().records;
        let messages = records.iter();
        let messages =
            messages.filter_map(|record| commands::prepare_message(record, &active)?.ok());
        let messages = messages.collect();

        let mut renderer = self.renderer.lock();
        let now = self.clock.now();
        renderer.playback.follow_own_clock(now);
        renderer.reload(active, compositor, messages, now);
        renderer.step(now, &self.events);
    }
}

/// The state, for the state file and the other hosts.
impl SignHandle {
    /// Carries out a command, which may name any of `tiles`.
    pub(crate) fn execute(
        &self,
        command: Command,
        since: Option<Duration>,
        tiles: &[Tile],
    ) -> Result<(), CommandError> {
        let active = self.queue.config().active;
        let change = StateChange::prepare(command, &active, tiles)?;
        let warnings = match &change {
            StateChange::Post(post) => post.1.warnings(&active.surface, self.clock.now()),
            _ => Vec::new(),
        };

        let mut renderer = self.renderer.lock();
        let Renderer {
            playback, policy, ..
        } = &mut *renderer;
        let (now, rates) = (self.clock.now(), policy.settings.rates);
        let time = CommandTime { now, since };
        playback.follow_own_clock(now);
        let (slot, entry, words) = match change {
            StateChange::Post(message) => {
                playback.post(message.0, message.1, time)?;
                *self.message_warnings.lock() = warnings;
                return Ok(());
            }
            StateChange::Set(slot, entry) => (slot, entry, None),
            StateChange::Rate(rate) => {
                let entry = commands::rates_entry(rate, rates, active.layout.rates)?;
                (
                    Slot::Wall(SettingKind::Rates),
                    Some(entry),
                    Some(rate.to_string()),
                )
            }
            StateChange::BrightnessStep(step, name) => {
                let slot = Slot::setting(SettingKind::Brightness, name);
                let before = policy.brightness_of(&slot, &playback.state, &playback.clock, now);
                let after = Brightness::new(before.percent().saturating_add_signed(step));
                let entry = commands::brightness_entry(after.unwrap_or(Brightness::FULL), &active);
                (slot, Some(entry), None)
            }
        };
        let event = words.or_else(|| commands::event(&slot, entry.as_ref(), rates, &active));
        playback.set(slot, entry, time)?;
        self.finish_change(renderer, event);
        Ok(())
    }

    /// Takes in a record from another host, however late. Decoding a picture may take a while.
    pub(crate) fn merge(&self, record: Record) {
        let active = self.queue.config().active;
        let is_wanted = self.renderer.lock().playback.state.accepts(&record);
        if !is_wanted && record.message().is_some() {
            return;
        }
        let message = commands::prepare_message(&record, &active);

        let mut renderer = self.renderer.lock();
        let (now, rates) = (self.clock.now(), renderer.policy.settings.rates);
        let held = renderer.playback.state.get(&record.slot);
        let is_new = is_wanted && held.is_none_or(|held| held.stamp != record.stamp);
        let event = commands::event(&record.slot, record.entry.as_ref(), rates, &active);
        renderer.playback.follow_own_clock(now);
        renderer.playback.merge(record, message, now);
        self.finish_change(renderer, event.filter(|_| is_new));
    }

    fn finish_change(&self, mut renderer: MutexGuard<'_, Renderer>, event: Option<String>) {
        if renderer.playback.have_settings_changed {
            renderer.publish_settings(self.clock.now());
        }
        drop(renderer);
        if let Some(event) = event {
            self.announce(Severity::Info, event);
        }
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let playback = &mut self.renderer.lock().playback;
        let now = self.clock.now();
        playback.follow_own_clock(now);
        playback.snapshot(now)
    }

    pub(crate) fn record(&self, slot: &Slot) -> Option<Arc<Record>> {
        self.renderer.lock().playback.state.get(slot).cloned()
    }

    /// From now on commands allow time to reach the other hosts, and `listener` hears of changes.
    pub(crate) fn share_state(&self, listener: Arc<Notify>) {
        self.renderer.lock().playback.share(listener);
    }

    pub(crate) fn now(&self) -> Moment {
        self.clock.now()
    }

    pub(crate) fn clock_reading(&self) -> ClockReading {
        let playback = &mut self.renderer.lock().playback;
        let now = self.clock.now();
        playback.follow_own_clock(now);
        playback.clock.reading(now)
    }

    /// Takes the clocks of the other hosts that are online, as they read at the uptime `read_at`;
    /// none if some are not known.
    pub(crate) fn compare_clocks(&self, others: Option<&[ClockReading]>, read_at: Moment) {
        let playback = &mut self.renderer.lock().playback;
        let now = self.clock.now();
        let age = now.uptime.saturating_sub(read_at.uptime);
        let others: Option<Vec<_>> = others.map(|all| all.iter().map(|it| it.after(age)).collect());
        playback.compare_clocks(others.as_deref(), now);
    }

    /// The frame that is due now, on the whole canvas and as its boards can show it. Blink is left
    /// as a flag.
    pub(crate) fn frame(&self) -> Canvas {
        let mut canvas = Canvas::clone(&self.queue.current(self.clock.now().uptime).canvas);
        let surface = &self.queue.config().active.surface;
        if canvas.size() == surface.size() {
            surface.reduce(&mut canvas);
        }
        canvas
    }
}
