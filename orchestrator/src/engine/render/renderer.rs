//! Renders each frame a little ahead of its time.

use std::sync::Arc;
use std::time::Duration;

use tilesign_protocol::extension::QUEUE_DEPTH;

use super::playback::Playback;
use super::queue::{Frame, FrameQueue};
use crate::canvas::Canvas;
use crate::content::{Compositor, Message, TimeOrigin};
use crate::engine::active_layout::ActiveLayout;
use crate::engine::policy::SettingsController;
use crate::engine::report::EventLog;
use crate::state::SignClock;
use crate::time::Moment;

/// Enough for a bus to rewrite 48 chips at 400 kHz, or to ride out several late transfers.
const MAX_LEAD: Duration = Duration::from_millis(40);
/// How often the schedule and the alarms are looked at.
const POLICY_INTERVAL: Duration = Duration::from_millis(250);
const NANOS_PER_SECOND: u128 = 1_000_000_000;

pub(crate) struct Renderer {
    pub playback: Playback,
    pub policy: SettingsController,
    pub queue: Arc<FrameQueue>,
    pub missed_frames: u64,
    /// The uptime at which the last frame was due.
    last_due: Option<Duration>,
    /// Whether the settings allow for an urgent message.
    is_urgent: bool,
    origin: TimeOrigin,
    /// The last frame's time, counted in frame periods from the origin.
    tick: Option<u128>,
    frames: u64,
    last: Arc<Canvas>,
    scratch: Canvas,
    /// Earlier frames, to be drawn on again when the workers have let go of them.
    retired: Vec<Arc<Canvas>>,
    policy_due: Duration,
}

impl Renderer {
    pub(crate) fn new(
        policy: SettingsController,
        clock: SignClock,
        events: Arc<EventLog>,
        now: Moment,
    ) -> Self {
        let (layout, surface) = (&policy.active.layout, &policy.active.surface);
        // Hosts of one sign start at different times, and share only the wall clock.
        let origin = match layout.host {
            Some(_) => TimeOrigin::Epoch,
            None => TimeOrigin::Start(now),
        };
        let compositor = Compositor::new(layout.programme.clone(), Arc::clone(surface), origin);
        Self {
            playback: Playback::new(compositor, layout, clock, events),
            queue: Arc::new(FrameQueue::new(policy.config())),
            missed_frames: 0,
            last_due: None,
            is_urgent: false,
            origin,
            tick: None,
            frames: 0,
            last: Arc::default(),
            scratch: Canvas::new(layout.canvas),
            retired: Vec::new(),
            policy_due: Duration::ZERO,
            policy,
        }
    }

    /// Takes effect at the next step. `compositor` and `messages` have been prepared for `active`.
    pub(crate) fn reload(
        &mut self,
        active: Arc<ActiveLayout>,
        compositor: Compositor,
        messages: Vec<Message>,
        now: Moment,
    ) {
        let old = &self.policy.active.layout;
        self.playback.end_overrides(&active.layout, Some(old), now);
        (self.playback.compositor).take_layout_of(compositor, messages);
        self.playback.obey_all(now);
        self.scratch = Canvas::new(active.layout.canvas);
        self.policy.reload(active);
        (self.tick, self.policy_due) = (None, Duration::ZERO);
    }

    /// Brings the settings up to date, and tells the workers if they have changed.
    pub(crate) fn publish_settings(&mut self, now: Moment) {
        let playback = &mut self.playback;
        let was_urgent = std::mem::replace(&mut self.is_urgent, playback.has_urgent_message(now));
        let has_new_schedule = self.policy.read_schedule(playback.clock.moment(now));
        let has_new_state = std::mem::take(&mut playback.have_settings_changed);
        if has_new_state || has_new_schedule || was_urgent != self.is_urgent {
            (self.policy).obey(&playback.state, &playback.clock, self.is_urgent, now);
        }
        if self.frames > 0 {
            self.policy.limit_current(&self.last, now.uptime);
        }
        if !self.policy.matches(&self.queue.config()) {
            self.queue.set_config(self.policy.config());
        }
    }

    /// Does what is due, and returns the uptime at which to call again.
    pub(crate) fn step(&mut self, now: Moment, events: &EventLog) -> Duration {
        self.playback.follow_own_clock(now);
        if now.uptime >= self.policy_due {
            self.playback.tidy(now);
            self.policy.update(now, events);
            self.publish_settings(now);
            self.policy_due = now.uptime + POLICY_INTERVAL;
        } else if self.playback.have_settings_changed
            || self.playback.has_urgent_message(now) != self.is_urgent
        {
            self.publish_settings(now);
        }

        let elapsed = match self.origin {
            TimeOrigin::Start(start) => now.uptime.saturating_sub(start.uptime),
            TimeOrigin::Epoch => self.playback.clock.moment(now).wall,
        };
        let horizon = elapsed + self.lead();
        let tick = horizon.as_nanos() * self.fps() / NANOS_PER_SECOND;
        if self.tick.replace(tick) != Some(tick) {
            self.render(now + self.time_of(tick).saturating_sub(elapsed), now);
        }
        let next_frame = now.uptime + self.time_of(tick + 1).saturating_sub(horizon);
        self.policy_due.min(next_frame)
    }

    fn render(&mut self, due: Moment, now: Moment) {
        let gap =
            (due.uptime).saturating_sub(self.last_due.replace(due.uptime).unwrap_or(due.uptime));
        let periods = (gap.as_nanos() * self.fps() + NANOS_PER_SECOND / 2) / NANOS_PER_SECOND;
        self.missed_frames += u64::try_from(periods.saturating_sub(1)).unwrap_or(0);

        let tiles = &self.policy.active.layout.tiles;
        match self.playback.pattern(due) {
            Some(test) => test.draw(tiles, &mut self.scratch),
            None => self.playback.render(due, &mut self.scratch),
        }
        if self.scratch != *self.last {
            self.swap_buffers();
            // The lower brightness must reach the chips before the frame that needs it.
            if self.policy.limit_current(&self.last, now.uptime) {
                self.queue.set_config(self.policy.config());
            }
        }
        self.frames += 1;
        let frame = Frame {
            number: self.frames,
            due,
            canvas: Arc::clone(&self.last),
        };
        self.queue.push(frame, now.uptime);
    }

    /// Makes the scratch canvas the last frame. Copying a large one would cost as much as drawing it.
    fn swap_buffers(&mut self) {
        let size = self.scratch.size();
        let (free, held) = (self.retired.drain(..)).partition(|old| Arc::strong_count(old) == 1);
        self.retired = held;
        let mut free = free.into_iter().filter_map(Arc::into_inner);
        let next = free.find(|old| old.size() == size);
        let drawn = std::mem::replace(&mut self.scratch, next.unwrap_or_else(|| Canvas::new(size)));
        let last = std::mem::replace(&mut self.last, Arc::new(drawn));
        self.retired.push(last);
    }

    fn fps(&self) -> u128 {
        self.policy.active.layout.fps.max(1).into()
    }

    /// Rounded up, so that content which moves a pixel a frame never falls just short of it.
    fn time_of(&self, tick: u128) -> Duration {
        let nanos = (tick * NANOS_PER_SECOND).div_ceil(self.fps());
        Duration::from_nanos(u64::try_from(nanos).unwrap_or(u64::MAX))
    }

    /// How far ahead to render. A frame waits in a chip for this long and up to one scan more, and
    /// a chip has room for only a few frames.
    fn lead(&self) -> Duration {
        let scan = self.policy.settings.rates.refresh();
        let others_waiting = u32::try_from(QUEUE_DEPTH - 1).unwrap_or(1);
        MAX_LEAD.min((self.time_of(1).max(scan) * others_waiting).saturating_sub(scan))
    }
}
