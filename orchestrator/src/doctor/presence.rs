//! Tests of whether a tile is there, and what it runs.

use super::result::Judgement;
use crate::bus::BusError;
use crate::chip::{Family, I2cPort};
use crate::engine::{DirectBuses, DirectPort, I2cLocation};
use crate::firmware_update::{InstalledFirmware, describe_polarity};
use crate::layout::{BusId, Layout, Tile};
use crate::scan::{BusScan, Finding};

/// For a chip that is not an XMEGA. Returns whether it can be read.
pub(super) fn find_other(port: &mut DirectPort<'_>) -> Result<bool, BusError> {
    match port.retry(|port| port.read(&mut [0])) {
        Err(BusError::Nak) => port.retry(|port| port.write(&[])).map(|()| false),
        outcome => outcome.map(|()| true),
    }
}

/// The XMEGA chips that answer on a bus where the layout has no tile.
pub(super) fn unexpected_chips(
    buses: &mut DirectBuses,
    layout: &Layout,
    bus: BusId,
) -> Vec<Finding> {
    let scan = buses.lend(bus, |i2c| BusScan::run(i2c, |_, _| {}));
    let mut findings = (scan.and_then(Result::ok)).map_or(Vec::new(), |scan| scan.findings);
    findings.retain(|found| {
        let location = Some(I2cLocation {
            bus,
            segment: found.mux,
            address: found.address,
        });
        found.occupant.family() == Some(Family::Xmega)
            && !(layout.tiles.iter()).any(|tile| I2cLocation::of(tile) == location)
    });
    findings
}

pub(super) fn judge_missing(tile: &Tile, error: BusError, unexpected: &[Finding]) -> Judgement {
    if error == BusError::Claimed {
        return Judgement::failed(
            error,
            "unbind that driver, or give the tile another address",
        );
    }
    if tile.board.family != Family::Xmega {
        return Judgement::failed(error, "check its power, its wires and its address jumpers");
    }
    let nearby = unexpected.iter().filter(|it| it.mux == tile.route.mux());
    let nearby: Vec<_> = nearby.map(|found| found.address.to_string()).collect();
    if nearby.is_empty() {
        return Judgement::failed(
            error,
            "check its power (AVCC too) and its wires, and that it has been flashed",
        );
    }
    Judgement::failed(
        format!("{error}, but an XMEGA answers at {}", nearby.join(", ")),
        "compare its address resistors with those that `tilesign check` lists, and power it up \
         once in dim light. If they are right, the chip misreads them: please report it",
    )
}

pub(super) fn judge_firmware(tile: &Tile, firmware: InstalledFirmware) -> Judgement {
    match firmware {
        InstalledFirmware::Application { label, .. } => {
            Judgement::passed(format!("{firmware}, {}", describe_polarity(label.polarity)))
        }
        InstalledFirmware::Loader(_) => {
            Judgement::failed(firmware, "run `tilesign firmware update` with this layout")
        }
        InstalledFirmware::WithoutLoader => Judgement::warning(
            firmware,
            "it works, but cannot be updated over the bus: flash it with a programmer before it \
             is mounted",
        ),
        InstalledFirmware::Other if tile.base_protocol => Judgement::passed(firmware),
        InstalledFirmware::Other => Judgement::warning(
            firmware,
            "it works, but does not keep in step with other tiles: flash tilesign's firmware with \
             a programmer, or give the tile protocol = \"base\"",
        ),
    }
}
