//! The sign in this process, as its clients see it.

use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::engine::{CommandError, SignHandle};
use tilesign_orchestrator::remote::{About, Service};
use tilesign_orchestrator::status::{Severity, Status};
use tilesign_orchestrator::time::{Clock, SystemClock};
use tilesign_simulator::Wall;

pub(super) struct LocalSign {
    pub about: About,
    pub handle: SignHandle,
    /// The simulated chips, unless they are real.
    pub wall: Option<Arc<Wall>>,
}

impl Service for LocalSign {
    fn about(&self) -> About {
        About {
            canvas: self.handle.layout().canvas,
            ..self.about.clone()
        }
    }

    fn status(&self) -> Status {
        self.handle.status()
    }

    /// Simulated LEDs can be looked at, drift and all. Of real ones, only what was sent is known.
    fn picture(&self) -> Canvas {
        match &self.wall {
            Some(wall) => wall.picture(SystemClock.now()),
            None => self.handle.picture(),
        }
    }

    fn command(&self, command: Command) -> Result<(), CommandError> {
        self.handle.command(command)
    }

    fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError> {
        self.handle.command_since(command, since)
    }

    fn announce(&self, severity: Severity, message: String) {
        self.handle.announce(severity, message);
    }

    fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        self.handle.show_frame(frame)
    }
}
