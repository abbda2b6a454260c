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
use crate::bus::{Adapter, AdapterKind, BusError, Device, I2cBus, OpenError};
use crate::time::Clock;

/// i2c-dev cuts a longer message short, and rppal keeps only 16 bits of its length.
const MAX_TRANSFER_BYTES: usize = 8192;
/// Every adapter carries this much, which is the longest block of `i2c_smbus_*`.
const SAFE_TRANSFER_BYTES: usize = 32;
/// Drivers come and go with `dtoverlay` and `modprobe`, while a sign runs for months.
const CLAIMS_TTL: Duration = Duration::from_secs(5);

pub(super) struct I2c {
    device: rppal::i2c::I2c,
    kind: AdapterKind,
    longest_write: usize,
    longest_read: usize,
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
        let kind = Adapter::read(sysfs::root(bus)).map_or(AdapterKind::Other, |it| it.kind);
        Ok(Self {
            device,
            kind,
            longest_write: kind.longest_write().unwrap_or(MAX_TRANSFER_BYTES),
            longest_read: kind.longest_read().unwrap_or(MAX_TRANSFER_BYTES),
            selected: None,
            claimed: sysfs::claimed_addresses(bus),
            claims_expire: clock.now().uptime + CLAIMS_TTL,
            clock,
            _lock: lock,
        })
    }

    /// Runs `transfer` at `address`. It returns how many bytes it moved, which must be all.
    fn transact(
        &mut self,
        address: ChipAddress,
        [written, read]: [usize; 2],
        transfer: impl FnOnce(&mut rppal::i2c::I2c) -> rppal::i2c::Result<usize>,
    ) -> Result<(), BusError> {
        if self.is_claimed(address) {
            return Err(BusError::Claimed);
        }
        if written > self.longest_write || read > self.longest_read {
            return Err(BusError::Disturbed);
        }
        match self
            .select(address)
            .and_then(|()| transfer(&mut self.device))
        {
            Ok(moved) if moved == written + read => Ok(()),
            Err(rppal::i2c::Error::Io(error)) => {
                if errno::means_too_long(&error) {
                    self.lower_limits(written, read);
                }
                Err(self.explain(&error))
            }
            Ok(_) | Err(_) => Err(BusError::Disturbed),
        }
    }

    /// The kernel does not publish an adapter's limits, so those of an unknown one are learnt.
    fn lower_limits(&mut self, written: usize, read: usize) {
        if written > SAFE_TRANSFER_BYTES {
            self.longest_write = SAFE_TRANSFER_BYTES;
        }
        if read > SAFE_TRANSFER_BYTES {
            self.longest_read = SAFE_TRANSFER_BYTES;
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
        let meaning = match error.raw_os_error() {
            Some(libc::ETIMEDOUT) if self.kind.reports_nak_as_timeout() => BusError::Nak,
            _ => errno::bus_error(device, error),
        };
        match meaning {
            BusError::Nak | BusError::Disturbed if is_gone() => BusError::Unplugged,
            meaning => meaning,
        }
    }
}

impl I2cBus for I2c {
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError> {
        self.transact(address, [bytes.len(), 0], |device| device.write(bytes))
    }

    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError> {
        self.transact(address, [0, buffer.len()], |device| device.read(buffer))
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
        let (written, read) = (bytes.len(), buffer.len());
        self.transact(address, [written, read], |device| {
            device.write_read(bytes, buffer).map(|()| written + read)
        })
    }

    fn longest_write(&self) -> usize {
        self.longest_write
    }

    fn longest_read(&self) -> usize {
        self.longest_read
    }
}
