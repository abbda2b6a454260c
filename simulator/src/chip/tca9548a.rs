//! The TCA9548A switch: one register, with a bit per channel.

use tilesign_orchestrator::address::{ChipAddress, MuxChannel, MuxPort};

use super::model::I2cSlave;
use crate::time::Nanos;

pub(crate) struct Tca9548a {
    address: ChipAddress,
    register: u8,
    /// The switches follow the register only at STOP.
    connected: u8,
}

impl Tca9548a {
    pub(crate) fn new(address: ChipAddress) -> Self {
        Self {
            address,
            register: 0,
            connected: 0,
        }
    }

    pub(crate) fn address(&self) -> ChipAddress {
        self.address
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::new(self.address);
    }

    pub(crate) fn open_channels(&self) -> impl Iterator<Item = MuxPort> {
        (0..8)
            .filter(|number| self.connected >> number & 1 == 1)
            .filter_map(|number| MuxChannel::new(number).ok())
            .map(|channel| MuxPort {
                address: self.address,
                channel,
            })
    }
}

impl I2cSlave for Tca9548a {
    fn start(&mut self, _: Nanos, address: u8) -> bool {
        address == self.address.get()
    }

    fn receive(&mut self, _: Nanos, byte: u8) -> bool {
        self.register = byte;
        true
    }

    fn transmit(&mut self, _: Nanos) -> u8 {
        self.register
    }

    fn stop(&mut self, _: Nanos) {
        self.connected = self.register;
    }
}
