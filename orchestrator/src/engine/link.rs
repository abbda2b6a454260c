//! A controller's time, and a bus's share of it.

use std::sync::Arc;
use std::time::Duration;

use super::beat::{Beat, Place};
use super::line::Line;
use super::mux::Segment;
use crate::address::ChipAddress;
use crate::bus::{BusError, I2cBus, i2c_clocks, wire_time};
use crate::chip::{HostScan, I2cPort, SpiPort};
use crate::layout::BusSpec;
use crate::status::BusState;
use crate::time::{Clock, Moment};

/// Closing one mux and opening another, which any transfer may need first.
const MUX_CLOCKS: usize = 2 * i2c_clocks(1, 0);
/// Pieces shorter than this would be mostly addressing.
const SHORTEST_PIECE: usize = 12;

/// One physical controller, whose lines take turns.
pub(super) struct Controller {
    pub clock: Arc<dyn Clock>,
    pub lines: Vec<Line>,
    beat: Beat,
    quiet_until: Duration,
    /// Transfers asked for by drivers; the beat's own are not counted.
    transfers: u64,
}

impl Controller {
    pub(super) fn new(clock: Arc<dyn Clock>) -> Self {
        Self {
            clock,
            lines: Vec::new(),
            beat: Beat::default(),
            quiet_until: Duration::ZERO,
            transfers: 0,
        }
    }

    pub(super) const fn link(&mut self, line: usize) -> Link<'_> {
        Link {
            controller: self,
            line,
        }
    }

    pub(super) fn next_beat(&self) -> Option<Duration> {
        self.beat.next_due()
    }

    /// Returns once the bus can be had for `needed`, having played the beat if that is in the way.
    /// What is too long for any gap goes straight after a beat.
    pub(super) fn make_room(&mut self, needed: Duration) {
        if !self.quiet_until.is_zero() {
            self.clock
                .sleep_until(std::mem::take(&mut self.quiet_until));
        }
        if self
            .next_beat()
            .is_some_and(|beat| self.clock.now().uptime + needed >= beat)
        {
            self.beat.play(&mut self.lines, self.clock.as_ref());
        }
    }
}

/// One line of a controller.
pub(super) struct Link<'a> {
    controller: &'a mut Controller,
    line: usize,
}

impl Link<'_> {
    pub(super) fn now(&self) -> Moment {
        self.controller.clock.now()
    }

    pub(super) fn line(&mut self) -> &mut Line {
        &mut self.controller.lines[self.line]
    }

    pub(super) fn spec(&self) -> &BusSpec {
        &self.controller.lines[self.line].adapter.spec
    }

    pub(super) fn state(&self) -> BusState {
        self.controller.lines[self.line].adapter.state()
    }

    /// Grows with each transfer tried.
    pub(super) const fn transfers(&self) -> u64 {
        self.controller.transfers
    }

    /// Readies the bus, so that a transfer of `clocks` on `segment` can start at once.
    pub(super) fn prepare(&mut self, segment: Segment, clocks: usize) -> Result<(), BusError> {
        self.controller
            .make_room(wire_time(MUX_CLOCKS + clocks, self.spec().clock_hz));
        self.line().select(segment)
    }

    /// The way to one address of a segment.
    pub(super) fn port(&mut self, segment: Segment, address: ChipAddress) -> Port<'_> {
        let place = Place {
            device: self.spec().device,
            segment,
            address,
        };
        Port {
            link: self.controller.link(self.line),
            place,
        }
    }

    fn keep_quiet(&mut self, time: Duration) {
        self.controller.quiet_until = self.controller.quiet_until.max(self.now().uptime + time);
    }
}

impl SpiPort for Link<'_> {
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        self.controller.make_room(Duration::ZERO);
        self.controller.transfers += 1;
        self.line().adapter.spi(|bus| bus.send(frame, byte_gap))
    }

    fn rest(&mut self, time: Duration) {
        self.keep_quiet(time);
    }
}

pub(super) struct Port<'a> {
    link: Link<'a>,
    place: Place,
}

impl Port<'_> {
    fn transfer(
        &mut self,
        clocks: usize,
        transfer: impl FnOnce(&mut dyn I2cBus, ChipAddress) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        let Place {
            segment, address, ..
        } = self.place;
        self.link.controller.transfers += 1;
        self.link.prepare(segment, clocks)?;
        self.link.line().i2c(segment, |bus| transfer(bus, address))
    }
}

impl I2cPort for Port<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        self.transfer(i2c_clocks(bytes.len(), 0), |bus, address| {
            bus.write(address, bytes)
        })
    }

    fn write_read(&mut self, bytes: &[u8], buffer: &mut [u8]) -> Result<(), BusError> {
        let clocks = i2c_clocks(bytes.len(), buffer.len());
        self.transfer(clocks, |bus, address| {
            bus.write_read(address, bytes, buffer)
        })
    }

    fn longest_transfer(&self) -> usize {
        let Some(gap) = self.link.controller.beat.gap() else {
            return usize::MAX;
        };
        let clocks = gap.as_nanos() * u128::from(self.link.spec().clock_hz) / 1_000_000_000;
        let for_bytes = usize::try_from(clocks)
            .unwrap_or(0)
            .saturating_sub(MUX_CLOCKS + i2c_clocks(0, 0));
        SHORTEST_PIECE.max(for_bytes / 9)
    }

    fn rest(&mut self, time: Duration) {
        self.link.keep_quiet(time);
    }

    fn scan(&mut self, scan: Option<HostScan>) {
        let now = self.link.now().uptime;
        self.link.controller.beat.set(self.place, scan, now);
    }
}
