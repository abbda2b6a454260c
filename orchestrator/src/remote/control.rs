//! A running sign, as its clients see it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::canvas::{Canvas, Size};
use crate::command::Command;
use crate::engine::{CommandError, SignHandle};
use crate::status::{FullStatus, Problem, Severity, Status};

/// The interface through which clients control a sign. Only commands may block for long.
pub trait SignControl: Send + Sync {
    /// What does not change from one moment to the next.
    fn about(&self) -> About;

    /// The sign's health.
    fn status(&self) -> Status;

    /// The sign's health and its problems.
    fn full_status(&self) -> FullStatus {
        self.status().into()
    }

    /// The LEDs at this instant, blink resolved.
    fn picture(&self) -> Canvas;

    /// Carries out a command.
    fn command(&self, command: Command) -> Result<(), CommandError>;

    /// Carries out a command as if it had been given at `since`, a time since the Unix epoch.
    fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError>;

    /// Shows live pixels.
    fn show_frame(&self, frame: Canvas) -> Result<(), CommandError>;

    /// Adds an event to the status and the log.
    fn announce(&self, severity: Severity, message: String);

    /// Lists a problem in the status until it is cleared; see
    /// [`SignHandle::raise`](crate::engine::SignHandle::raise). By default it is only an event.
    fn raise(&self, problem: Problem) {
        self.announce(problem.severity, problem.message);
    }

    /// Ends a problem if it stands, with `message` as the event.
    fn clear(&self, _kind: &str, _subject: &str, _message: &str) {}

    /// The engine behind it, whose state a [`Cluster`](super::Cluster) then shares with the other
    /// hosts. With none, the cluster keeps the state itself and passes changes on as commands.
    fn engine(&self) -> Option<SignHandle> {
        None
    }

    /// Injects or clears faults on a simulated wall. Only the control socket offers this.
    fn simulate(&self, _request: FaultRequest) -> Result<(), CommandError> {
        Err(CommandError::NotSimulated)
    }
}

/// A change to the hardware of a simulated sign.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum FaultRequest {
    /// Makes something go wrong.
    Inject {
        /// The simulator's word for it.
        fault: String,
        /// The affected tile, or a tile on the affected mux or bus.
        tile: String,
    },
    /// Ends every fault.
    Clear,
}

/// Which sign this is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct About {
    /// Its layout's file name, without the extension.
    pub name: String,
    /// The version of the program that runs it.
    pub version: String,
    /// Whether its chips are simulated.
    pub simulated: bool,
    /// The size that live frames must have.
    pub canvas: Size,
}
