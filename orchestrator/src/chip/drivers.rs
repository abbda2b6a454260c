//! The one list of drivers.

use super::xmega::Xmega;
use super::{Board, ChipDriver, Family};
use crate::address::ChipAddress;

/// A driver for one `board`. `group_address` is where it may listen for broadcasts.
pub(crate) fn driver(board: &Board, group_address: Option<ChipAddress>) -> Box<dyn ChipDriver> {
    match board.family {
        Family::Xmega => Box::new(Xmega::new(group_address)),
    }
}
