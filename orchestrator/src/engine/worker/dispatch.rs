//! Lets the engine treat the driver of a chip and that of a chain alike.

use crate::bus::BusError;
use crate::chip::{CheckResult, Driver, I2cPort, SyncState, Target};
use crate::engine::io::Port;
use crate::status::Register;

impl Driver {
    pub(super) fn update(&mut self, port: &mut Port, targets: &[Target]) -> Result<(), BusError> {
        match self {
            Self::Chip(chip) => (targets.iter()).try_for_each(|target| chip.update(port, target)),
            Self::Chain(chain) => chain.update(port, targets),
        }
    }

    pub(super) fn check(&mut self, port: &mut Port) -> Result<CheckResult, BusError> {
        match self {
            Self::Chip(chip) if port.can_read() => return chip.check(port),
            Self::Chip(chip) => chip.forget(),
            Self::Chain(chain) => chain.refresh(),
        }
        Ok(CheckResult::default())
    }

    pub(super) fn forget(&mut self) {
        match self {
            Self::Chip(chip) => chip.forget(),
            Self::Chain(chain) => chain.forget(),
        }
    }

    pub(super) fn release(&mut self, port: &mut Port) -> Result<(), BusError> {
        match self {
            Self::Chip(chip) => chip.release(port),
            Self::Chain(_) => Ok(()),
        }
    }

    pub(super) fn sync_state(&self) -> SyncState {
        match self {
            Self::Chip(chip) => chip.sync_state(),
            Self::Chain(_) => SyncState::Own,
        }
    }

    pub(super) fn registers(&self) -> Vec<Register> {
        match self {
            Self::Chip(chip) => chip.registers(),
            Self::Chain(_) => Vec::new(),
        }
    }
}
