//! i2c-dev, held to the strictest of the Pis' rules.

use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{BusError, I2cBus};

use super::count;
use crate::call::{Answer, Call, Message, Reply, request};
use crate::sysfs::Sysfs;

const MOST_MESSAGES: usize = 42;
const LONGEST_MESSAGE: usize = 8192;
/// `I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL`.
const FUNCTIONS: usize = 0x0EFF_0009;

/// The kernel driver to imitate. Each has its own error numbers and its own entry in sysfs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    /// That of a Pi 0-4.
    Bcm2835,
    /// That of a Pi 5.
    DesignWare,
    /// A software bus.
    Gpio,
    /// A USB adapter that has only EIO to say, also when it is unplugged.
    Usb,
}

impl Driver {
    fn errno(self, error: BusError, is_read: bool) -> i32 {
        match (error, self) {
            (_, Self::Usb) => libc::EIO,
            (BusError::Nak, Self::Bcm2835) if is_read => libc::EIO,
            (BusError::Nak, Self::Gpio) => libc::ENXIO,
            (BusError::Nak, _) => libc::EREMOTEIO,
            (BusError::Stuck, _) => libc::ETIMEDOUT,
            (BusError::Unplugged, _) => libc::ENODEV,
            (BusError::Disturbed | BusError::Claimed, _) => libc::EAGAIN,
        }
    }
}

pub(super) struct I2cFile {
    bus: Box<dyn I2cBus>,
    number: u8,
    driver: Driver,
    address: u16,
}

impl I2cFile {
    pub(super) fn new(bus: Box<dyn I2cBus>, number: u8, driver: Driver) -> Self {
        Self {
            bus,
            number,
            driver,
            address: 0,
        }
    }

    pub(super) fn answer(&mut self, call: &Call, sysfs: &Sysfs) -> Reply {
        match call {
            // A plain read or write is cut short without an error.
            Call::Write(bytes) => {
                let bytes = &bytes[..bytes.len().min(LONGEST_MESSAGE)];
                self.transact(self.address, Some(bytes), None)?;
                Ok(count(bytes.len()))
            }
            &Call::Read(length) => {
                let value = length.min(LONGEST_MESSAGE);
                let data = self.transact(self.address, None, Some(value))?;
                Ok(Answer { value, data })
            }
            Call::I2cMessages(messages) => Ok(Answer {
                value: messages.len(),
                data: self.batch(messages)?,
            }),
            &Call::Ioctl(number @ (request::I2C_SLAVE | request::I2C_SLAVE_FORCE), address) => {
                let address = u8::try_from(address).ok().filter(|&each| each < 0x80);
                let address = address.ok_or(libc::EINVAL)?;
                if number == request::I2C_SLAVE && sysfs.is_bound(self.number, address) {
                    return Err(libc::EBUSY);
                }
                self.address = address.into();
                Ok(count(0))
            }
            Call::Ioctl(request::I2C_FUNCS, _) => Ok(count(FUNCTIONS)),
            Call::Ioctl(request::I2C_RETRIES | request::I2C_TIMEOUT, _)
            | Call::Ioctl(request::I2C_TENBIT | request::I2C_PEC, 0) => Ok(count(0)),
            _ => Err(libc::ENOTTY),
        }
    }

    fn batch(&mut self, messages: &[Message]) -> Result<Vec<u8>, i32> {
        let outline = |message: &Message| match *message {
            Message::Write(address, ref bytes) => (address, bytes.len()),
            Message::Read(address, length) => (address, length),
        };
        let (address, _) = messages.first().map(outline).ok_or(libc::EINVAL)?;
        // A Pi 5 refuses a second address.
        let is_valid = |(to, length)| to == address && length <= LONGEST_MESSAGE;
        if messages.len() > MOST_MESSAGES || !messages.iter().map(outline).all(is_valid) {
            return Err(libc::EINVAL);
        }
        match messages {
            [Message::Write(_, bytes)] => self.transact(address, Some(bytes), None),
            [Message::Read(_, length)] => self.transact(address, None, Some(*length)),
            [Message::Write(_, bytes), Message::Read(_, length)] => {
                self.transact(address, Some(bytes), Some(*length))
            }
            // A Pi 0-4 refuses a read that is not last. The simulator has no run of writes.
            _ => Err(libc::EOPNOTSUPP),
        }
    }

    fn transact(
        &mut self,
        address: u16,
        write: Option<&[u8]>,
        read: Option<usize>,
    ) -> Result<Vec<u8>, i32> {
        let mut data = vec![0; read.unwrap_or(0)];
        let address = u8::try_from(address).map(ChipAddress::new);
        let result = match (address, write, read) {
            (Ok(Ok(address)), Some(bytes), None) => self.bus.write(address, bytes),
            (Ok(Ok(address)), Some(bytes), _) => self.bus.write_read(address, bytes, &mut data),
            (Ok(Ok(address)), None, _) => self.bus.read(address, &mut data),
            // No chip has a reserved address.
            _ => Err(BusError::Nak),
        };
        result.map_err(|error| self.driver.errno(error, read.is_some()))?;
        Ok(data)
    }
}
