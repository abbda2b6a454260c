//! One open device: its muxes, its load, and what to do when it fails as a whole.

use std::sync::Arc;
use std::time::Duration;

use super::meter::Meter;
use super::mux::{Muxes, Segment};
use crate::bus::{Bus, BusError, Connector, I2cBus, OpenError, SpiBus};
use crate::layout::{BusId, BusSpec, Layout};
use crate::status::BusState;
use crate::time::Clock;

/// Each try on a stuck bus blocks for a second, so the whole bus rests between them.
const BACK_OFF: Duration = Duration::from_secs(1);

pub(super) struct Line {
    pub id: BusId,
    pub muxes: Muxes,
    pub adapter: Adapter,
}

/// The device itself, below the muxes.
pub(super) struct Adapter {
    pub spec: BusSpec,
    connector: Arc<dyn Connector>,
    clock: Arc<dyn Clock>,
    bus: Option<Bus>,
    /// Why the bus is down, and when to try it again.
    outage: Option<(BusError, Duration)>,
    pub meter: Meter,
    pub errors: u64,
}

impl Line {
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
        let meter = Meter::new(clock.now().uptime);
        let adapter = Adapter {
            spec,
            connector,
            clock,
            bus: Some(bus),
            outage: None,
            meter,
            errors: 0,
        };
        Ok(Self {
            id,
            muxes: Muxes::new(ports.map(|port| port.address)),
            adapter,
        })
    }

    pub(super) fn select(&mut self, segment: Segment) -> Result<(), BusError> {
        self.muxes.select(segment, |mux, mask| {
            self.adapter.i2c(|bus| bus.write(mux, &[mask]))
        })
    }

    /// Makes one transfer on `segment`.
    pub(super) fn i2c(
        &mut self,
        segment: Segment,
        transfer: impl FnOnce(&mut dyn I2cBus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        self.select(segment)?;
        self.adapter
            .i2c(transfer)
            .inspect_err(|_| self.muxes.suspect(segment))
    }
}

impl Adapter {
    pub(super) const fn state(&self) -> BusState {
        match self.outage {
            None => BusState::Running,
            Some((BusError::Unplugged, _)) => BusState::Unplugged,
            Some(_) => BusState::Stuck,
        }
    }

    fn i2c(
        &mut self,
        transfer: impl FnOnce(&mut dyn I2cBus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        self.transfer(|bus| match bus {
            Bus::I2c(bus) => transfer(bus.as_mut()),
            Bus::Spi(_) => Err(BusError::Unplugged),
        })
    }

    pub(super) fn spi(
        &mut self,
        transfer: impl FnOnce(&mut dyn SpiBus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        self.transfer(|bus| match bus {
            Bus::Spi(bus) => transfer(bus.as_mut()),
            Bus::I2c(_) => Err(BusError::Unplugged),
        })
    }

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
