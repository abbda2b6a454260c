//! Constructs the driver for a board's family.

use std::sync::Arc;
use std::time::Duration;

use super::backpack::BackpackChain;
use super::ht16k33::Ht16k33;
use super::is31fl3731::Is31fl3731;
use super::max7219::Max7219Chain;
use super::neopixel::Neopixel;
use super::oled::Oled;
use super::pca9622::Pca9622;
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
    /// How often a second the host scans a board that cannot scan itself.
    pub scan_hz: u16,
    /// The pause that a backpack needs after each byte.
    pub byte_gap: Duration,
}

/// A driver for one board, or for a chain of them listed from the host outwards.
pub(crate) fn driver(boards: &[Arc<Board>], options: DriverOptions) -> Option<Driver> {
    use Driver::{Chain, Chip};

    let board = Arc::clone(boards.first()?);
    Some(match board.family {
        Family::Xmega => Chip(Box::new(Xmega::new(options.group_address).wired_as(board))),
        Family::Ht16k33 => Chip(Box::new(Ht16k33::new(board))),
        Family::Is31fl3731 => Chip(Box::new(Is31fl3731::new(board))),
        Family::Ssd1306 | Family::Sh1106 => Chip(Box::new(Oled::new(board))),
        Family::Pca9622 => Chip(Box::new(Pca9622::new(board, options.scan_hz))),
        Family::Neopixel => Chip(Box::new(Neopixel::new(board))),
        Family::RgbBackpack => Chain(Box::new(BackpackChain::new(
            boards.to_vec(),
            options.byte_gap,
        ))),
        Family::Max7219 => Chain(Box::new(Max7219Chain::new(boards))),
    })
}
