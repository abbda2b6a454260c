//! A layout's buses for a command that has them to itself, with no sign running.

use std::sync::Arc;
use std::time::Duration;

use super::mux::Segment;
use super::open_bus::OpenBus;
use crate::address::ChipAddress;
use crate::bus::{BusError, Connector, I2cBus, OpenError};
use crate::chip::{HostScan, I2cPort};
use crate::layout::{BusId, Layout, Tile};
use crate::time::Clock;

/// A newly soldered wall often has poor joints.
const TRIES: usize = 8;
/// With [`TRIES`], this outlasts the time for which a boot loader refuses its address.
const RETRY_PAUSE: Duration = Duration::from_millis(2);

/// An I2C address, and the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct I2cLocation {
    pub bus: BusId,
    pub segment: Segment,
    pub address: ChipAddress,
}

impl I2cLocation {
    /// None for a tile in an SPI chain.
    pub(crate) fn of(tile: &Tile) -> Option<Self> {
        Some(Self {
            bus: tile.bus,
            segment: tile.route.mux(),
            address: tile.route.address()?,
        })
    }

    /// Another address on the same segment.
    pub(crate) const fn with_address(self, address: ChipAddress) -> Self {
        Self { address, ..self }
    }
}

/// All the buses, on one thread. Dropping it closes every mux channel.
pub(crate) struct DirectBuses {
    buses: Vec<OpenBus>,
    opened: Vec<BusId>,
    clock: Arc<dyn Clock>,
}

impl DirectBuses {
    pub(crate) fn new(
        layout: &Layout,
        connector: &Arc<dyn Connector>,
        clock: Arc<dyn Clock>,
    ) -> Self {
        let bus = |index| OpenBus::new(layout, BusId(index), None, connector, &clock);
        Self {
            buses: (0..layout.buses.len()).map(bus).collect(),
            opened: Vec::new(),
            clock,
        }
    }

    pub(crate) fn open(&mut self, id: BusId) -> Result<(), OpenError> {
        if !self.opened.contains(&id) {
            self.buses[id.0].open()?;
            self.opened.push(id);
        }
        Ok(())
    }

    pub(crate) fn uptime(&self) -> Duration {
        self.clock.now().uptime
    }

    pub(crate) fn wait(&self, time: Duration) {
        self.clock.sleep_until(self.uptime() + time);
    }

    pub(crate) fn port(&mut self, location: I2cLocation) -> DirectPort<'_> {
        DirectPort {
            bus: &mut self.buses[location.bus.0],
            clock: &*self.clock,
            location,
        }
    }

    /// Connects `segment`, and fails if a line is then held low.
    pub(crate) fn test_lines(&mut self, bus: BusId, segment: Segment) -> Result<(), BusError> {
        let bus = &mut self.buses[bus.0];
        let mut test = || connect(bus, segment).and_then(|()| bus.test_sda());
        let mut outcomes = (0..TRIES).map(|_| test());
        let settled = outcomes.find(|it| !matches!(it, Err(BusError::Nak | BusError::Disturbed)));
        settled.unwrap_or(Err(BusError::Nak))
    }

    /// Lends the bus to `work`, which may switch its muxes.
    pub(crate) fn lend<T>(
        &mut self,
        id: BusId,
        work: impl FnOnce(&mut dyn I2cBus) -> T,
    ) -> Option<T> {
        let (bus, mut result) = (&mut self.buses[id.0], None);
        let _ = bus.i2c(None, |i2c| {
            result = Some(work(i2c));
            Ok(())
        });
        bus.muxes.invalidate();
        result
    }
}

impl Drop for DirectBuses {
    fn drop(&mut self) {
        for id in &self.opened {
            let _ = self.buses[id.0].select(None);
        }
    }
}

/// Transfers to one address. Each is tried once, unless it is inside [`Self::retry`].
pub(crate) struct DirectPort<'a> {
    bus: &'a mut OpenBus,
    clock: &'a dyn Clock,
    location: I2cLocation,
}

impl DirectPort<'_> {
    /// From wherever the chip's pointer stands.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> Result<(), BusError> {
        self.transfer(|i2c, address| i2c.read(address, buffer))?;
        self.bus.note_read(buffer);
        Ok(())
    }

    /// Tries `work` until it succeeds, or fails in a way that trying again cannot mend.
    pub(crate) fn retry<T>(
        &mut self,
        mut work: impl FnMut(&mut Self) -> Result<T, BusError>,
    ) -> Result<T, BusError> {
        for _ in 1..TRIES {
            match work(self) {
                Err(BusError::Nak | BusError::Disturbed) => self.rest(RETRY_PAUSE),
                outcome => return outcome,
            }
        }
        work(self)
    }

    /// Reads until it has had the same answer twice, since noise gives no error.
    pub(crate) fn confirm<T: PartialEq>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T, BusError>,
    ) -> Result<T, BusError> {
        let mut answers = Vec::new();
        for _ in 0..TRIES {
            let answer = self.retry(&mut read)?;
            if answers.contains(&answer) {
                return Ok(answer);
            }
            answers.push(answer);
        }
        Err(BusError::Disturbed)
    }

    /// Also gives how long `work` took, not counting any switching of muxes.
    pub(crate) fn timed<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, BusError>,
    ) -> Result<(T, Duration), BusError> {
        connect(self.bus, self.location.segment)?;
        let began = self.uptime();
        let result = work(self)?;
        Ok((result, self.uptime().saturating_sub(began)))
    }

    pub(crate) fn uptime(&self) -> Duration {
        self.clock.now().uptime
    }

    fn transfer(
        &mut self,
        transfer: impl FnOnce(&mut dyn I2cBus, ChipAddress) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        connect(self.bus, self.location.segment)?;
        let location = self.location;
        (self.bus).i2c(location.segment, |i2c| transfer(i2c, location.address))
    }
}

impl I2cPort for DirectPort<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        self.transfer(|i2c, address| i2c.write(address, bytes))
    }

    fn write_read(&mut self, bytes: &[u8], buffer: &mut [u8]) -> Result<(), BusError> {
        self.transfer(|i2c, address| i2c.write_read(address, bytes, buffer))?;
        self.bus.note_read(buffer);
        Ok(())
    }

    fn can_read(&self) -> bool {
        true
    }

    fn longest_transfer(&self) -> usize {
        self.bus.longest_write()
    }

    fn rest(&mut self, time: Duration) {
        self.clock.sleep_until(self.uptime() + time);
    }

    /// No rows are scanned while the sign is stopped.
    fn scan(&mut self, _: Option<HostScan>) {}
}

/// Switches the muxes. The channel is read back, since on a wrong one another chip with the
/// same address would pass for this one.
fn connect(bus: &mut OpenBus, segment: Segment) -> Result<(), BusError> {
    if bus.is_sda_test_due() {
        bus.test_sda()?;
    }
    if bus.muxes.connects(segment) {
        return Ok(());
    }
    bus.select(segment)?;
    let Some(port) = segment else { return Ok(()) };
    let mut mask = [0];
    bus.i2c(segment, |i2c| i2c.read(port.address, &mut mask))?;
    if mask == [1 << port.channel.get()] {
        return Ok(());
    }
    bus.test_sda()?;
    bus.muxes.invalidate();
    Err(BusError::Disturbed)
}
