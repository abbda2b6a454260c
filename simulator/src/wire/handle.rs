//! An open device: the host's end of a wire.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{BusError, I2cBus, SpiBus};
use tilesign_orchestrator::time::Clock;

use super::{Request, Wire};
use crate::time::nanos;

pub(crate) struct Handle {
    wire: Arc<Mutex<Wire>>,
    clock: Arc<dyn Clock>,
    pub(super) clock_hz: u32,
    pub(super) unpluggings: u64,
}

impl Handle {
    /// None while the adapter is unplugged.
    pub(crate) fn open(
        wire: &Arc<Mutex<Wire>>,
        clock_hz: u32,
        clock: Arc<dyn Clock>,
    ) -> Option<Self> {
        let state = wire.lock();
        (!state.unplugged).then(|| Self {
            wire: Arc::clone(wire),
            clock,
            clock_hz,
            unpluggings: state.unpluggings,
        })
    }

    fn call(&self, request: Request<'_>) -> Result<(), BusError> {
        let mut wire = self.wire.lock();
        // Read under the lock, or an observer could take the chips past this instant first.
        let now = nanos(self.clock.now().uptime);
        let (end, result) = wire.transfer(self, now, request);
        drop(wire);
        self.clock.sleep_until(Duration::from_nanos(end));
        result
    }
}

impl I2cBus for Handle {
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError> {
        self.call(Request::I2c {
            address,
            write: Some(bytes),
            read: None,
        })
    }

    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError> {
        self.call(Request::I2c {
            address,
            write: None,
            read: Some(buffer),
        })
    }

    fn write_read(
        &mut self,
        address: ChipAddress,
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Result<(), BusError> {
        self.call(Request::I2c {
            address,
            write: Some(bytes),
            read: Some(buffer),
        })
    }
}

impl SpiBus for Handle {
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        self.call(Request::Spi {
            frame,
            byte_gap: nanos(byte_gap),
        })
    }
}
