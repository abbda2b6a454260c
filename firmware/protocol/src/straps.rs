//! The address that the pull-ups select.

/// The address of a chip with no pull-up on any ADDR pin.
pub const DEFAULT_ADDRESS: u8 = 0x39;

/// The address of a chip that has a pull-up on each ADDR pin whose bit is set in `straps`.
///
/// I2C reserves 0x00 to 0x07 and 0x78 to 0x7F. Answering there would disturb other devices, and
/// not answering would look like a dead chip, so all of those mean the default.
pub const fn address_from_straps(straps: u8) -> u8 {
    match straps & 0x7F {
        address @ 0x08..=0x77 => address,
        _ => DEFAULT_ADDRESS,
    }
}
