//! What a runner needs from simulated hardware, beyond its buses.

use crate::canvas::Canvas;
use crate::engine::CommandError;
use crate::layout::Layout;
use crate::remote::FaultRequest;

/// The simulated chips behind a sign's [`Connector`](crate::bus::Connector).
pub trait Simulation: Send + Sync {
    /// What the simulated LEDs show now, with blink resolved.
    fn picture(&self) -> Canvas;

    /// Injects or clears faults, and returns the text of the event that reports it.
    fn apply(&self, request: FaultRequest) -> Result<String, CommandError>;

    /// Changes the hardware to match this host's part of a new layout, before the engine loads it.
    fn rewire(&self, layout: &Layout);
}
