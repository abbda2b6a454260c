//! Addresses of the base protocol's registers.

/// The first of sixteen columns; see [`Bitmap`](crate::Bitmap).
pub const BITMAP: u8 = 0x00;
/// The flags of [`Control`](crate::Control).
pub const CONTROL: u8 = 0x20;
/// The LEDs of the static line, one bit each.
pub const STATIC_BITMAP: u8 = 0x30;
/// Which row or column is the static line.
pub const STATIC_ADDRESS: u8 = 0x31;
/// Microseconds from one row to the next.
pub const SCAN_PERIOD: u8 = 0x40;
/// Milliseconds of one whole on-and-off cycle.
pub const BLINK_PERIOD: u8 = 0x41;
/// Signed degrees Celsius. Read only.
pub const TEMPERATURE: u8 = 0x50;
/// Signed millivolts; zero until the first measurement. Read only.
pub const SUPPLY: u8 = 0x51;
