//! Makes the tests in order, and puts the chips back as they were.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use super::machine::{self, Machine};
use super::result::{Diagnosis, Judgement, Subject, Test};
use super::tested_chip::{ChipRegisters, TestedChip};
use super::transfers::ErrorCount;
use super::{boot_loader, bus, presence, readings, timing, transfers, waking};
use crate::bus::{BusError, Connector, Device, OpenError};
use crate::chip::Family;
use crate::engine::{DirectBuses, I2cLocation};
use crate::firmware_update::InstalledFirmware;
use crate::layout::{BusId, Layout, Tile};
use crate::time::Clock;

/// The read-back test's time, which all tiles share.
const READ_BACK_TIME: Duration = Duration::from_secs(12);
/// The firmware measures every 131 ms.
const FIRST_READING_TIME: Duration = Duration::from_millis(300);

/// Tests `machine` and all that `layout` connects to it.
///
/// `progress` is told each test before it is made, and can stop them. The chips get their
/// registers back either way. The only error is a bus that a running sign has open.
pub fn diagnose(
    layout: &Layout,
    machine: &Machine,
    connector: &Arc<dyn Connector>,
    clock: &Arc<dyn Clock>,
    mut progress: impl FnMut(Test) -> ControlFlow<()>,
) -> Result<Diagnosis, OpenError> {
    let mut buses = DirectBuses::new(layout, connector, Arc::clone(clock));
    let opened: Vec<_> = (0..layout.buses.len())
        .map(|index| buses.open(BusId(index)))
        .collect();
    let mut errors = opened.iter().filter_map(|opened| opened.as_ref().err());
    if let Some(error) = errors.find(|error| error.is_in_use()) {
        return Err(error.clone());
    }

    let mut diagnosis = Diagnosis::default();
    diagnosis.add(Test::Groups, Subject::Machine, machine.test_groups(layout));
    diagnosis.add(Test::Time, Subject::Machine, machine.test_time(&**clock));
    diagnosis.add(
        Test::Timers,
        Subject::Machine,
        machine::test_timers(&**clock),
    );
    let mut examination = Examination {
        layout,
        buses,
        diagnosis,
        chips: Vec::new(),
        others: Vec::new(),
        progress: &mut progress,
    };
    examination.diagnosis.interrupted = examination.run(&**connector, &opened).is_break();
    examination.restore();
    if !examination.diagnosis.interrupted {
        examination.test_abandoned_reads();
    }
    Ok(examination.diagnosis)
}

struct Examination<'a> {
    layout: &'a Layout,
    buses: DirectBuses,
    diagnosis: Diagnosis,
    /// The XMEGA chips that run an application.
    chips: Vec<TestedChip<'a>>,
    /// The other chips that can be read.
    others: Vec<(&'a Tile, I2cLocation)>,
    progress: &'a mut dyn FnMut(Test) -> ControlFlow<()>,
}

impl<'a> Examination<'a> {
    fn run(
        &mut self,
        connector: &dyn Connector,
        opened: &[Result<(), OpenError>],
    ) -> ControlFlow<()> {
        for (index, opened) in opened.iter().enumerate() {
            self.test_bus(BusId(index), connector, opened)?;
        }
        // Every chip's registers have been read by now, so noise cannot spoil an original.
        self.prepare();
        let prepared = self.buses.uptime();
        self.test_read_back()?;
        let (layout, limits) = (self.layout, &self.layout.limits);

        self.test_each(Test::Transfers, |buses, chip| {
            transfers::test_transfers(&mut buses.port(chip.location))
        })?;
        self.test_each(Test::GroupAddress, |buses, chip| {
            match layout.bus_of(chip.tile).group_address {
                Some(group) => transfers::test_group_address(buses, chip.location, group),
                None => Ok(Judgement::untested("the bus has none")),
            }
        })?;
        self.test_together(Test::ScanRate, timing::test_scan_rate)?;
        self.test_together(Test::TimeBase, timing::test_time_base)?;
        let measured = prepared + FIRST_READING_TIME;
        (self.buses).wait(measured.saturating_sub(self.buses.uptime()));
        self.test_together(Test::Temperature, |buses, chips| {
            readings::test_temperature(buses, chips, limits)
        })?;
        self.test_each(Test::Supply, |buses, chip| {
            readings::test_supply(buses, chip, limits)
        })?;
        self.prepare();
        self.test_together(Test::Waking, |buses, chips| {
            waking::test_waking(buses, chips)
        })?;
        self.test_each(Test::BootLoader, |buses, chip| {
            boot_loader::test_boot_loader(&mut buses.port(chip.location))
        })
    }

    fn test_bus(
        &mut self,
        id: BusId,
        connector: &dyn Connector,
        opened: &Result<(), OpenError>,
    ) -> ControlFlow<()> {
        let (layout, spec) = (self.layout, &self.layout.buses[id.0]);
        let subject = || Subject::Bus(spec.name.clone());
        let device = match opened {
            Ok(()) => Judgement::passed(spec.device),
            Err(error) => {
                let remedy = error.remedy.as_deref();
                Judgement::failed(error, remedy.unwrap_or("check the adapter"))
            }
        };
        self.diagnosis.add(Test::Device, subject(), device);
        if let Device::Spi { .. } = spec.device {
            let reason = "an SPI chain cannot be read: look at `tilesign pattern all`";
            (self.diagnosis).add(Test::Lines, subject(), Judgement::untested(reason));
            return ControlFlow::Continue(());
        }

        let mut readable = None;
        if opened.is_ok() {
            (self.progress)(Test::Lines)?;
            let (judgements, unusable) = bus::test_lines(&mut self.buses, layout, id);
            for judgement in judgements {
                self.diagnosis.add(Test::Lines, subject(), judgement);
            }
            (self.progress)(Test::Address)?;
            let tiles = layout.tiles.iter().filter(|tile| tile.bus == id);
            self.find_tiles(id, tiles.filter(|it| !unusable.contains(&it.route.mux())));
            let xmegas = self.chips.iter().map(|chip| chip.location);
            let others = self.others.iter().map(|&(_, location)| location);
            readable = xmegas.chain(others).find(|location| location.bus == id);
        }
        let adapter = connector.adapter(spec.device);
        let adapter = adapter.as_ref();
        let is_ours = |tile: &Tile| {
            (self.chips.iter()).any(|chip| chip.tile.name == tile.name && chip.is_extended)
        };
        let controller = bus::test_controller(layout, spec, adapter, is_ours);
        self.diagnosis.add(Test::Controller, subject(), controller);
        let clock = bus::test_kernel_clock(spec, adapter);
        self.diagnosis.add(Test::KernelClock, subject(), clock);
        if let Some(location) = readable {
            let time = bus::test_transfer_time(&mut self.buses.port(location), spec.clock_hz);
            self.diagnosis.add(Test::TransferTime, subject(), time);
        }
        ControlFlow::Continue(())
    }

    fn find_tiles(&mut self, bus: BusId, tiles: impl Iterator<Item = &'a Tile>) {
        let mut unexpected = None;
        for (tile, location) in tiles.filter_map(|tile| Some((tile, I2cLocation::of(tile)?))) {
            let judgement = match self.find_tile(tile, location) {
                Ok(()) => Judgement::passed(""),
                Err(error) => {
                    let search = || presence::unexpected_chips(&mut self.buses, self.layout, bus);
                    presence::judge_missing(tile, error, unexpected.get_or_insert_with(search))
                }
            };
            self.add(Test::Address, tile, Ok(judgement));
        }
    }

    fn find_tile(&mut self, tile: &'a Tile, location: I2cLocation) -> Result<(), BusError> {
        let port = &mut self.buses.port(location);
        if tile.board.family != Family::Xmega {
            let is_readable = presence::find_other(port)?;
            self.others.extend(is_readable.then_some((tile, location)));
            return Ok(());
        }
        let firmware = InstalledFirmware::read(port)?;
        let mut judgement = presence::judge_firmware(tile, firmware);
        if !matches!(firmware, InstalledFirmware::Loader(_)) {
            let is_extended = firmware != InstalledFirmware::Other && !tile.base_protocol;
            match ChipRegisters::read(port, is_extended) {
                Ok(original) => self.chips.push(TestedChip {
                    tile,
                    location,
                    is_extended,
                    has_loader: firmware.label().is_some(),
                    original,
                    quickest_mark: Duration::MAX,
                }),
                Err(error) => judgement = error.into(),
            }
        }
        self.add(Test::Firmware, tile, Ok(judgement));
        Ok(())
    }

    /// A failure here shows in the tests that follow.
    fn prepare(&mut self) {
        for chip in &self.chips {
            let registers = ChipRegisters::for_tests(chip.is_extended);
            let _ = registers.write(&mut self.buses.port(chip.location));
        }
    }

    fn test_read_back(&mut self) -> ControlFlow<()> {
        let xmegas = (self.chips.iter()).map(|it| (it.tile, it.location, Some(it.is_extended)));
        let others = self.others.iter().map(|&(tile, at)| (tile, at, None));
        let tiles: Vec<_> = xmegas.chain(others).collect();
        let time = READ_BACK_TIME.div_f64(tiles.len().max(1) as f64);
        let mut totals = vec![ErrorCount::default(); self.layout.buses.len()];
        for (tile, location, is_extended) in tiles {
            (self.progress)(Test::ReadBack)?;
            let port = &mut self.buses.port(location);
            let count = if let Some(is_extended) = is_extended {
                let count = transfers::read_back(port, time);
                // Only one tile is lit at a time, so no supply is overloaded.
                let _ = ChipRegisters::for_tests(is_extended).write(port);
                count
            } else {
                transfers::read_repeatedly(port, time)
            };
            totals[tile.bus.0].rounds += count.rounds;
            totals[tile.bus.0].errors += count.errors;
            self.add(Test::ReadBack, tile, Ok(count.judge()));
        }
        for (bus, total) in self.layout.buses.iter().zip(totals) {
            if total.rounds > 0 {
                let subject = Subject::Bus(bus.name.clone());
                self.diagnosis.add(Test::ReadBack, subject, total.judge());
            }
        }
        ControlFlow::Continue(())
    }

    /// For a test that waits, so that all chips share the wait. It gives a result for each.
    fn test_together(
        &mut self,
        test: Test,
        make: impl FnOnce(
            &mut DirectBuses,
            &mut [&mut TestedChip<'a>],
        ) -> Vec<Result<Judgement, BusError>>,
    ) -> ControlFlow<()> {
        let applies = |chip: &&mut TestedChip<'_>| match test {
            Test::Temperature | Test::Supply | Test::Waking => true,
            Test::BootLoader => chip.has_loader,
            _ => chip.is_extended,
        };
        let mut chips: Vec<_> = self.chips.iter_mut().filter(applies).collect();
        if !chips.is_empty() {
            (self.progress)(test)?;
            let tiles: Vec<_> = chips.iter().map(|chip| chip.tile).collect();
            for (tile, outcome) in tiles.into_iter().zip(make(&mut self.buses, &mut chips)) {
                self.add(test, tile, outcome);
            }
        }
        ControlFlow::Continue(())
    }

    fn test_each(
        &mut self,
        test: Test,
        make: impl Fn(&mut DirectBuses, &TestedChip<'a>) -> Result<Judgement, BusError>,
    ) -> ControlFlow<()> {
        self.test_together(test, |buses, chips| {
            chips.iter().map(|chip| make(buses, chip)).collect()
        })
    }

    fn restore(&mut self) {
        for chip in &self.chips {
            let judgement = match chip.original.write(&mut self.buses.port(chip.location)) {
                Ok(()) => Judgement::passed(""),
                Err(error) => Judgement::warning(error, "starting the sign sets the tile up again"),
            };
            let subject = Subject::Tile(chip.tile.name.clone());
            self.diagnosis.add(Test::Restore, subject, judgement);
        }
    }

    /// It comes last, since it may block a bus. One chip on each is enough, as they are all alike.
    fn test_abandoned_reads(&mut self) {
        let mut tested = BTreeSet::new();
        for chip in std::mem::take(&mut self.chips) {
            if chip.is_extended
                && tested.insert(chip.location.bus)
                && (self.progress)(Test::AbandonedRead).is_continue()
            {
                let outcome = transfers::test_abandoned_read(&mut self.buses.port(chip.location));
                self.add(Test::AbandonedRead, chip.tile, outcome);
            }
        }
    }

    fn add(&mut self, test: Test, tile: &Tile, outcome: Result<Judgement, BusError>) {
        let judgement = outcome.unwrap_or_else(Judgement::from);
        (self.diagnosis).add(test, Subject::Tile(tile.name.clone()), judgement);
    }
}
