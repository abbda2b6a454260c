//! How long a transfer occupies the wires.

use std::time::Duration;

/// Clocks of one I2C transaction that writes and then reads so many bytes.
///
/// Each byte takes nine, the last for its acknowledge; each direction adds a START and an address
/// byte; and there is one STOP.
pub(crate) const fn i2c_clocks(written: usize, read: usize) -> usize {
    let directions = if written > 0 && read > 0 { 2 } else { 1 };
    directions * (1 + 9) + (written + read) * 9 + 1
}

/// How long `clocks` take at `clock_hz`.
pub fn wire_time(clocks: usize, clock_hz: u32) -> Duration {
    Duration::from_nanos(clocks as u64 * 1_000_000_000 / u64::from(clock_hz.max(1)))
}
