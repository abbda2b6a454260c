//! The one list of drivers.

use std::sync::Arc;

use super::xmega::Xmega;
use super::{Board, ChainDriver, ChipDriver, Family};
use crate::address::ChipAddress;

pub(crate) enum Driver {
    Chip(Box<dyn ChipDriver>),
    Chain(Box<dyn ChainDriver>),
}

/// What the layout says that a driver may need.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DriverOptions {
    /// Where an extended XMEGA chip may listen for broadcasts.
    pub group_address: Option<ChipAddress>,
}

/// A driver for one board, or for a chain of them listed from the host outwards.
pub(crate) fn driver(boards: &[Arc<Board>], options: DriverOptions) -> Option<Driver> {
    Some(match boards.first()?.family {
        Family::Xmega => Driver::Chip(Box::new(Xmega::new(options.group_address))),
        _ => return None,
    })
}
