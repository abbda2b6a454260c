//! Renders each frame a little ahead of its time.

use std::sync::Arc;
use std::time::Duration;

use tilesign_protocol::extension::QUEUE_DEPTH;

use super::events::Events;
use super::memory::{self, Message, SavedState};
use super::pattern;
use super::production::Production;
use super::stage::{Frame, Stage};
use super::steward::Steward;
use crate::canvas::Canvas;
use crate::command::Pattern;
use crate::content::{Compositor, ContentError, Cue, PreparedCue, TimeOrigin};
use crate::time::Moment;

/// Enough for a bus to rewrite 48 chips at 400 kHz, or to ride out several late transfers.
const LONGEST_LEAD: Duration = Duration::from_millis(40);
const REVIEW_INTERVAL: Duration = Duration::from_millis(250);
const NANOS_PER_SECOND: u128 = 1_000_000_000;

pub(super) struct Conductor {
    pub compositor: Compositor,
    pub steward: Steward,
    pub test: Option<Test>,
    /// Those that a restart must bring back.
    messages: Vec<Message>,
    anchor: TimeOrigin,
    /// The last frame's place on the beat of `fps` from the anchor.
    beat: Option<u128>,
    frames: u64,
    last: Arc<Canvas>,
    scratch: Canvas,
    /// Earlier frames, to be drawn on again when the workers have let go of them.
    retired: Vec<Arc<Canvas>>,
    next_review: Duration,
}

/// A test pattern, and the uptimes between which it shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub pattern: Pattern,
    pub from: Duration,
    pub until: Duration,
}

impl Conductor {
    pub(super) fn new(steward: Steward, now: Moment) -> Self {
        let Production {
            layout, surface, ..
        } = &*steward.production;
        // Hosts of one sign start at different times, and share only the wall clock.
        let anchor = if layout.host.is_some() {
            TimeOrigin::Epoch
        } else {
            TimeOrigin::Start(now)
        };
        Self {
            compositor: Compositor::new(layout.programme.clone(), Arc::clone(surface), anchor),
            test: None,
            messages: Vec::new(),
            anchor,
            beat: None,
            frames: 0,
            last: Arc::default(),
            scratch: Canvas::new(layout.canvas),
            retired: Vec::new(),
            next_review: Duration::ZERO,
            steward,
        }
    }

    /// Takes effect at the next step.
    pub(super) fn reload(&mut self, production: Arc<Production>) {
        self.compositor.reload(
            production.layout.programme.clone(),
            Arc::clone(&production.surface),
        );
        self.scratch = Canvas::new(production.layout.canvas);
        self.steward.reload(production);
        (self.beat, self.next_review) = (None, Duration::ZERO);
    }

    pub(super) fn cue(
        &mut self,
        cue: Cue,
        prepared: PreparedCue,
        since: Moment,
    ) -> Result<(), ContentError> {
        self.compositor.apply(prepared, since)?;
        if cue == Cue::Playlist {
            self.test = None;
        }
        let since_us = u64::try_from(since.wall.as_micros()).unwrap_or(u64::MAX);
        memory::note(&mut self.messages, Message { cue, since_us });
        Ok(())
    }

    pub(super) fn saved_state(&self) -> SavedState {
        let settings = self
            .steward
            .settings
            .memory(&self.steward.production.layout);
        SavedState {
            messages: self.messages.clone(),
            ..settings
        }
    }

    pub(super) fn describe(&self, now: Moment) -> String {
        match self.test_at(now) {
            Some(test) => format!("test pattern: {}", test.pattern.name()),
            None => self.compositor.describe(now),
        }
    }

    /// Makes a change of the settings known to the workers, within the limit on current.
    pub(super) fn publish(&mut self, now: Moment, stage: &Stage) {
        if self.frames > 0 {
            self.steward.limit(&self.last, now.uptime);
        }
        self.steward.publish(stage);
    }

    /// Does what is due, and returns the uptime at which to call again.
    pub(super) fn step(&mut self, now: Moment, stage: &Stage, events: &Events) -> Duration {
        if now.uptime >= self.next_review {
            self.steward
                .review(now, self.compositor.scheduled(now), events);
            self.publish(now, stage);
            self.next_review = now.uptime + REVIEW_INTERVAL;
        }

        let elapsed = match self.anchor {
            TimeOrigin::Start(start) => now.uptime.saturating_sub(start.uptime),
            TimeOrigin::Epoch => now.wall,
        };
        let horizon = elapsed + self.lead();
        let beat = horizon.as_nanos() * self.fps() / NANOS_PER_SECOND;
        if self.beat.replace(beat) != Some(beat) {
            self.render(now + self.time_of(beat).saturating_sub(elapsed), now, stage);
        }
        self.next_review
            .min(now.uptime + self.time_of(beat + 1).saturating_sub(horizon))
    }

    fn render(&mut self, due: Moment, now: Moment, stage: &Stage) {
        match self.test_at(due) {
            Some(Test { pattern, from, .. }) => {
                let tiles = &self.steward.production.layout.tiles;
                pattern::draw(
                    pattern,
                    due.uptime.saturating_sub(from),
                    tiles,
                    &mut self.scratch,
                );
            }
            None => self.compositor.render(due, &mut self.scratch),
        }
        if self.scratch != *self.last {
            self.promote_scratch();
            // The lower brightness must reach the chips before the frame that needs it.
            if self.steward.limit(&self.last, now.uptime) {
                self.steward.publish(stage);
            }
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

    /// Copying a large canvas for each frame would cost as much as drawing it.
    fn promote_scratch(&mut self) {
        let size = self.scratch.size();
        let (free, held) = (self.retired.drain(..)).partition(|old| Arc::strong_count(old) == 1);
        self.retired = held;
        let mut free = free.into_iter().filter_map(Arc::into_inner);
        let next = free.find(|old| old.size() == size);
        let drawn = std::mem::replace(&mut self.scratch, next.unwrap_or_else(|| Canvas::new(size)));
        let last = std::mem::replace(&mut self.last, Arc::new(drawn));
        self.retired.push(last);
    }

    fn test_at(&self, at: Moment) -> Option<Test> {
        self.test.filter(|test| at.uptime < test.until)
    }

    fn fps(&self) -> u128 {
        self.steward.production.layout.fps.max(1).into()
    }

    /// Rounded up, so that content which moves a pixel a frame never falls just short of it.
    fn time_of(&self, beat: u128) -> Duration {
        let nanos = (beat * NANOS_PER_SECOND).div_ceil(self.fps());
        Duration::from_nanos(u64::try_from(nanos).unwrap_or(u64::MAX))
    }

    /// A frame waits in a chip for the lead and up to one refresh more, and the queue is short.
    fn lead(&self) -> Duration {
        let refresh = self.steward.settings.rates.refresh();
        let others_waiting = u32::try_from(QUEUE_DEPTH - 1).unwrap_or(1);
        LONGEST_LEAD.min((self.time_of(1).max(refresh) * others_waiting).saturating_sub(refresh))
    }
}
