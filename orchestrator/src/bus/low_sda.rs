//! Finds an SDA line that is held low.
//!
//! A Pi 0-4 and a software bus report no error for it. They take the low line for an acknowledge,
//! so every address seems to answer, and every byte reads as zero.

use super::{BusError, I2cBus};
use crate::address::ChipAddress;

/// Whether all of `addresses` answer with zero, which chips of their own would not do. It stops at
/// the first that does not, so on a working bus it usually costs one address byte.
pub(crate) fn is_sda_low(
    bus: &mut dyn I2cBus,
    addresses: impl IntoIterator<Item = ChipAddress>,
) -> Result<bool, BusError> {
    let mut has_answered = false;
    for address in addresses {
        let mut byte = [0];
        match bus.read(address, &mut byte) {
            Ok(()) if byte == [0] => has_answered = true,
            Ok(()) | Err(BusError::Nak) => return Ok(false),
            Err(BusError::Claimed | BusError::Disturbed) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(has_answered)
}
