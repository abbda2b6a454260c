//! Emulated chips as the machine that `tilesign doctor` and `tilesign firmware` run on.

use std::fmt::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tilesign_emulator::i2c::Error;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus, OpenError};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, Moment};

use crate::rig::{Rig, us};

/// What a transfer costs a Pi beyond its clocks.
const TRANSFER_COST: Duration = us(100);

/// Makes a write, or something else in its place.
pub(crate) type Writer = Box<dyn FnMut(&mut Rig, u8, &[u8]) -> Result<(), Error> + Send>;

pub(crate) struct Controller {
    pub(crate) rig: Rig,
    pub(crate) write: Writer,
    /// From then on the host has no power.
    pub(crate) fails_at: Duration,
    pub(crate) longest_write: usize,
    /// Whether, like a Pi 0-4, it reads wrongly when a chip stretches the clock.
    pub(crate) mishandles_stretching: bool,
}

/// The host's only bus, and its clock. Clones are the same machine.
#[derive(Clone)]
pub(crate) struct StoppedSign {
    controller: Arc<Mutex<Controller>>,
    pub(crate) layout: Layout,
}

impl StoppedSign {
    /// The layout has a tile at each of `addresses`, at 400 kHz.
    pub(crate) fn new(mut rig: Rig, addresses: &[u8]) -> Self {
        let mut source = String::from("bus.main = { device = '/dev/i2c-1', clock_hz = 400_000 }\n");
        for (x, address) in (0..).step_by(16).zip(addresses) {
            let tile = "[[tile]]\nboard = 'xmega-16x8'\nbus = 'main'";
            writeln!(source, "{tile}\naddress = {address}\nat = [{x}, 0]").unwrap();
        }
        rig.allows_resets = true;
        let controller = Controller {
            rig,
            write: Box::new(|rig, address, bytes| rig.bus.write(address, bytes)),
            fails_at: Duration::MAX,
            longest_write: usize::MAX,
            mishandles_stretching: false,
        };
        Self {
            controller: Arc::new(Mutex::new(controller)),
            layout: Layout::parse(&source, Path::new("sign.toml")).unwrap(),
        }
    }

    pub(crate) fn controller(&self) -> MutexGuard<'_, Controller> {
        self.controller.lock().unwrap()
    }

    pub(crate) fn connector(&self) -> Arc<dyn Connector> {
        Arc::new(self.clone())
    }

    pub(crate) fn clock(&self) -> Arc<dyn Clock> {
        Arc::new(self.clone())
    }

    fn transfer(
        &self,
        buffer: &mut [u8],
        action: impl FnOnce(&mut Controller, &mut [u8]) -> Result<(), Error>,
    ) -> Result<(), BusError> {
        let controller = &mut *self.controller();
        controller.rig.wait(TRANSFER_COST);
        if controller.rig.bus.now() >= controller.fails_at {
            return Err(BusError::Unplugged);
        }
        let stretched = controller.rig.bus.stretched_clocks();
        let result = action(controller, buffer);
        if controller.mishandles_stretching && controller.rig.bus.stretched_clocks() > stretched {
            for byte in &mut *buffer {
                *byte >>= 1;
            }
        }
        result.map_err(|error| match error {
            Error::NoAnswer | Error::Refused => BusError::Nak,
            // A controller that finds SDA low goes on to clock it, as a Pi 0-4 does.
            Error::SdaStuck if buffer.is_empty() => BusError::Disturbed,
            Error::SdaStuck => {
                controller.rig.bus.recover().unwrap();
                BusError::Disturbed
            }
            Error::SclStuck => BusError::Stuck,
            Error::Fault(..) => panic!("{error}"),
        })
    }
}

impl Connector for StoppedSign {
    fn open(&self, _: Device, _: u32, _: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        Ok(Bus::I2c(Box::new(self.clone())))
    }
}

impl Clock for StoppedSign {
    fn now(&self) -> Moment {
        let uptime = self.controller().rig.bus.now();
        let wall = Duration::from_secs(1_800_000_000) + uptime;
        Moment { uptime, wall }
    }

    fn sleep_until(&self, uptime: Duration) {
        self.controller().rig.wait_until(uptime);
    }
}

impl I2cBus for StoppedSign {
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError> {
        assert!(bytes.len() <= self.longest_write());
        self.transfer(&mut [], |it, _| {
            (it.write)(&mut it.rig, address.get(), bytes)
        })
    }

    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError> {
        self.transfer(buffer, |it, buffer| it.rig.bus.read(address.get(), buffer))
    }

    fn write_read(
        &mut self,
        address: ChipAddress,
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Result<(), BusError> {
        self.transfer(buffer, |it, buffer| {
            it.rig.bus.write_read(address.get(), bytes, buffer)
        })
    }

    fn longest_write(&self) -> usize {
        self.controller().longest_write
    }
}
