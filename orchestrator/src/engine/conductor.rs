//! Renders each frame a little ahead of its time.

use std::sync::Arc;
use std::time::Duration;

use tilesign_protocol::extension::QUEUE_DEPTH;

use super::stage::{Frame, Stage};
use crate::canvas::Canvas;
use crate::content::{Anchor, Director, Scheduled};
use crate::layout::Layout;
use crate::time::Moment;
use crate::units::Rates;

/// Enough for a bus to rewrite 48 chips at 400 kHz, or to ride out several late transfers.
const LONGEST_LEAD: Duration = Duration::from_millis(40);
const SCHEDULE_INTERVAL: Duration = Duration::from_millis(250);
const NANOS_PER_SECOND: u128 = 1_000_000_000;

pub(super) struct Conductor {
    pub director: Director,
    anchor: Anchor,
    fps: u16,
    /// The last frame's place on the beat of `fps` from the anchor.
    beat: Option<u128>,
    frames: u64,
    last: Arc<Canvas>,
    scratch: Canvas,
    scheduled: Scheduled,
    next_schedule: Duration,
}

impl Conductor {
    pub(super) fn new(layout: &Layout, director: Director, anchor: Anchor) -> Self {
        Self {
            director,
            anchor,
            fps: layout.fps.max(1),
            beat: None,
            frames: 0,
            last: Arc::new(Canvas::new(layout.canvas)),
            scratch: Canvas::new(layout.canvas),
            scheduled: Scheduled::default(),
            next_schedule: Duration::ZERO,
        }
    }

    /// Does what is due, and returns the uptime at which to call again.
    pub(super) fn step(&mut self, now: Moment, stage: &Stage) -> Duration {
        if now.uptime >= self.next_schedule {
            self.follow_schedule(now, stage);
            self.next_schedule = now.uptime + SCHEDULE_INTERVAL;
        }

        let elapsed = match self.anchor {
            Anchor::Start(start) => now.uptime.saturating_sub(start.uptime),
            Anchor::Epoch => now.wall,
        };
        let horizon = elapsed + self.lead(stage.settings().rates);
        let beat = horizon.as_nanos() * u128::from(self.fps) / NANOS_PER_SECOND;
        if self.beat.replace(beat) != Some(beat) {
            self.render(now + self.time_of(beat).saturating_sub(elapsed), now, stage);
        }
        self.next_schedule
            .min(now.uptime + self.time_of(beat + 1).saturating_sub(horizon))
    }

    fn render(&mut self, due: Moment, now: Moment, stage: &Stage) {
        self.director.render(due, &mut self.scratch);
        if self.scratch != *self.last {
            self.last = Arc::new(self.scratch.clone());
        }
        self.frames += 1;
        stage.add_frame(
            Frame {
                number: self.frames,
                due,
                canvas: Arc::clone(&self.last),
            },
            now.uptime,
        );
    }

    fn follow_schedule(&mut self, now: Moment, stage: &Stage) {
        let scheduled = self.director.scheduled(now);
        if scheduled != self.scheduled {
            let mut settings = (*stage.settings()).clone();
            settings.follow_schedule(self.scheduled, scheduled);
            stage.set_settings(settings);
            self.scheduled = scheduled;
        }
    }

    /// Rounded up, so that content which moves a pixel a frame never falls just short of it.
    fn time_of(&self, beat: u128) -> Duration {
        let nanos = (beat * NANOS_PER_SECOND).div_ceil(u128::from(self.fps));
        Duration::from_nanos(u64::try_from(nanos).unwrap_or(u64::MAX))
    }

    /// A frame waits in a chip for the lead and up to one refresh more, and the queue is short.
    fn lead(&self, rates: Rates) -> Duration {
        let spacing = self.time_of(1).max(rates.refresh());
        let others_waiting = u32::try_from(QUEUE_DEPTH - 1).unwrap_or(1);
        LONGEST_LEAD.min((spacing * others_waiting).saturating_sub(rates.refresh()))
    }
}
