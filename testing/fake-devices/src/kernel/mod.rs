//! The kernel's side of the device files, in the test's process.

mod i2c;
mod spi;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;

use parking_lot::{Condvar, Mutex};
use tilesign_orchestrator::bus::{Bus, Connector, Device};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::SystemClock;
use tilesign_simulator::{Conditions, Wall};

use self::i2c::I2cFile;
use self::spi::SpiFile;
use crate::call::{Answer, Call, Logged, Reply};
use crate::driver::{Driver, UsbAdapter};
use crate::sysfs::Sysfs;

/// What the fake devices are like.
#[derive(Clone, Debug)]
pub struct Options {
    /// The driver of every I2C bus; by default a Pi 5's.
    pub driver: Driver,
    /// Whether a transfer takes the real time that it would at the layout's clock, as by default.
    pub wire_time: bool,
    /// Whether calls are logged, as by default.
    pub log: bool,
    /// Those of the wall.
    pub conditions: Conditions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            driver: Driver::DesignWare,
            wire_time: true,
            log: true,
            conditions: Conditions::default(),
        }
    }
}

pub(crate) struct Kernel {
    pub(crate) wall: Wall,
    pub(crate) sysfs: Sysfs,
    driver: Driver,
    /// The devices that exist, and the clock of each.
    clocks_hz: HashMap<Device, u32>,
    /// The name of each device's bus on the wall.
    bus_names: HashMap<Device, String>,
    /// The I2C buses that do not have `driver`.
    pub(crate) usb_adapters: Mutex<HashMap<u8, UsbAdapter>>,
    pub(crate) open_errors: Mutex<HashMap<Device, i32>>,
    pub(crate) next_errors: Mutex<HashMap<Device, i32>>,
    /// The devices whose transfers do not return, and the signal that this has changed.
    pub(crate) hung: (Mutex<HashSet<Device>>, Condvar),
    pub(crate) log: Option<Mutex<Vec<Logged>>>,
}

enum File {
    I2c(I2cFile),
    Spi(SpiFile),
}

impl Kernel {
    /// Makes its sysfs in `folder`.
    pub(crate) fn new(layout: &Layout, options: Options, folder: &Path) -> io::Result<Self> {
        let sysfs = Sysfs::create(folder)?;
        for bus in &layout.buses {
            if let Device::I2c(number) = bus.device {
                sysfs.set_adapter(number, options.driver, bus.clock_hz)?;
            }
        }
        let pace = |clock_hz| {
            if options.wire_time {
                clock_hz
            } else {
                u32::MAX
            }
        };
        let buses = layout.buses.iter();
        Ok(Self {
            bus_names: (buses.clone().map(|bus| (bus.device, bus.name.clone()))).collect(),
            usb_adapters: Mutex::default(),
            clocks_hz: buses.map(|bus| (bus.device, pace(bus.clock_hz))).collect(),
            wall: Wall::with_conditions(layout, options.conditions),
            sysfs,
            driver: options.driver,
            open_errors: Mutex::default(),
            next_errors: Mutex::default(),
            hung: Default::default(),
            log: options.log.then(Mutex::default),
        })
    }

    /// Answers for one descriptor until it is closed. The first line is its path.
    pub(crate) fn serve(&self, mut socket: &UnixStream) -> io::Result<()> {
        let mut lines = BufReader::new(socket).lines();
        let path = lines.next().transpose()?.unwrap_or_default();
        // Hanging up tells the caller that there is no such file.
        let Some(&device) = self.clocks_hz.keys().find(|each| each.to_string() == path) else {
            return Ok(());
        };
        let mut file = None;
        for line in lines {
            let call = serde_json::from_str(&line?)?;
            let reply = self.answer(device, &mut file, &call);
            let mut line = serde_json::to_vec(&reply)?;
            line.push(b'\n');
            if let Some(log) = &self.log {
                log.lock().push(Logged {
                    device,
                    call,
                    errno: reply.err(),
                });
            }
            socket.write_all(&line)?;
        }
        Ok(())
    }

    fn answer(&self, device: Device, file: &mut Option<File>, call: &Call) -> Reply {
        let is_transfer = !matches!(call, Call::Open | Call::Close | Call::Ioctl(..));
        if is_transfer {
            let (hung, changed) = &self.hung;
            changed.wait_while(&mut hung.lock(), |hung| hung.contains(&device));
        }
        let forced = is_transfer.then(|| self.next_errors.lock().remove(&device));
        match (call, file.as_mut(), forced.flatten()) {
            (Call::Open, ..) => *file = Some(self.open(device)?),
            (Call::Close, ..) => *file = None,
            (_, None, _) => return Err(libc::EBADF),
            (_, Some(File::I2c(_)), Some(errno)) => return Err(errno),
            (_, Some(File::Spi(file)), Some(errno)) => {
                // A failed transfer releases the select.
                file.release()?;
                return Err(errno);
            }
            // Of all the drivers, only a Pi 5's notices a low SDA.
            (_, Some(File::I2c(file)), None)
                if is_transfer
                    && file.is_designware()
                    && self.wall.is_sda_low(&self.bus_names[&device]) == Some(true) =>
            {
                return Err(libc::ETIMEDOUT);
            }
            (_, Some(File::I2c(file)), None) => return file.answer(call, &self.sysfs),
            (_, Some(File::Spi(file)), None) => return file.answer(call),
        }
        Ok(Answer::default())
    }

    fn open(&self, device: Device) -> Result<File, i32> {
        if let Some(&errno) = self.open_errors.lock().get(&device) {
            return Err(errno);
        }
        let bus = self
            .wall
            .open(device, self.clocks_hz[&device], Arc::new(SystemClock));
        match (bus, device) {
            (Ok(Bus::I2c(bus)), Device::I2c(number)) => {
                let usb = self.usb_adapters.lock().get(&number).copied();
                Ok(File::I2c(I2cFile::new(bus, number, self.driver, usb)))
            }
            (Ok(Bus::Spi(bus)), _) => Ok(File::Spi(SpiFile::new(bus, self.sysfs.spidev_buffer()))),
            _ => Err(libc::ENOENT),
        }
    }
}
