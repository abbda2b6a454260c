//! One open bus: its muxes, its load, and what to do when it fails as a whole.

use std::sync::Arc;
use std::time::Duration;

use super::meter::Meter;
use super::mux::{Muxes, Segment};
use crate::address::ChipAddress;
use crate::bus::{Bus, BusError, Connector, I2cBus, OpenError};
use crate::chip::I2cPort;
use crate::layout::{BusId, BusSpec, Layout};
use crate::status::BusState;
use crate::time::Clock;

/// Each try on a stuck bus blocks for a second, so the whole bus rests between them.
const BACK_OFF: Duration = Duration::from_secs(1);

pub(super) struct Link {
    pub id: BusId,
    pub spec: BusSpec,
    pub muxes: Muxes,
    pub line: Line,
}

/// The device itself, below the muxes.
pub(super) struct Line {
    spec: BusSpec,
    connector: Arc<dyn Connector>,
    pub clock: Arc<dyn Clock>,
    bus: Option<Bus>,
    /// Why the bus is down, and when to try it again.
    outage: Option<(BusError, Duration)>,
    pub meter: Meter,
    pub transfers: u64,
    pub errors: u64,
}

impl Link {
    pub(super) fn open(
        layout: &Layout,
        id: BusId,
        connector: Arc<dyn Connector>,
        clock: Arc<dyn Clock>,
    ) -> Result<Self, OpenError> {
        let spec = layout.buses[id.0].clone();
        let bus = connector.open(spec.device, spec.clock_hz, Arc::clone(&clock))?;
        let ports = layout
            .tiles
            .iter()
            .filter(|tile| tile.bus == id)
            .filter_map(|tile| tile.route.mux());
        let line = Line {
            spec: spec.clone(),
            connector,
            meter: Meter::new(clock.now().uptime),
            clock,
            bus: Some(bus),
            outage: None,
            transfers: 0,
            errors: 0,
        };
        Ok(Self {
            id,
            spec,
            muxes: Muxes::new(ports.map(|port| port.address)),
            line,
        })
    }

    /// The way to one address of a segment.
    pub(super) const fn port(&mut self, segment: Segment, address: ChipAddress) -> Port<'_> {
        Port {
            link: self,
            segment,
            address,
        }
    }

    pub(super) fn select(&mut self, segment: Segment) -> Result<(), BusError> {
        self.muxes.select(segment, |mux, mask| {
            self.line.transfer(|bus| i2c(bus)?.write(mux, &[mask]))
        })
    }

    pub(super) const fn state(&self) -> BusState {
        match self.line.outage {
            None => BusState::Running,
            Some((BusError::Unplugged, _)) => BusState::Unplugged,
            Some(_) => BusState::Stuck,
        }
    }
}

impl Line {
    fn transfer(
        &mut self,
        transfer: impl FnOnce(&mut Bus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        let began = self.clock.now().uptime;
        if let Some((cause, retry_at)) = self.outage
            && began < retry_at
        {
            return Err(cause);
        }
        if self.bus.is_none() {
            let clock = Arc::clone(&self.clock);
            self.bus = self
                .connector
                .open(self.spec.device, self.spec.clock_hz, clock)
                .ok();
        }
        let outcome = self.bus.as_mut().map_or(Err(BusError::Unplugged), transfer);
        let ended = self.clock.now().uptime;

        self.meter.count_busy(ended.saturating_sub(began));
        self.transfers += 1;
        self.errors += u64::from(outcome.is_err());
        match outcome {
            Err(cause @ (BusError::Stuck | BusError::Unplugged)) => {
                self.outage = Some((cause, ended + BACK_OFF));
            }
            Err(BusError::Claimed) => {}
            _ => self.outage = None,
        }
        if outcome == Err(BusError::Unplugged) {
            self.bus = None;
        }
        outcome
    }
}

fn i2c(bus: &mut Bus) -> Result<&mut dyn I2cBus, BusError> {
    match bus {
        Bus::I2c(bus) => Ok(bus.as_mut()),
        Bus::Spi(_) => Err(BusError::Unplugged),
    }
}

pub(super) struct Port<'a> {
    link: &'a mut Link,
    segment: Segment,
    address: ChipAddress,
}

impl Port<'_> {
    fn transfer(
        &mut self,
        transfer: impl FnOnce(&mut Bus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        self.link.select(self.segment)?;
        let outcome = self.link.line.transfer(transfer);
        if outcome.is_err() {
            self.link.muxes.suspect(self.segment);
        }
        outcome
    }
}

impl I2cPort for Port<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        let address = self.address;
        self.transfer(|bus| i2c(bus)?.write(address, bytes))
    }

    fn write_read(&mut self, bytes: &[u8], buffer: &mut [u8]) -> Result<(), BusError> {
        let address = self.address;
        self.transfer(|bus| i2c(bus)?.write_read(address, bytes, buffer))
    }
}
