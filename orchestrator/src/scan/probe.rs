//! The few transfers that a scan makes.

use crate::address::ChipAddress;
use crate::bus::{BusError, I2cBus};

/// A new wall's joints are at their worst.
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

    /// From wherever the chip's pointer stands.
    pub(super) fn read<const N: usize>(&mut self) -> Result<[u8; N], BusError> {
        let mut bytes = [0; N];
        self.insist(|bus, address| bus.read(address, &mut bytes))?;
        Ok(bytes)
    }

    pub(super) fn read_at<const N: usize>(&mut self, register: u8) -> Result<[u8; N], BusError> {
        let mut bytes = [0; N];
        self.insist(|bus, address| bus.write_read(address, &[register], &mut bytes))?;
        Ok(bytes)
    }

    pub(super) fn send(&mut self, byte: u8) -> Result<(), BusError> {
        self.insist(|bus, address| bus.write(address, &[byte]))
    }

    fn insist(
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
