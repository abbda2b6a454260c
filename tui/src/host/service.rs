//! The sign in this process, as its clients see it.

use std::time::Duration;

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::engine::{CommandError, SignHandle};
use tilesign_orchestrator::remote::{About, FaultRequest, SignControl};
use tilesign_orchestrator::status::{Severity, Status};
use tilesign_orchestrator::time::{Clock, SystemClock};
use tilesign_simulator::{Fault, Target, Wall};

pub(super) struct LocalSign {
    pub about: About,
    pub handle: SignHandle,
    /// The simulated chips, unless they are real.
    pub wall: Option<Wall>,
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

    fn simulate(&self, request: FaultRequest) -> Result<(), CommandError> {
        let wall = self.wall.as_ref().ok_or(CommandError::NotSimulated)?;
        let news = match request {
            FaultRequest::Inject { fault, tile } => {
                let (fault, target) = (fault_named(&fault)?, Target::tile(&tile));
                let injected = wall.inject(SystemClock.now(), &target, fault);
                injected.map_err(|error| CommandError::Fault(error.to_string()))?;
                format!("simulating at {tile}: {fault}")
            }
            FaultRequest::Clear => {
                wall.clear_all(SystemClock.now());
                "simulated faults cleared".into()
            }
        };
        self.announce(Severity::Info, news);
        Ok(())
    }
}

fn fault_named(name: &str) -> Result<Fault, CommandError> {
    let found = Fault::MENU.into_iter().find(|fault| fault.name() == name);
    found.ok_or_else(|| {
        let names = Fault::MENU.map(Fault::name).join(", ");
        CommandError::Fault(format!("no fault has that name; they are {names}"))
    })
}
