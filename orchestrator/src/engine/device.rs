//! A driver and the way to its hardware, so that the engine treats chips and chains alike.

use super::link::Link;
use super::mux::Segment;
use crate::address::ChipAddress;
use crate::bus::BusError;
use crate::chip::{ChainDriver, Checkup, ChipDriver, I2cPort, Target, Timing};
use crate::status::Register;

pub(super) enum Device {
    Chip {
        driver: Box<dyn ChipDriver>,
        segment: Segment,
        address: ChipAddress,
    },
    Chain(Box<dyn ChainDriver>),
}

impl Device {
    pub(super) const fn segment(&self) -> Segment {
        match self {
            Self::Chip { segment, .. } => *segment,
            Self::Chain(_) => None,
        }
    }

    pub(super) fn update(&mut self, link: &mut Link, targets: &[Target]) -> Result<(), BusError> {
        match self {
            Self::Chip {
                driver,
                segment,
                address,
            } => targets
                .iter()
                .try_for_each(|target| driver.update(&mut link.port(*segment, *address), target)),
            Self::Chain(driver) => driver.update(link, targets),
        }
    }

    pub(super) fn check(&mut self, link: &mut Link) -> Result<Checkup, BusError> {
        match self {
            Self::Chip {
                driver,
                segment,
                address,
            } => driver.check(&mut link.port(*segment, *address)),
            Self::Chain(driver) => {
                driver.refresh();
                Ok(Checkup::default())
            }
        }
    }

    pub(super) fn forget(&mut self, link: &mut Link) {
        match self {
            Self::Chip {
                driver,
                segment,
                address,
            } => {
                link.port(*segment, *address).scan(None);
                driver.forget();
            }
            Self::Chain(driver) => driver.forget(),
        }
    }

    pub(super) fn release(&mut self, link: &mut Link) -> Result<(), BusError> {
        match self {
            Self::Chip {
                driver,
                segment,
                address,
            } => driver.release(&mut link.port(*segment, *address)),
            Self::Chain(_) => Ok(()),
        }
    }

    pub(super) fn timing(&self) -> Timing {
        match self {
            Self::Chip { driver, .. } => driver.timing(),
            Self::Chain(_) => Timing::Own,
        }
    }

    pub(super) fn registers(&self) -> Vec<Register> {
        match self {
            Self::Chip { driver, .. } => driver.registers(),
            Self::Chain(_) => Vec::new(),
        }
    }
}
