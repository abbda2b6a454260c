//! Tells a chip that refuses reads from one that is missing or badly connected.

use crate::bus::BusError;
use crate::chip::I2cPort;
use crate::engine::io::Port;

/// A connection that loses half of all transfers passes so many rounds once in 65,000 times.
const ROUNDS: usize = 8;

/// Whether the chip takes the number of `register` every time, and never lets it be read.
pub(super) fn refuses_reads(port: &mut Port, register: u8) -> bool {
    port.without_counting_errors(|port| {
        (0..ROUNDS).all(|_| {
            port.write(&[register]).is_ok()
                && port.write_read(&[register], &mut [0]) == Err(BusError::Nak)
        })
    })
}

/// Whether a chip that refused to have `register` read now allows it.
pub(super) fn allows_reads(port: &mut Port, register: u8) -> bool {
    port.without_counting_errors(|port| port.write_read(&[register], &mut [0]).is_ok())
}
