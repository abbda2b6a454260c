//! The few transfers that a bus scan makes.

use std::ops::RangeInclusive;

use crate::address::ChipAddress;
use crate::bus::{BusError, I2cBus};

/// The addresses that a TCA9548A can have.
pub(super) const MUX_ADDRESSES: RangeInclusive<u8> = 0x70..=0x77;
/// The byte that closes all of a mux's channels.
pub(super) const ALL_CLOSED: u8 = 0;

/// A newly soldered wall often has poor joints, so each transfer is tried several times.
const TRIES: usize = 3;

/// One address.
pub(super) struct Probe<'a> {
    bus: &'a mut dyn I2cBus,
    pub address: ChipAddress,
}

impl<'a> Probe<'a> {
    pub(super) fn new(bus: &'a mut dyn I2cBus, address: ChipAddress) -> Self {
        Self { bus, address }
    }

    pub(super) fn answers(&mut self) -> Result<(), BusError> {
        self.read::<1>().map(drop)
    }

    /// From wherever the chip's pointer stands, in as many pieces as the adapter needs.
    pub(super) fn read<const N: usize>(&mut self) -> Result<[u8; N], BusError> {
        let mut bytes = [0; N];
        self.retry(|bus, address| {
            let mut pieces = bytes.chunks_mut(bus.longest_read());
            pieces.try_for_each(|piece| bus.read(address, piece))
        })?;
        Ok(bytes)
    }

    pub(super) fn read_at<const N: usize>(&mut self, register: u8) -> Result<[u8; N], BusError> {
        let mut bytes = [0; N];
        self.retry(|bus, address| bus.write_read(address, &[register], &mut bytes))?;
        Ok(bytes)
    }

    pub(super) fn send(&mut self, byte: u8) -> Result<(), BusError> {
        self.retry(|bus, address| bus.write(address, &[byte]))
    }

    fn retry(
        &mut self,
        mut transfer: impl FnMut(&mut dyn I2cBus, ChipAddress) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        for _ in 1..TRIES {
            match transfer(self.bus, self.address) {
                Err(BusError::Nak | BusError::Disturbed) => {}
                outcome => return outcome,
            }
        }
        transfer(self.bus, self.address)
    }
}
