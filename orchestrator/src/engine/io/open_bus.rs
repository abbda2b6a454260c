//! One bus: its device, its muxes, its load, and what to do when it fails as a whole.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::meter::Meter;
use super::mux::{Muxes, Segment};
use super::sda_monitor::SdaMonitor;
use crate::address::MuxPort;
use crate::bus::{Adapter, Bus, BusError, Connector, I2cBus, OpenError};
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
    /// What was known of its controller when it was last opened.
    pub adapter: Option<Adapter>,
    pub muxes: Muxes,
    pub meter: Meter,
    pub errors: u64,
    /// Why a mux could not be reset, until that has been announced.
    pub reset_error: Option<String>,
    /// Why the device could not be opened, until it has been.
    pub open_error: Option<OpenError>,
    /// SDA was found low, so earlier writes that seemed to work may not have. The reader clears it.
    pub has_lost_writes: bool,
    sda: SdaMonitor,
    connector: Arc<dyn Connector>,
    clock: Arc<dyn Clock>,
    /// None until the first use, and while the adapter is unplugged.
    device: Option<Bus>,
    /// Why the bus is down, and when to try it again.
    outage: Option<(BusError, Duration)>,
    /// The segment that was last connected.
    selected: Segment,
    channels: Vec<MuxPort>,
    /// Channels that are or may be stuck, and when each may next be opened and tested.
    suspect_channels: BTreeMap<MuxPort, Duration>,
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
        let channels: Vec<_> = tiles.filter_map(|tile| tile.route.mux()).collect();
        let mut bus = Self {
            spec: layout.buses[id.0].clone(),
            adapter: None,
            muxes: Muxes::new(channels.iter().map(|port| port.address)),
            meter: Meter::new(clock.now().uptime),
            errors: 0,
            reset_error: None,
            open_error: None,
            has_lost_writes: false,
            sda: SdaMonitor::new(layout, id),
            connector: Arc::clone(connector),
            clock: Arc::clone(clock),
            device: None,
            outage: None,
            selected: None,
            channels,
            suspect_channels: BTreeMap::new(),
        };
        if let Some(old) = old {
            (bus.meter, bus.errors, bus.outage) = (old.meter, old.errors, old.outage);
            (bus.adapter, bus.open_error) = (old.adapter, old.open_error);
            bus.sda.is_low = old.sda.is_low;
            bus.device = old
                .device
                .filter(|_| old.spec.clock_hz == bus.spec.clock_hz);
        }
        bus
    }

    pub(crate) fn open(&mut self) -> Result<&mut Bus, OpenError> {
        if let Some(device) = self.device.take() {
            return Ok(self.device.insert(device));
        }
        let (spec, clock) = (&self.spec, Arc::clone(&self.clock));
        let opened = self.connector.open(spec.device, spec.clock_hz, clock);
        self.open_error = opened.as_ref().err().cloned();
        self.adapter = self.connector.adapter(spec.device);
        Ok(self.device.insert(opened?))
    }

    /// The clock to plan by: the kernel's if it is known, and otherwise the layout's.
    pub(crate) fn clock_hz(&self) -> u32 {
        let real = (self.adapter.as_ref()).and_then(|it| self.spec.differing_clock_hz(it));
        real.unwrap_or(self.spec.clock_hz).max(1)
    }

    /// The most bytes that the adapter writes at once.
    pub(crate) fn longest_write(&self) -> usize {
        match &self.device {
            Some(Bus::I2c(i2c)) => i2c.longest_write(),
            _ => usize::MAX,
        }
    }

    /// Whether that is why it is stuck.
    pub(crate) const fn is_sda_low(&self) -> bool {
        self.sda.is_low
    }

    pub(super) fn note_read(&mut self, bytes: &[u8]) {
        if bytes.iter().any(|&byte| byte != 0) {
            self.sda.note_high(self.clock.now().uptime);
        }
    }

    pub(crate) const fn is_sda_test_due(&self) -> bool {
        self.outage.is_none() && self.sda.is_test_due
    }

    /// Fails if SDA is low, and then frees the bus if resetting the muxes can.
    pub(super) fn test_sda(&mut self) -> Result<(), BusError> {
        let selected = self.selected.take();
        let outcome = self.with_mux_recovery(Self::raw_test_sda);
        if outcome.is_ok() {
            self.selected = selected;
            return outcome;
        }
        // The muxes have seemed to switch since the line fell, so any channel may be the cause.
        self.muxes.invalidate();
        for &port in &self.channels {
            self.suspect_channels.entry(port).or_default();
        }
        self.has_lost_writes = true;
        outcome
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
        let suspect = segment.and_then(|port| Some((port, *self.suspect_channels.get(&port)?)));
        if suspect.is_some_and(|(_, until)| self.clock.now().uptime < until) {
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
        if let Some((port, _)) = suspect {
            if self.with_mux_recovery(Self::raw_test_sda).is_err() {
                self.muxes.invalidate();
                return Err(BusError::Stuck);
            }
            self.suspect_channels.remove(&port);
        }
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
        self.suspect_channels
            .extend(self.selected.take().map(|port| (port, until)));
        Err(BusError::Disturbed)
    }

    /// Makes one transfer, with the muxes as they are.
    fn raw_i2c(
        &mut self,
        transfer: impl FnOnce(&mut dyn I2cBus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        // While the line is still low, the transfer would seem to work.
        if self.sda.is_low {
            self.raw_test_sda()?;
        }
        let outcome = self.transfer(|device| match device {
            Bus::I2c(i2c) => transfer(i2c.as_mut()),
            Bus::Spi(_) => Err(BusError::Unplugged),
        });
        match outcome {
            Ok(()) => self.sda.note_acknowledged(self.clock.now().uptime),
            Err(BusError::Nak) => self.sda.note_high(self.clock.now().uptime),
            Err(_) => {}
        }
        outcome
    }

    fn raw_test_sda(&mut self) -> Result<(), BusError> {
        let (mut sda, now) = (std::mem::take(&mut self.sda), self.clock.now().uptime);
        let outcome = self.transfer(|device| match device {
            Bus::I2c(i2c) => sda.test(i2c.as_mut(), now),
            Bus::Spi(_) => Ok(()),
        });
        self.sda = sda;
        outcome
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
