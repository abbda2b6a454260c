//! The way in to a running sign.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::conductor::{Conductor, Test};
use super::events::Events;
use super::memory::SavedState;
use super::observe;
use super::refusal::CommandError;
use super::scope::Scope;
use super::settings::Settings;
use super::stage::Stage;
use crate::canvas::Canvas;
use crate::chip::Power;
use crate::command::Command;
use crate::content::Cue;
use crate::layout::{Layout, Tile};
use crate::status::{Severity, Status};
use crate::time::{Clock, Moment};

/// Steers and watches a sign, from any thread. No call waits for a bus.
#[derive(Clone)]
pub struct SignHandle(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub clock: Arc<dyn Clock>,
    pub started: Duration,
    pub conductor: Mutex<Conductor>,
    pub stage: Arc<Stage>,
    pub events: Arc<Events>,
}

impl Shared {
    /// Lets the conductor do what is due, and returns the uptime at which to call again.
    pub(super) fn conduct(&self) -> Duration {
        self.conductor
            .lock()
            .step(self.clock.now(), &self.stage, &self.events)
    }
}

impl SignHandle {
    /// Carries out a command. Decoding a picture may take a while, but delays no frame.
    pub fn command(&self, command: Command) -> Result<(), CommandError> {
        self.obey(command, None)
    }

    /// Carries out a command whose content began, or will begin, at `since` on the wall clock.
    /// Hosts that are given the same time show the same pixels.
    pub fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError> {
        self.obey(command, Some(since))
    }

    /// Shows live pixels in place of all other content, until they stop coming.
    pub fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        let mut conductor = self.0.conductor.lock();
        let (given, canvas) = (frame.size(), conductor.steward.production.layout.canvas);
        if given != canvas {
            return Err(CommandError::FrameSize { given, canvas });
        }
        conductor.compositor.show_frame(frame, self.0.clock.now());
        Ok(())
    }

    /// Adds an event to the log and to status.
    pub fn announce(&self, severity: Severity, message: String) {
        self.0.events.record(self.0.clock.now(), severity, message);
    }

    /// The sign's health.
    pub fn status(&self) -> Status {
        let now = self.0.clock.now();
        let conductor = self.0.conductor.lock();
        let (showing, current_ma) = (
            conductor.describe(now),
            conductor.steward.limiter.estimate_ma,
        );
        drop(conductor);
        Status {
            uptime_s: now.uptime.saturating_sub(self.0.started).as_secs(),
            showing,
            current_ma,
            events: self.0.events.recent(),
            ..observe::status(&self.0.stage.script())
        }
    }

    /// The LEDs as the chips hold them at this instant. Tiles that do not answer are black.
    pub fn picture(&self) -> Canvas {
        observe::picture(&self.0.stage.script(), self.0.clock.now())
    }

    /// The layout in force.
    pub fn layout(&self) -> Arc<Layout> {
        Arc::clone(&self.0.stage.script().production.layout)
    }

    /// What has been set that a restart should bring back.
    pub fn saved_state(&self) -> SavedState {
        self.0.conductor.lock().saved_state()
    }

    fn obey(&self, command: Command, since: Option<Duration>) -> Result<(), CommandError> {
        match command {
            Command::Show(cue) => self.show(cue, since),
            Command::Pattern { pattern, duration } => {
                let from = self.moment(since).uptime;
                let until = duration.map_or(Duration::MAX, |duration| {
                    from.saturating_add(duration.get())
                });
                self.0.conductor.lock().test = pattern.map(|pattern| Test {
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

    fn show(&self, cue: Cue, since: Option<Duration>) -> Result<(), CommandError> {
        let production = self.0.stage.script().production;
        let prepared = production
            .layout
            .programme
            .prepare(cue.clone(), &production.surface)?;
        Ok(self
            .0
            .conductor
            .lock()
            .cue(cue, prepared, self.moment(since))?)
    }

    /// The moment at which the wall clock reads `wall`, or the present.
    fn moment(&self, wall: Option<Duration>) -> Moment {
        let now = self.0.clock.now();
        wall.map_or(now, |wall| Moment {
            uptime: now.uptime.saturating_add(wall).saturating_sub(now.wall),
            wall,
        })
    }

    fn change_settings(
        &self,
        what: &str,
        tile: Option<String>,
        change: impl FnOnce(&mut Settings, Scope, &[Tile]) -> Result<(), CommandError>,
    ) -> Result<(), CommandError> {
        let mut conductor = self.0.conductor.lock();
        let steward = &mut conductor.steward;
        let tiles = &steward.production.layout.tiles;
        change(
            &mut steward.settings,
            Scope::find(tile.as_deref(), tiles)?,
            tiles,
        )?;
        conductor.publish(self.0.clock.now(), &self.0.stage);
        drop(conductor);
        self.announce(
            Severity::Info,
            tile.map_or_else(|| what.to_owned(), |tile| format!("{tile}: {what}")),
        );
        Ok(())
    }
}
