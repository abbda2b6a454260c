//! An i2c-dev bus: one system call per transaction, and one more when the address changes.
//!
//! The timeout and the retry count are left alone. They belong to the adapter, so changing them
//! would affect every other program, even after this one has ended.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use super::{errno, sysfs};
use crate::address::ChipAddress;
use crate::bus::{BusError, Device, I2cBus, OpenError};
use crate::time::Clock;

/// i2c-dev cuts a longer message short, and rppal keeps only 16 bits of its length.
const MAX_TRANSFER_BYTES: usize = 8192;
/// Drivers come and go with `dtoverlay` and `modprobe`, while a sign runs for months.
const CLAIMS_TTL: Duration = Duration::from_secs(5);

pub(super) struct I2c {
    device: rppal::i2c::I2c,
    selected: Option<ChipAddress>,
    /// rppal forces every address, so the check that the kernel would make is made here.
    claimed: BTreeSet<ChipAddress>,
    claims_expire: Duration,
    clock: Arc<dyn Clock>,
    _lock: File,
}

impl I2c {
    pub(super) fn open(bus: u8, lock: File, clock: Arc<dyn Clock>) -> Result<Self, OpenError> {
        // Unlike `new`, `with_bus` does not insist on a model of Pi that rppal knows.
        let device = rppal::i2c::I2c::with_bus(bus).map_err(|error| match error {
            rppal::i2c::Error::Io(error) => errno::open_error(Device::I2c(bus), &error),
            other => errno::refusal(Device::I2c(bus), other, None),
        })?;
        Ok(Self {
            device,
            selected: None,
            claimed: sysfs::claimed_addresses(bus),
            claims_expire: clock.now().uptime + CLAIMS_TTL,
            clock,
            _lock: lock,
        })
    }

    /// Runs `transfer` at `address`. It returns how many bytes it moved, which must be `length`.
    fn transact(
        &mut self,
        address: ChipAddress,
        length: usize,
        transfer: impl FnOnce(&mut rppal::i2c::I2c) -> rppal::i2c::Result<usize>,
    ) -> Result<(), BusError> {
        if self.is_claimed(address) {
            return Err(BusError::Claimed);
        }
        if length > MAX_TRANSFER_BYTES {
            return Err(BusError::Disturbed);
        }
        match self
            .select(address)
            .and_then(|()| transfer(&mut self.device))
        {
            Ok(moved) if moved == length => Ok(()),
            Err(rppal::i2c::Error::Io(error)) => Err(self.explain(&error)),
            Ok(_) | Err(_) => Err(BusError::Disturbed),
        }
    }

    fn is_claimed(&mut self, address: ChipAddress) -> bool {
        let now = self.clock.now().uptime;
        if now >= self.claims_expire {
            self.claimed = sysfs::claimed_addresses(self.device.bus());
            self.claims_expire = now + CLAIMS_TTL;
        }
        self.claimed.contains(&address)
    }

    fn select(&mut self, address: ChipAddress) -> rppal::i2c::Result<()> {
        if self.selected != Some(address) {
            self.device.set_slave_address(address.get().into())?;
            self.selected = Some(address);
        }
        Ok(())
    }

    fn explain(&self, error: &std::io::Error) -> BusError {
        let device = Device::I2c(self.device.bus());
        // A USB adapter that is pulled out may give a plain EIO, as a missing chip does. Its file
        // is gone, though, and it cannot return under the same number until this one is closed.
        let is_gone =
            || File::open(device.to_string()).is_err_and(|why| why.kind() == ErrorKind::NotFound);
        match errno::bus_error(device, error) {
            BusError::Nak | BusError::Disturbed if is_gone() => BusError::Unplugged,
            meaning => meaning,
        }
    }
}

impl I2cBus for I2c {
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError> {
        self.transact(address, bytes.len(), |device| device.write(bytes))
    }

    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError> {
        self.transact(address, buffer.len(), |device| device.read(buffer))
    }

    fn write_read(
        &mut self,
        address: ChipAddress,
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Result<(), BusError> {
        // With either half empty rppal would send nothing, and report success.
        if buffer.is_empty() {
            return self.write(address, bytes);
        }
        if bytes.is_empty() {
            return self.read(address, buffer);
        }
        let longer = bytes.len().max(buffer.len());
        self.transact(address, longer, |device| {
            device.write_read(bytes, buffer).map(|()| longer)
        })
    }
}
