//! Probes every address of every segment.

use std::collections::BTreeSet;

use super::probe::{ALL_CLOSED, MUX_ADDRESSES, Probe};
use super::{Finding, Occupant, identify};
use crate::address::{ChipAddress, MuxChannel, MuxPort};
use crate::bus::{BusError, I2cBus, is_sda_low};

/// All that answered on a bus.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BusScan {
    /// Those on the trunk, then those on each mux channel, by address.
    pub findings: Vec<Finding>,
}

/// Why a bus could not be scanned to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}{}", mux.map(|port| format!(", with mux channel {port} open")).unwrap_or_default())]
#[non_exhaustive]
pub struct ScanError {
    /// The channel that was being scanned.
    pub mux: Option<MuxPort>,
    /// What went wrong.
    pub cause: BusError,
}

impl BusScan {
    /// Probes the trunk and each channel of each mux, and leaves all channels closed. `progress`
    /// is told of each address before it is tried.
    pub fn run(
        bus: &mut dyn I2cBus,
        mut progress: impl FnMut(Option<MuxPort>, ChipAddress),
    ) -> Result<Self, ScanError> {
        let trunk = close_muxes(bus)
            .and_then(|()| scan_segment(bus, None, &BTreeSet::new(), &mut progress))
            .map_err(|cause| ScanError { mux: None, cause })?;
        // These answer on every channel too.
        let taken = trunk.iter().map(|finding| finding.address).collect();
        let muxes = trunk.iter().filter(|found| found.occupant == Occupant::Mux);

        let mut findings = trunk.clone();
        for port in muxes.flat_map(|mux| ports(mux.address)) {
            let found = scan_channel(bus, port, &taken, &mut progress);
            let mux = Some(port);
            findings.extend(found.map_err(|cause| ScanError { mux, cause })?);
        }
        Ok(Self { findings })
    }
}

fn ports(address: ChipAddress) -> impl Iterator<Item = MuxPort> {
    let channels = (0..).map_while(|number| MuxChannel::new(number).ok());
    channels.map(move |channel| MuxPort { address, channel })
}

/// A channel that was left open would pass for part of the trunk. To the other chips that have
/// these addresses, the same byte names register 0.
fn close_muxes(bus: &mut dyn I2cBus) -> Result<(), BusError> {
    for address in ChipAddress::all().filter(|address| MUX_ADDRESSES.contains(&address.get())) {
        let mut probe = Probe::new(bus, address);
        match probe.answers().and_then(|()| probe.send(ALL_CLOSED)) {
            Ok(()) | Err(BusError::Nak | BusError::Claimed) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn scan_channel(
    bus: &mut dyn I2cBus,
    port: MuxPort,
    taken: &BTreeSet<ChipAddress>,
    progress: &mut impl FnMut(Option<MuxPort>, ChipAddress),
) -> Result<Vec<Finding>, BusError> {
    Probe::new(bus, port.address).send(1 << port.channel.get())?;
    let findings = scan_segment(bus, Some(port), taken, progress)?;
    Probe::new(bus, port.address).send(ALL_CLOSED)?;
    Ok(findings)
}

fn scan_segment(
    bus: &mut dyn I2cBus,
    mux: Option<MuxPort>,
    taken: &BTreeSet<ChipAddress>,
    progress: &mut impl FnMut(Option<MuxPort>, ChipAddress),
) -> Result<Vec<Finding>, BusError> {
    require_free_sda(bus)?;
    let mut findings = Vec::new();
    for address in ChipAddress::all().filter(|address| !taken.contains(address)) {
        progress(mux, address);
        let mut probe = Probe::new(bus, address);
        let occupant = match probe.answers() {
            Ok(()) => match identify::occupant(&mut probe) {
                Ok(Occupant::Mux) if mux.is_some() => Occupant::NestedMux,
                Err(BusError::Nak | BusError::Disturbed) => Occupant::Unknown,
                verdict => verdict?,
            },
            Err(BusError::Nak) => match identify::unreadable(&mut probe)? {
                Some(occupant) => occupant,
                None => continue,
            },
            Err(BusError::Claimed) => Occupant::KernelDriver,
            Err(error) => return Err(error),
        };
        findings.push(Finding {
            mux,
            address,
            occupant,
        });
    }
    require_free_sda(bus)?;
    identify::correct_by_context(&mut findings);
    Ok(findings)
}

/// With SDA low, a chip would be found at every address.
fn require_free_sda(bus: &mut dyn I2cBus) -> Result<(), BusError> {
    if is_sda_low(bus, ChipAddress::all())? {
        return Err(BusError::Stuck);
    }
    Ok(())
}
