//! An I2C master and its two wires, edge by edge.
//!
//! [`Bus::write`] and its like make whole transfers. [`Bus::start`], [`Bus::clock`] and
//! [`Bus::stop`] make any part of one, so that a test can break off at any bit.

use std::time::Duration;

use crate::Fault;

/// How long the master waits for SCL, as on a Raspberry Pi.
const STRETCH_TIMEOUT: Duration = Duration::from_millis(35);
/// How often it looks at first. That is about a cycle of the fastest chip.
const STRETCH_POLL: Duration = Duration::from_nanos(30);

/// Levels of the wires, or what a device leaves them at: `false` pulls one low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wires {
    /// The clock.
    pub scl: bool,
    /// The data.
    pub sda: bool,
}

impl Wires {
    /// Both high.
    pub const RELEASED: Self = Self {
        scl: true,
        sda: true,
    };
}

/// A chip on the bus.
pub trait Device {
    /// Runs up to this time since power-on.
    fn run_until(&mut self, time: Duration) -> Result<(), Fault>;
    /// One of the wires has changed, at the time last run to.
    fn handle_wires(&mut self, wires: Wires);
    /// What it does to the wires.
    fn wires(&self) -> Wires;
}

/// Why a transfer failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Nothing answered to the address.
    #[error("the address was not acknowledged")]
    NoAnswer,
    /// A data byte was refused.
    #[error("a data byte was not acknowledged")]
    Refused,
    /// A device kept the clock low.
    #[error("SCL is stuck low")]
    SclStuck,
    /// A device kept the data line low, so there could be no START or STOP.
    #[error("SDA is stuck low")]
    SdaStuck,
    /// A device's image was stopped.
    #[error("device {0}: {1}")]
    Fault(usize, Fault),
}

/// A master that honours clock stretching, and the devices that it reaches.
pub struct Bus<D> {
    /// All were powered on at time zero.
    pub devices: Vec<D>,
    half_clock: Duration,
    now: Duration,
    master: Wires,
    wires: Wires,
    stretched_clocks: u64,
}

impl<D: Device> Bus<D> {
    /// An idle bus at time zero.
    pub fn new(clock_hz: u32, devices: Vec<D>) -> Self {
        Self {
            devices,
            half_clock: Duration::from_secs(1) / clock_hz / 2,
            now: Duration::ZERO,
            master: Wires::RELEASED,
            wires: Wires::RELEASED,
            stretched_clocks: 0,
        }
    }

    /// The time since power-on.
    pub fn now(&self) -> Duration {
        self.now
    }

    /// The levels of the wires.
    pub fn wires(&self) -> Wires {
        self.wires
    }

    /// How often SCL stayed low after the master had let it go.
    pub fn stretched_clocks(&self) -> u64 {
        self.stretched_clocks
    }

    /// Lets the devices run, with the master's side of the wires left as it is.
    pub fn wait(&mut self, duration: Duration) -> Result<(), Error> {
        self.now += duration;
        for (index, device) in self.devices.iter_mut().enumerate() {
            let result = device.run_until(self.now);
            result.map_err(|fault| Error::Fault(index, fault))?;
        }
        self.settle();
        Ok(())
    }

    /// START, the address, `bytes`, STOP.
    pub fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), Error> {
        let result = self.begin_write(address, bytes);
        self.finish(result)
    }

    /// START, the address, a read of at least one byte, STOP.
    pub fn read(&mut self, address: u8, buffer: &mut [u8]) -> Result<(), Error> {
        let result = self.begin_read(address, buffer);
        self.finish(result)
    }

    /// A write and a read, joined by a repeated START.
    pub fn write_read(&mut self, address: u8, bytes: &[u8], into: &mut [u8]) -> Result<(), Error> {
        let written = self.begin_write(address, bytes);
        let result = written.and_then(|()| self.begin_read(address, into));
        self.finish(result)
    }

    /// [`write`](Self::write) without its STOP.
    pub fn begin_write(&mut self, address: u8, bytes: &[u8]) -> Result<(), Error> {
        self.call(address << 1)?;
        for &byte in bytes {
            if !self.send(byte)? {
                return Err(Error::Refused);
            }
        }
        Ok(())
    }

    /// [`read`](Self::read) without its STOP.
    pub(crate) fn begin_read(&mut self, address: u8, buffer: &mut [u8]) -> Result<(), Error> {
        self.call(address << 1 | 1)?;
        let count = buffer.len();
        for (index, byte) in buffer.iter_mut().enumerate() {
            *byte = self.receive(index + 1 < count)?;
        }
        Ok(())
    }

    /// Sends a byte, and returns whether it was acknowledged.
    pub fn send(&mut self, byte: u8) -> Result<bool, Error> {
        for bit in (0..8).rev() {
            self.clock(byte >> bit & 1 == 1)?;
        }
        Ok(!self.clock(true)?)
    }

    /// Reads a byte, and acknowledges it if `more` are wanted.
    pub fn receive(&mut self, more: bool) -> Result<u8, Error> {
        let mut byte = 0;
        for _ in 0..8 {
            byte = byte << 1 | u8::from(self.clock(true)?);
        }
        self.clock(!more)?;
        Ok(byte)
    }

    /// A START, or a repeated one.
    pub fn start(&mut self) -> Result<(), Error> {
        if !self.master.scl {
            self.rise(true)?;
        }
        self.wait(self.half_clock)?;
        if !self.wires.scl {
            return Err(Error::SclStuck);
        }
        if !self.wires.sda {
            return Err(Error::SdaStuck);
        }
        self.drive(true, false);
        self.wait(self.half_clock)?;
        self.drive(false, false);
        Ok(())
    }

    /// One clock with this level offered on SDA. Returns the level that SDA had.
    pub fn clock(&mut self, sda: bool) -> Result<bool, Error> {
        self.rise(sda)?;
        let sampled = self.wires.sda;
        self.wait(self.half_clock)?;
        self.drive(false, sda);
        Ok(sampled)
    }

    /// A STOP.
    pub fn stop(&mut self) -> Result<(), Error> {
        self.rise(false)?;
        self.wait(self.half_clock)?;
        self.drive(true, true);
        if self.wires.sda {
            Ok(())
        } else {
            Err(Error::SdaStuck)
        }
    }

    /// Lets go of both wires with no STOP, as a master does that loses its power.
    pub fn abandon(&mut self) -> Result<(), Error> {
        self.rise(true)?;
        self.wait(self.half_clock)
    }

    /// The usual cure for a stuck bus: clocks until the slave lets go of SDA, then a STOP.
    pub fn recover(&mut self) -> Result<(), Error> {
        // A slave that is sending may show a 1 and then a 0, which foils the STOP.
        for _ in 0..9 {
            match self.stop() {
                Err(Error::SdaStuck) => {}
                result => return result,
            }
        }
        self.stop()
    }

    fn call(&mut self, address_and_direction: u8) -> Result<(), Error> {
        self.start()?;
        if self.send(address_and_direction)? {
            Ok(())
        } else {
            Err(Error::NoAnswer)
        }
    }

    fn finish(&mut self, result: Result<(), Error>) -> Result<(), Error> {
        if matches!(result, Ok(()) | Err(Error::NoAnswer | Error::Refused)) {
            self.stop()?;
        }
        result
    }

    /// The low half of a clock, and any stretching of it.
    fn rise(&mut self, sda: bool) -> Result<(), Error> {
        self.drive(false, self.master.sda);
        self.drive(false, sda);
        self.wait(self.half_clock)?;
        self.drive(true, sda);

        let released = self.now;
        self.stretched_clocks += u64::from(!self.wires.scl);
        while !self.wires.scl {
            let waited = self.now.saturating_sub(released);
            if waited > STRETCH_TIMEOUT {
                return Err(Error::SclStuck);
            }
            self.wait(STRETCH_POLL.max(waited / 16))?;
        }
        Ok(())
    }

    fn drive(&mut self, scl: bool, sda: bool) {
        self.master = Wires { scl, sda };
        self.settle();
    }

    /// Shows the devices one edge at a time, with SDA moving while SCL is low if both move.
    fn settle(&mut self) {
        loop {
            let mut wanted = self.master;
            for wires in self.devices.iter().map(D::wires) {
                wanted.scl &= wires.scl;
                wanted.sda &= wires.sda;
            }
            if wanted == self.wires {
                return;
            }
            if wanted.sda == self.wires.sda || self.wires.scl && !wanted.scl {
                self.wires.scl = wanted.scl;
            } else {
                self.wires.sda = wanted.sda;
            }
            for device in &mut self.devices {
                device.handle_wires(self.wires);
            }
        }
    }
}
