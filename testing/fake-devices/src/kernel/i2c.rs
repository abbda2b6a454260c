//! i2c-dev, held to the strictest of the Pis' rules.

use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{BusError, I2cBus};

use crate::call::{Answer, Call, Message, Reply, request};
use crate::driver::{Driver, UsbAdapter};
use crate::sysfs::Sysfs;

const MAX_MESSAGES: usize = 42;
const MAX_MESSAGE_BYTES: usize = 8192;
/// `I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL`.
const FUNCTIONS: usize = 0x0EFF_0009;

pub(super) struct I2cFile {
    bus: Box<dyn I2cBus>,
    number: u8,
    driver: Driver,
    /// Takes the place of `driver`.
    usb: Option<UsbAdapter>,
    address: u16,
}

impl I2cFile {
    pub(super) fn new(
        bus: Box<dyn I2cBus>,
        number: u8,
        driver: Driver,
        usb: Option<UsbAdapter>,
    ) -> Self {
        Self {
            bus,
            number,
            driver,
            usb,
            address: 0,
        }
    }

    pub(super) fn is_designware(&self) -> bool {
        self.usb.is_none() && self.driver == Driver::DesignWare
    }

    pub(super) fn answer(&mut self, call: &Call, sysfs: &Sysfs) -> Reply {
        match call {
            // A plain read or write is cut short without an error.
            Call::Write(bytes) => {
                let bytes = &bytes[..bytes.len().min(MAX_MESSAGE_BYTES)];
                self.transact(self.address, Some(bytes), None)?;
                Ok(Answer::returning(bytes.len()))
            }
            &Call::Read(length) => {
                let value = length.min(MAX_MESSAGE_BYTES);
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
                Ok(Answer::returning(0))
            }
            Call::Ioctl(request::I2C_FUNCS, _) => Ok(Answer::returning(FUNCTIONS)),
            Call::Ioctl(request::I2C_RETRIES | request::I2C_TIMEOUT, _)
            | Call::Ioctl(request::I2C_TENBIT | request::I2C_PEC, 0) => Ok(Answer::returning(0)),
            _ => Err(libc::ENOTTY),
        }
    }

    fn batch(&mut self, messages: &[Message]) -> Result<Vec<u8>, i32> {
        let address_and_length = |message: &Message| match *message {
            Message::Write(address, ref bytes) => (address, bytes.len()),
            Message::Read(address, length) => (address, length),
        };
        let (address, _) = messages
            .first()
            .map(address_and_length)
            .ok_or(libc::EINVAL)?;
        // A Pi 5 refuses a second address.
        let is_valid = |(to, length)| to == address && length <= MAX_MESSAGE_BYTES;
        if messages.len() > MAX_MESSAGES || !messages.iter().map(address_and_length).all(is_valid) {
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
        let written = write.unwrap_or_default().len();
        if self
            .usb
            .is_some_and(|usb| !usb.carries(written, data.len()))
        {
            return Err(libc::EOPNOTSUPP);
        }
        let address = u8::try_from(address).map(ChipAddress::new);
        let result = match (address, write, read) {
            (Ok(Ok(address)), Some(bytes), None) => self.bus.write(address, bytes),
            (Ok(Ok(address)), Some(bytes), _) => self.bus.write_read(address, bytes, &mut data),
            (Ok(Ok(address)), None, _) => self.bus.read(address, &mut data),
            // No chip has a reserved address.
            _ => Err(BusError::Nak),
        };
        result.map_err(|error| match self.usb {
            Some(usb) => usb.errno(error),
            None => self.driver.errno(error, read.is_some()),
        })?;
        Ok(data)
    }
}
