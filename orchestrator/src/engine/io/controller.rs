//! Shares one physical controller's time among its buses and its scanned rows.

use std::sync::Arc;
use std::time::Duration;

use super::mux::Segment;
use super::open_bus::OpenBus;
use super::row_scanner::RowScanner;
use crate::address::{ChipAddress, Route};
use crate::bus::{BusError, I2cBus, i2c_clocks, wire_time};
use crate::chip::{HostScan, I2cPort, SpiPort};
use crate::time::{Clock, Moment};

/// Closing one mux and opening another, which any transfer may need first.
const MUX_CLOCKS: usize = 2 * i2c_clocks(1, 0);
/// A transfer cut shorter than this would be mostly addressing.
const MIN_TRANSFER_BYTES: usize = 12;

pub(crate) struct Controller {
    pub clock: Arc<dyn Clock>,
    pub buses: Vec<OpenBus>,
    /// Counts the transfers that drivers have tried, which leaves out scanned rows.
    pub transfers: u64,
    rows: RowScanner,
    idle_until: Duration,
}

impl Controller {
    pub(crate) fn new(clock: Arc<dyn Clock>) -> Self {
        Self {
            clock,
            buses: Vec::new(),
            transfers: 0,
            rows: RowScanner::default(),
            idle_until: Duration::ZERO,
        }
    }

    /// `bus` is an index into `buses`.
    pub(crate) const fn port(&mut self, bus: usize, route: Route) -> Port<'_> {
        Port {
            controller: self,
            bus,
            route,
            can_read: true,
            refused_read: None,
        }
    }

    /// The port for broadcasts on a segment, if the bus has a group address.
    pub(crate) fn group_port(&mut self, bus: usize, mux: Segment) -> Option<Port<'_>> {
        let address = self.buses[bus].spec.group_address?;
        Some(self.port(bus, Route::I2c { mux, address }))
    }

    pub(crate) fn next_row_due(&self) -> Option<Duration> {
        self.rows.next_due()
    }

    /// Returns once the controller is free for `needed`, having sent a row if one falls due in that
    /// time. A transfer that is too long for any gap thus goes straight after a row.
    pub(crate) fn wait_until_free(&mut self, needed: Duration) {
        if !self.idle_until.is_zero() {
            self.clock.sleep_until(std::mem::take(&mut self.idle_until));
        }
        if (self.next_row_due()).is_some_and(|row| self.clock.now().uptime + needed >= row) {
            self.rows.send_row(&mut self.buses, self.clock.as_ref());
        }
    }

    /// Readies a bus, so that a transfer of `clocks` on `segment` can start at once.
    pub(crate) fn prepare(
        &mut self,
        bus: usize,
        segment: Segment,
        clocks: usize,
    ) -> Result<(), BusError> {
        self.wait_until_free(wire_time(MUX_CLOCKS + clocks, self.buses[bus].clock_hz()));
        self.buses[bus].select(segment)
    }

    /// Fails if a bus's SDA is low.
    pub(crate) fn test_sda(&mut self, bus: usize) -> Result<(), BusError> {
        self.wait_until_free(wire_time(i2c_clocks(0, 1), self.buses[bus].clock_hz()));
        self.buses[bus].test_sda()
    }

    fn stay_idle(&mut self, time: Duration) {
        self.idle_until = self.idle_until.max(self.clock.now().uptime + time);
    }
}

/// A driver's way to its chip or chain.
pub(crate) struct Port<'a> {
    controller: &'a mut Controller,
    bus: usize,
    route: Route,
    /// What the driver is told.
    pub can_read: bool,
    /// The register of the last read, if that was not acknowledged.
    pub refused_read: Option<u8>,
}

impl Port<'_> {
    pub(crate) fn now(&self) -> Moment {
        self.controller.clock.now()
    }

    pub(crate) fn bus(&self) -> &OpenBus {
        &self.controller.buses[self.bus]
    }

    pub(crate) const fn transfers(&self) -> u64 {
        self.controller.transfers
    }

    pub(crate) fn prepare(&mut self, clocks: usize) -> Result<(), BusError> {
        self.controller.prepare(self.bus, self.route.mux(), clocks)
    }

    pub(crate) fn test_sda(&mut self) -> Result<(), BusError> {
        self.controller.test_sda(self.bus)
    }

    /// Makes transfers that are expected to be refused, and so do not count as the bus's errors.
    pub(crate) fn without_counting_errors<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let errors = self.bus().errors;
        let outcome = work(self);
        self.controller.buses[self.bus].errors = errors;
        outcome
    }

    fn transfer(
        &mut self,
        clocks: usize,
        transfer: impl FnOnce(&mut dyn I2cBus, ChipAddress) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        // No checked layout puts an I2C chip in an SPI chain.
        let address = self.route.address().ok_or(BusError::Unplugged)?;
        self.controller.transfers += 1;
        self.prepare(clocks)?;
        self.controller.buses[self.bus].i2c(self.route.mux(), |i2c| transfer(i2c, address))
    }
}

impl I2cPort for Port<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        let clocks = i2c_clocks(bytes.len(), 0);
        self.transfer(clocks, |i2c, address| i2c.write(address, bytes))
    }

    fn write_read(&mut self, bytes: &[u8], buffer: &mut [u8]) -> Result<(), BusError> {
        let clocks = i2c_clocks(bytes.len(), buffer.len());
        let outcome = self.transfer(clocks, |i2c, address| {
            i2c.write_read(address, bytes, buffer)
        });
        self.refused_read = (bytes.first().copied()).filter(|_| outcome == Err(BusError::Nak));
        if outcome.is_ok() {
            self.controller.buses[self.bus].note_read(buffer);
        }
        outcome
    }

    fn can_read(&self) -> bool {
        self.can_read
    }

    fn longest_transfer(&self) -> usize {
        let longest_write = self.bus().longest_write();
        let Some(gap) = self.controller.rows.gap() else {
            return longest_write;
        };
        let clocks = gap.as_nanos() * u128::from(self.bus().clock_hz()) / 1_000_000_000;
        let for_bytes = usize::try_from(clocks)
            .unwrap_or(0)
            .saturating_sub(MUX_CLOCKS + i2c_clocks(0, 0));
        MIN_TRANSFER_BYTES.max(for_bytes / 9).min(longest_write)
    }

    fn rest(&mut self, time: Duration) {
        self.controller.stay_idle(time);
    }

    fn scan(&mut self, mut scan: Option<HostScan>) {
        // The layout chose the rate for its own clock, and a slower bus would have no time left.
        let (stated, real) = (self.bus().spec.clock_hz, self.bus().clock_hz());
        if let Some(scan) = scan.as_mut().filter(|_| real < stated) {
            scan.row_period = scan.row_period * stated / real;
        }
        if let Route::I2c { mux, address } = self.route {
            let (board, now) = ((self.bus().spec.device, mux, address), self.now());
            self.controller.rows.set(board, scan, now.uptime);
        }
    }
}

impl SpiPort for Port<'_> {
    fn send(&mut self, bytes: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        self.controller.wait_until_free(Duration::ZERO);
        self.controller.transfers += 1;
        self.controller.buses[self.bus].spi(bytes, byte_gap)
    }

    fn rest(&mut self, time: Duration) {
        self.controller.stay_idle(time);
    }
}
