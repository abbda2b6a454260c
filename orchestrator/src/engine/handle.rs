//! Commands to a running sign, and questions about it.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::error::CommandError;
use super::policy::{SavedState, Scope, WallSettings};
use super::render::{FrameQueue, Renderer, TestPattern};
use super::report::EventLog;
use super::{dimming, status};
use crate::canvas::Canvas;
use crate::chip::Power;
use crate::command::Command;
use crate::layout::{Layout, Tile};
use crate::status::{FullStatus, Problem, Severity, Status};
use crate::time::{Clock, Moment};

/// Controls and watches a sign, from any thread. No call waits for a bus.
#[derive(Clone)]
pub struct SignHandle {
    pub(super) clock: Arc<dyn Clock>,
    pub(super) started: Duration,
    pub(super) renderer: Arc<Mutex<Renderer>>,
    pub(super) queue: Arc<FrameQueue>,
    pub(super) events: Arc<EventLog>,
}

impl SignHandle {
    /// Carries out a command. Decoding a picture may take a while, but delays no frame.
    pub fn command(&self, command: Command) -> Result<(), CommandError> {
        self.execute(command, None)
    }

    /// Carries out a command whose content began, or will begin, at `since` on the wall clock.
    /// Hosts that are given the same time show the same pixels.
    pub fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError> {
        self.execute(command, Some(since))
    }

    /// Shows live pixels in place of all other content, until they stop coming.
    pub fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        let mut renderer = self.renderer.lock();
        let (given, canvas) = (frame.size(), renderer.policy.active.layout.canvas);
        if given != canvas {
            return Err(CommandError::FrameSize { given, canvas });
        }
        renderer.compositor.show_frame(frame, self.clock.now());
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
        FullStatus {
            dimmed: dimming::reasons(&self.queue.config()),
            base: self.status(),
            problems,
        }
    }

    /// The sign's health.
    pub fn status(&self) -> Status {
        let now = self.clock.now();
        let renderer = self.renderer.lock();
        let (showing, current_ma) = (renderer.describe(now), renderer.policy.limiter.estimate_ma);
        drop(renderer);
        Status {
            uptime_s: now.uptime.saturating_sub(self.started).as_secs(),
            showing,
            current_ma,
            events: self.events.recent(),
            ..status::status(&self.queue.config())
        }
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
        self.renderer.lock().saved_state()
    }

    /// Lets the renderer do what is due, and returns the uptime at which to call again.
    pub(super) fn render(&self) -> Duration {
        self.renderer.lock().step(self.clock.now(), &self.events)
    }

    fn execute(&self, command: Command, since: Option<Duration>) -> Result<(), CommandError> {
        match command {
            Command::Show(cue) => {
                let active = self.queue.config().active;
                let prepared = active
                    .layout
                    .programme
                    .prepare(cue.clone(), &active.surface)?;
                Ok(self
                    .renderer
                    .lock()
                    .apply(cue, prepared, self.moment(since))?)
            }
            Command::Pattern { pattern, duration } => {
                let from = self.moment(since).uptime;
                let until = duration.map_or(Duration::MAX, |duration| {
                    from.saturating_add(duration.get())
                });
                self.renderer.lock().test = pattern.map(|pattern| TestPattern {
                    pattern,
                    from,
                    until,
                });
                Ok(())
            }
            Command::Set { setting, tile } => {
                self.change_settings(&setting.to_string(), tile, |settings, scope, _| {
                    settings.set(setting, scope)
                })
            }
            Command::Sleep { keep, tile } => {
                self.change_settings("sleep", tile, |settings, scope, tiles| {
                    keep.map_or(Ok(()), |keep| scope.check_line(keep, tiles))?;
                    settings.set_power(Power::Asleep(keep), scope);
                    Ok(())
                })
            }
            Command::Wake { tile } => self.change_settings("wake", tile, |settings, scope, _| {
                settings.set_power(Power::Awake, scope);
                Ok(())
            }),
        }
    }

    /// The moment at which the wall clock reads `wall`, or the present.
    fn moment(&self, wall: Option<Duration>) -> Moment {
        let now = self.clock.now();
        wall.map_or(now, |wall| Moment {
            uptime: now.uptime.saturating_add(wall).saturating_sub(now.wall),
            wall,
        })
    }

    fn change_settings(
        &self,
        what: &str,
        tile: Option<String>,
        change: impl FnOnce(&mut WallSettings, Scope, &[Tile]) -> Result<(), CommandError>,
    ) -> Result<(), CommandError> {
        let mut renderer = self.renderer.lock();
        let policy = &mut renderer.policy;
        let tiles = &policy.active.layout.tiles;
        let scope = Scope::find(tile.as_deref(), tiles)?;
        change(&mut policy.settings, scope, tiles)?;
        renderer.publish_settings(self.clock.now());
        drop(renderer);
        self.announce(
            Severity::Info,
            tile.map_or_else(|| what.to_owned(), |tile| format!("{tile}: {what}")),
        );
        Ok(())
    }
}
