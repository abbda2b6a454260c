//! An open device file, through which the host makes transfers on a simulated bus.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{BusError, I2cBus, SpiBus};
use tilesign_orchestrator::time::Clock;

use super::state::Wire;
use super::timeline::Timeline;
use crate::record::Transfer;
use crate::time::{Nanos, SECOND, nanos};

/// How long Linux waits for a stuck bus.
const TIMEOUT: Nanos = SECOND;

/// What the host asks for.
enum Request<'a> {
    I2c {
        address: ChipAddress,
        /// None if there is no write phase, as against one without data.
        write: Option<&'a [u8]>,
        read: Option<&'a mut [u8]>,
    },
    Spi {
        frame: &'a [u8],
        byte_gap: Nanos,
    },
}

pub(crate) struct BusHandle {
    wire: Arc<Mutex<Wire>>,
    clock: Arc<dyn Clock>,
    clock_hz: u32,
    unplug_count: u64,
}

impl BusHandle {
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
            unplug_count: state.unplug_count,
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

impl Wire {
    /// Plays a whole transfer through at once, each byte at its own instant, and returns when it
    /// ends. The caller waits for that without the lock.
    fn transfer(
        &mut self,
        handle: &BusHandle,
        now: Nanos,
        mut request: Request<'_>,
    ) -> (Nanos, Result<(), BusError>) {
        let mut time = Timeline {
            start: (now + self.lateness.random_delay(&mut self.rng)).max(self.free_at),
            clock_hz: handle.clock_hz,
            clocks: 0,
            waited: 0,
        };
        let open_channels = self.log.is_some().then(|| self.open_channels.clone());
        let result = if handle.unplug_count != self.unplug_count {
            Err(BusError::Unplugged)
        } else if self.is_stuck() {
            time.waited = TIMEOUT;
            Err(BusError::Stuck)
        } else {
            match &mut request {
                Request::I2c {
                    address,
                    write,
                    read,
                } => self.transact(&mut time, *address, *write, read.as_deref_mut()),
                Request::Spi { frame, byte_gap } => {
                    self.shift_through(&mut time, frame, *byte_gap);
                    Ok(())
                }
            }
        };

        self.free_at = time.now();
        self.counters.clocks += time.clocks;
        self.counters.transfers += 1;
        self.counters.failures += u64::from(result.is_err());
        if let Some(log) = &mut self.log {
            let (address, written, read) = match request {
                Request::I2c {
                    address,
                    write,
                    read,
                } => (Some(address), write, read.filter(|_| result.is_ok())),
                Request::Spi { frame, .. } => (None, Some(frame), None),
            };
            log.push(Transfer {
                start: Duration::from_nanos(time.start),
                end: Duration::from_nanos(self.free_at),
                address,
                open_channels: open_channels.unwrap_or_default(),
                written: written.unwrap_or_default().to_vec(),
                read: read.unwrap_or_default().to_vec(),
                clocks: time.clocks,
                result,
            });
        }
        (self.free_at, result)
    }
}

impl I2cBus for BusHandle {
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

impl SpiBus for BusHandle {
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        self.call(Request::Spi {
            frame,
            byte_gap: nanos(byte_gap),
        })
    }
}
