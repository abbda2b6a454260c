//! Connects the simulator to a running sign.

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::engine::CommandError;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::remote::FaultRequest;
use tilesign_orchestrator::runner::Simulation;
use tilesign_orchestrator::time::{Clock, SystemClock};
use tilesign_simulator::{Fault, Target, Wall};

/// A simulated wall that runs on the system's clock.
pub(super) struct RealTimeWall(pub Wall);

impl Simulation for RealTimeWall {
    fn picture(&self) -> Canvas {
        self.0.picture(SystemClock.now())
    }

    fn apply(&self, request: FaultRequest) -> Result<String, CommandError> {
        match request {
            FaultRequest::Inject { fault, tile } => {
                let (fault, target) = (fault_named(&fault)?, Target::tile(&tile));
                let injected = self.0.inject(SystemClock.now(), &target, fault);
                injected.map_err(|error| CommandError::Fault(error.to_string()))?;
                Ok(format!("simulating at {tile}: {fault}"))
            }
            FaultRequest::Clear => {
                self.0.clear_all(SystemClock.now());
                Ok("simulated faults cleared".into())
            }
        }
    }

    fn rewire(&self, layout: &Layout) {
        self.0.rewire(layout);
    }
}

fn fault_named(name: &str) -> Result<Fault, CommandError> {
    let found = Fault::MENU.into_iter().find(|fault| fault.name() == name);
    found.ok_or_else(|| {
        let names = Fault::MENU.map(Fault::name).join(", ");
        CommandError::Fault(format!("no fault has that name; they are {names}"))
    })
}
