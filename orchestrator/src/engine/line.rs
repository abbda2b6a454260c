//! One open device: its muxes, its load, and what to do when it fails as a whole.

use std::sync::Arc;
use std::time::Duration;

use super::meter::Meter;
use super::mux::{Muxes, Segment};
use crate::address::MuxPort;
use crate::bus::{Bus, BusError, Connector, I2cBus, OpenError, SpiBus};
use crate::layout::{BusId, BusSpec, Layout, MuxReset};
use crate::status::BusState;
use crate::time::Clock;

/// Each try on a stuck bus blocks for a second, so the whole bus rests between them.
const BACK_OFF: Duration = Duration::from_secs(1);
/// Trying a stuck channel stalls its neighbours for a second; this still has it back within five.
const SHUN: Duration = Duration::from_secs(3);

pub(super) struct Line {
    pub id: BusId,
    pub muxes: Muxes,
    pub adapter: Adapter,
    /// The segment that was last connected.
    opened: Segment,
    /// Channels found stuck, and when each may be tried again.
    shunned: Vec<(MuxPort, Duration)>,
    /// Why a mux could not be reset, until that has been announced.
    pub reset_trouble: Option<String>,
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
    /// `adapter` is kept if it is still as the layout says, and otherwise opened at its first use.
    pub(super) fn new(layout: &Layout, id: BusId, mut adapter: Adapter) -> Self {
        let spec = layout.buses[id.0].clone();
        if adapter.spec.clock_hz != spec.clock_hz {
            adapter.bus = None;
        }
        adapter.spec = spec;
        let ports = layout
            .tiles
            .iter()
            .filter(|tile| tile.bus == id)
            .filter_map(|tile| tile.route.mux());
        let muxes = Muxes::new(ports.map(|port| port.address));
        Self {
            id,
            muxes,
            adapter,
            opened: None,
            shunned: Vec::new(),
            reset_trouble: None,
        }
    }

    pub(super) fn select(&mut self, segment: Segment) -> Result<(), BusError> {
        if self.muxes.connects(segment) {
            return Ok(());
        }
        let now = self.adapter.clock.now().uptime;
        self.shunned.retain(|&(_, until)| now < until);
        if self.shunned.iter().any(|&(port, _)| Some(port) == segment) {
            return Err(BusError::Stuck);
        }
        self.freeing_channels(|line| {
            line.muxes.select(segment, |mux, mask| {
                line.adapter.i2c(|bus| bus.write(mux, &[mask]))
            })
        })?;
        self.opened = segment;
        Ok(())
    }

    /// Makes one transfer on `segment`.
    pub(super) fn i2c(
        &mut self,
        segment: Segment,
        transfer: impl FnOnce(&mut dyn I2cBus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        self.select(segment)?;
        self.freeing_channels(|line| line.adapter.i2c(transfer))
            .inspect_err(|_| self.muxes.suspect(segment))
    }

    /// A stuck channel sticks the trunk too, and so cannot be closed by a write. If `work` finds the
    /// bus stuck and resetting the muxes frees it, the channel that was open is left shut a while.
    fn freeing_channels(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        let (errors, was_running) = (self.adapter.errors, self.adapter.outage.is_none());
        let outcome = work(self);
        let found_stuck = outcome == Err(BusError::Stuck) && self.adapter.errors != errors;
        let Some(first) = self
            .adapter
            .spec
            .mux_resets
            .first()
            .copied()
            .filter(|_| found_stuck)
        else {
            return outcome;
        };
        for MuxReset { address, gpio } in &self.adapter.spec.mux_resets {
            if let Err(error) = self.adapter.connector.pulse_low(*gpio) {
                let trouble = format!("cannot reset mux {address} by GPIO {}: {error}", gpio.0);
                self.reset_trouble = was_running.then_some(trouble);
                return outcome;
            }
        }
        self.muxes.distrust();
        self.adapter.outage = None;
        self.adapter.i2c(|bus| bus.write(first.address, &[0]))?;
        let until = self.adapter.clock.now().uptime + SHUN;
        self.shunned
            .extend(self.opened.take().map(|port| (port, until)));
        Err(BusError::Disturbed)
    }
}

impl Adapter {
    pub(super) fn closed(
        spec: BusSpec,
        connector: Arc<dyn Connector>,
        clock: Arc<dyn Clock>,
    ) -> Self {
        let meter = Meter::new(clock.now().uptime);
        Self {
            spec,
            connector,
            clock,
            bus: None,
            outage: None,
            meter,
            errors: 0,
        }
    }

    pub(super) fn open(&mut self) -> Result<&mut Bus, OpenError> {
        let bus = match self.bus.take() {
            Some(bus) => bus,
            None => self.connector.open(
                self.spec.device,
                self.spec.clock_hz,
                Arc::clone(&self.clock),
            )?,
        };
        Ok(self.bus.insert(bus))
    }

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
        let outcome = self.open().map_or(Err(BusError::Unplugged), transfer);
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
