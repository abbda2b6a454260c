//! One bus: its device, its muxes, its load, and what to do when it fails as a whole.

use std::sync::Arc;
use std::time::Duration;

use super::meter::Meter;
use super::mux::{Muxes, Segment};
use crate::address::MuxPort;
use crate::bus::{Bus, BusError, Connector, I2cBus, OpenError};
use crate::layout::{BusId, BusSpec, Layout, MuxReset};
use crate::status::BusState;
use crate::time::Clock;

/// Each try on a stuck bus blocks for a second, so the whole bus rests between them.
const BUS_BACKOFF: Duration = Duration::from_secs(1);
/// Trying a stuck channel stalls the others for a second. With this rest between tries, a mended
/// channel is still back within five.
const CHANNEL_BACKOFF: Duration = Duration::from_secs(3);

pub(crate) struct OpenBus {
    pub spec: BusSpec,
    pub muxes: Muxes,
    pub meter: Meter,
    pub errors: u64,
    /// Why a mux could not be reset, until that has been announced.
    pub reset_error: Option<String>,
    connector: Arc<dyn Connector>,
    clock: Arc<dyn Clock>,
    /// None until the first use, and while the adapter is unplugged.
    device: Option<Bus>,
    /// Why the bus is down, and when to try it again.
    outage: Option<(BusError, Duration)>,
    /// The segment that was last connected.
    selected: Segment,
    /// Channels found stuck, and when each may be tried again.
    stuck_channels: Vec<(MuxPort, Duration)>,
}

impl OpenBus {
    /// Takes over the device and the counts of `old`, the same bus under an earlier layout.
    pub(crate) fn new(
        layout: &Layout,
        id: BusId,
        old: Option<Self>,
        connector: &Arc<dyn Connector>,
        clock: &Arc<dyn Clock>,
    ) -> Self {
        let tiles = layout.tiles.iter().filter(|tile| tile.bus == id);
        let mut bus = Self {
            spec: layout.buses[id.0].clone(),
            muxes: Muxes::new(tiles.filter_map(|tile| Some(tile.route.mux()?.address))),
            meter: Meter::new(clock.now().uptime),
            errors: 0,
            reset_error: None,
            connector: Arc::clone(connector),
            clock: Arc::clone(clock),
            device: None,
            outage: None,
            selected: None,
            stuck_channels: Vec::new(),
        };
        if let Some(old) = old {
            (bus.meter, bus.errors, bus.outage) = (old.meter, old.errors, old.outage);
            bus.device = old
                .device
                .filter(|_| old.spec.clock_hz == bus.spec.clock_hz);
        }
        bus
    }

    pub(crate) fn open(&mut self) -> Result<&mut Bus, OpenError> {
        let (spec, clock) = (&self.spec, &self.clock);
        let device = match self.device.take() {
            Some(device) => device,
            None => (self.connector).open(spec.device, spec.clock_hz, Arc::clone(clock))?,
        };
        Ok(self.device.insert(device))
    }

    pub(crate) const fn state(&self) -> BusState {
        match self.outage {
            None => BusState::Running,
            Some((BusError::Unplugged, _)) => BusState::Unplugged,
            Some(_) => BusState::Stuck,
        }
    }

    /// Sets the muxes so that `segment` is connected.
    pub(super) fn select(&mut self, segment: Segment) -> Result<(), BusError> {
        if self.muxes.connects(segment) {
            return Ok(());
        }
        let now = self.clock.now().uptime;
        self.stuck_channels.retain(|&(_, until)| now < until);
        if self
            .stuck_channels
            .iter()
            .any(|&(port, _)| Some(port) == segment)
        {
            return Err(BusError::Stuck);
        }
        self.with_mux_recovery(|bus| {
            let mut muxes = std::mem::take(&mut bus.muxes);
            let outcome = muxes.select(segment, |mux, mask| {
                bus.raw_i2c(|i2c| i2c.write(mux, &[mask]))
            });
            bus.muxes = muxes;
            outcome
        })?;
        self.selected = segment;
        Ok(())
    }

    /// Makes one transfer on `segment`.
    pub(super) fn i2c(
        &mut self,
        segment: Segment,
        transfer: impl FnOnce(&mut dyn I2cBus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        self.select(segment)?;
        self.with_mux_recovery(|bus| bus.raw_i2c(transfer))
            .inspect_err(|_| self.muxes.invalidate_segment(segment))
    }

    pub(super) fn spi(&mut self, bytes: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        self.transfer(|device| match device {
            Bus::Spi(spi) => spi.send(bytes, byte_gap),
            Bus::I2c(_) => Err(BusError::Unplugged),
        })
    }

    /// A stuck channel holds the trunk low too, so no write can close it. If `work` finds the bus
    /// stuck and resetting the muxes frees it, the channel that was open is left closed for a while.
    fn with_mux_recovery(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        let (errors, was_running) = (self.errors, self.outage.is_none());
        let outcome = work(self);
        let found_stuck = outcome == Err(BusError::Stuck) && self.errors != errors;
        let Some(&first) = self.spec.mux_resets.first().filter(|_| found_stuck) else {
            return outcome;
        };
        for MuxReset { address, gpio } in &self.spec.mux_resets {
            if let Err(error) = self.connector.pulse_low(*gpio) {
                let message = format!("cannot reset mux {address} by GPIO {}: {error}", gpio.0);
                self.reset_error = was_running.then_some(message);
                return outcome;
            }
        }
        self.muxes.invalidate();
        self.outage = None;
        self.raw_i2c(|i2c| i2c.write(first.address, &[0]))?;
        let until = self.clock.now().uptime + CHANNEL_BACKOFF;
        self.stuck_channels
            .extend(self.selected.take().map(|port| (port, until)));
        Err(BusError::Disturbed)
    }

    /// Makes one transfer, with the muxes as they are.
    fn raw_i2c(
        &mut self,
        transfer: impl FnOnce(&mut dyn I2cBus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        self.transfer(|device| match device {
            Bus::I2c(i2c) => transfer(i2c.as_mut()),
            Bus::Spi(_) => Err(BusError::Unplugged),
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
                self.outage = Some((cause, ended + BUS_BACKOFF));
            }
            Err(BusError::Claimed) => {}
            _ => self.outage = None,
        }
        if outcome == Err(BusError::Unplugged) {
            self.device = None;
        }
        outcome
    }
}
