//! Gets images into chips, over a bus that may lose, repeat or damage anything.
//!
//! No transfer is trusted. Each round asks every chip where it stands and does what it still
//! needs, so a chip that was reset half-way simply begins again.

use std::collections::BTreeMap;
use std::time::Duration;

use tilesign_protocol::update::{
    self, BEGIN_WAIT_MS, ENTER_WAIT_MS, LoaderState, PAGE_WAIT_MS, PAGES, Report, START_WAIT_MS,
};

use super::image::FirmwareImage;
use super::installed::read_report;
use crate::address::ChipAddress;
use crate::bus::BusError;
use crate::chip::I2cPort;
use crate::engine::{DirectBuses, DirectPort, I2cLocation};

/// A chip is given up after this many rounds that took it no further than before.
const MAX_STALLED_ROUNDS: u8 = 8;
/// Tries at getting every chip ready, before the pages go out to those that are.
const TRIES_TO_BEGIN: usize = 4;

/// Why an update of one chip was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error, miette::Diagnostic)]
#[non_exhaustive]
pub enum UpdateError {
    /// It could not be reached.
    #[error("{0}")]
    #[diagnostic(help(
        "check the tile's power and wires with `tilesign doctor`, and update again. If its \
         firmware has hung, add --wait 30s and switch the tile off and on"
    ))]
    Unreachable(BusError),
    /// Its application would not give way to the loader.
    #[error("it does not enter its boot loader")]
    #[diagnostic(help(
        "flash it with `cargo xtask flash`, which also sets the fuse that the boot loader needs"
    ))]
    LoaderNotEntered,
    /// Pages did not arrive, or could not be written.
    #[error("{0} of its 64 pages could not be written")]
    #[diagnostic(help("test the bus and the supply with `tilesign doctor`, and update again"))]
    PagesNotWritten(u32),
    /// It took every page, but the new application did not answer.
    #[error("its new firmware does not start")]
    #[diagnostic(help("update again, or go back to the last firmware with --image FILE"))]
    NotStarted,
}

/// One chip on its way to an image.
pub(super) struct ChipTransfer<'a> {
    pub location: I2cLocation,
    pub image: &'a FirmwareImage,
    /// An address that nothing else on its bus answers.
    pub group: Option<ChipAddress>,
    step: UpdateStep,
    /// Whether it has been sent BEGIN. Pages that it had before may be another image's.
    has_begun: bool,
    fewest_missing: u32,
    stalled_rounds: u8,
}

/// What a chip needs next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum UpdateStep {
    /// It did not answer, and is sent ENTER in case it has hung.
    Find(BusError),
    Enter,
    Begin,
    /// Bit n is set if page n is missing. With none missing, it needs START.
    Pages(u64),
    Done,
    GivenUp(UpdateError),
}

impl<'a> ChipTransfer<'a> {
    pub(super) const fn new(location: I2cLocation, image: &'a FirmwareImage) -> Self {
        Self {
            location,
            image,
            group: None,
            step: UpdateStep::Enter,
            has_begun: false,
            fewest_missing: u64::BITS,
            stalled_rounds: 0,
        }
    }

    /// Whether it runs the image, once [`run`] has returned.
    pub(super) const fn result(&self) -> Result<(), UpdateError> {
        Err(match self.step {
            UpdateStep::Done => return Ok(()),
            UpdateStep::GivenUp(error) => error,
            _ if self.fewest_missing == 0 => UpdateError::NotStarted,
            UpdateStep::Find(error) => UpdateError::Unreachable(error),
            _ if self.has_begun => UpdateError::PagesNotWritten(self.fewest_missing),
            _ => UpdateError::LoaderNotEntered,
        })
    }

    const fn is_pending(&self) -> bool {
        !matches!(self.step, UpdateStep::Done | UpdateStep::GivenUp(_))
    }

    const fn lacks(&self, page: u8) -> bool {
        matches!(self.step, UpdateStep::Pages(missing) if missing >> page & 1 == 1)
    }

    fn poll(&mut self, buses: &mut DirectBuses) {
        self.step = match read_report(&mut buses.port(self.location)) {
            Ok(Some(Report::Application { crc, .. })) if crc == self.image.crc() => {
                UpdateStep::Done
            }
            Ok(Some(Report::Loader {
                state: LoaderState::Updating,
                written,
                ..
            })) if self.has_begun => UpdateStep::Pages(!written),
            Ok(Some(Report::Loader { .. })) => UpdateStep::Begin,
            Ok(_) => UpdateStep::Enter,
            Err(error) => UpdateStep::Find(error),
        };
    }

    /// What became of it is left for the next poll to find out.
    fn send(&self, buses: &mut DirectBuses, command: &[u8]) {
        let _ = buses.port(self.location).retry(|port| port.write(command));
    }

    fn end_round(&mut self, buses: &mut DirectBuses) {
        match self.step {
            UpdateStep::Pages(missing) if missing.count_ones() < self.fewest_missing => {
                (self.fewest_missing, self.stalled_rounds) = (missing.count_ones(), 0);
            }
            _ => self.stalled_rounds += 1,
        }
        if self.step == UpdateStep::Pages(0) {
            self.send(buses, &update::start());
        }
    }
}

/// Updates all the chips, or gives them up. `progress` is told how many pages are still to go.
pub(super) fn run(
    buses: &mut DirectBuses,
    chips: &mut [ChipTransfer<'_>],
    mut progress: impl FnMut(usize),
) {
    while chips.iter().any(ChipTransfer::is_pending) {
        begin(buses, chips);
        for page in 0..PAGES {
            send_page(buses, chips, page);
            progress(pages_to_go(chips));
        }
        for chip in pending(chips) {
            chip.poll(buses);
            chip.end_round(buses);
        }
        wait_ms(buses, START_WAIT_MS);
        for chip in pending(chips) {
            chip.poll(buses);
            if let (Err(error), MAX_STALLED_ROUNDS..) = (chip.result(), chip.stalled_rounds) {
                chip.step = UpdateStep::GivenUp(error);
                // If its old application is still whole, it need not stay dark.
                chip.send(buses, &update::start());
            }
        }
    }
    progress(0);
}

fn pending<'a, 'b>(
    chips: &'a mut [ChipTransfer<'b>],
) -> impl Iterator<Item = &'a mut ChipTransfer<'b>> {
    chips.iter_mut().filter(|chip| chip.is_pending())
}

fn pages_to_go(chips: &[ChipTransfer<'_>]) -> usize {
    let of = |chip: &ChipTransfer<'_>| match chip.step {
        UpdateStep::Pages(missing) => missing.count_ones() as usize,
        _ => 0,
    };
    chips.iter().map(of).sum()
}

/// Brings chips into their loaders, ready for pages.
fn begin(buses: &mut DirectBuses, chips: &mut [ChipTransfer<'_>]) {
    for _ in 0..TRIES_TO_BEGIN {
        let is_ready = |chip: &&mut ChipTransfer<'_>| matches!(chip.step, UpdateStep::Pages(_));
        let mut unready: Vec<_> = pending(chips).filter(|chip| !is_ready(chip)).collect();
        if unready.is_empty() {
            return;
        }
        for chip in &unready {
            chip.send(buses, &update::enter());
        }
        wait_ms(buses, ENTER_WAIT_MS);
        for chip in &mut unready {
            chip.poll(buses);
            if chip.step == UpdateStep::Begin {
                chip.has_begun = true;
                chip.send(
                    buses,
                    &update::begin(chip.group.map_or(0, ChipAddress::get)),
                );
                wait_ms(buses, BEGIN_WAIT_MS);
                chip.poll(buses);
            }
        }
    }
}

/// Sends a page to every segment that needs it. They all write it at once, so there is one wait.
fn send_page(buses: &mut DirectBuses, chips: &mut [ChipTransfer<'_>], page: u8) {
    let mut listeners: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for chip in chips.iter_mut().filter(|chip| chip.lacks(page)) {
        // A chip that a whole round did not help may be deaf to its second address.
        let group = chip.group.filter(|_| chip.stalled_rounds == 0);
        let to = group.map_or(chip.location, |group| chip.location.with_address(group));
        let key = (to, chip.image.crc());
        listeners.entry(key).or_default().push(chip);
    }
    if listeners.is_empty() {
        return;
    }
    for ((to, _), chips) in listeners {
        let (image, own) = (chips[0].image, chips[0].location);
        let command = update::page(page, image.label().polarity, image.page(page));
        let to = if chips.len() == 1 { own } else { to };
        let sent = buses.port(to).retry(|port| write_in_pieces(port, &command));
        for chip in chips {
            if let UpdateStep::Pages(missing) = &mut chip.step {
                // Where every try has failed, the other pages are left for the next round.
                *missing = sent.map_or(0, |()| *missing & !(1 << page));
            }
        }
    }
    wait_ms(buses, PAGE_WAIT_MS);
}

/// Some USB adapters cannot write a whole page at once.
fn write_in_pieces(port: &mut DirectPort<'_>, command: &[u8]) -> Result<(), BusError> {
    let longest = port.longest_transfer();
    let (first, rest) = command.split_at(longest.min(command.len()));
    port.write(first)?;
    for piece in rest.chunks(longest - 1) {
        port.rest(Duration::from_millis(BEGIN_WAIT_MS.into()));
        port.write(&[&[update::MORE], piece].concat())?;
    }
    Ok(())
}

fn wait_ms(buses: &DirectBuses, milliseconds: u16) {
    buses.wait(Duration::from_millis(milliseconds.into()));
}
