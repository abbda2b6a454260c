//! This host's part of the sign, behind [`SignControl`].

use std::sync::Arc;
use std::time::Duration;

use super::simulation::Simulation;
use crate::canvas::Canvas;
use crate::command::Command;
use crate::engine::{CommandError, SignHandle};
use crate::remote::{About, FaultRequest, SignControl};
use crate::status::{FullStatus, Problem, Severity, Status};

pub(super) struct LocalSign {
    pub about: About,
    pub handle: SignHandle,
    /// The simulated chips, unless they are real.
    pub simulation: Option<Arc<dyn Simulation>>,
}

impl SignControl for LocalSign {
    fn about(&self) -> About {
        About {
            canvas: self.handle.layout().canvas,
            ..self.about.clone()
        }
    }

    fn status(&self) -> Status {
        self.handle.status()
    }

    fn full_status(&self) -> FullStatus {
        self.handle.full_status()
    }

    /// Simulated LEDs are read back, so their drift shows. For real LEDs, only what was sent is
    /// known.
    fn picture(&self) -> Canvas {
        match &self.simulation {
            Some(simulation) => simulation.picture(),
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

    fn raise(&self, problem: Problem) {
        self.handle.raise(problem);
    }

    fn clear(&self, kind: &str, subject: &str, message: &str) {
        self.handle.clear(kind, subject, message);
    }

    fn engine(&self) -> Option<SignHandle> {
        Some(self.handle.clone())
    }

    fn simulate(&self, request: FaultRequest) -> Result<(), CommandError> {
        let simulation = self.simulation.as_ref().ok_or(CommandError::NotSimulated)?;
        self.announce(Severity::Info, simulation.apply(request)?);
        Ok(())
    }
}
