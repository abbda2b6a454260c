//! The kernel's side of the device files, in the test's process.

mod i2c;
mod spi;

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use parking_lot::Mutex;
use tilesign_orchestrator::bus::{Bus, Connector, Device};
use tilesign_orchestrator::time::SystemClock;
use tilesign_simulator::Wall;

pub use self::i2c::Driver;
use self::i2c::I2cFile;
use self::spi::SpiFile;
use crate::call::{Answer, Call, Logged, Reply};
use crate::sysfs::Sysfs;

pub(crate) struct Kernel {
    pub(crate) wall: Wall,
    pub(crate) sysfs: Sysfs,
    pub(crate) driver: Driver,
    /// The devices that exist, and the clock of each.
    pub(crate) clocks_hz: HashMap<Device, u32>,
    pub(crate) open_errors: Mutex<HashMap<Device, i32>>,
    pub(crate) next_errors: Mutex<HashMap<Device, i32>>,
    pub(crate) log: Option<Mutex<Vec<Logged>>>,
}

enum File {
    I2c(I2cFile),
    Spi(SpiFile),
}

impl Kernel {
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
                Ok(File::I2c(I2cFile::new(bus, number, self.driver)))
            }
            (Ok(Bus::Spi(bus)), _) => Ok(File::Spi(SpiFile::new(bus, self.sysfs.spidev_buffer()))),
            _ => Err(libc::ENOENT),
        }
    }
}

fn count(value: usize) -> Answer {
    Answer {
        value,
        data: Vec::new(),
    }
}
