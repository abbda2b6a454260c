//! Turns the tiles of a bus into units, each with its driver.

use std::time::Duration;

use super::device::Device;
use super::easel::Member;
use super::unit::{CHECK_INTERVAL, Unit};
use crate::address::Route;
use crate::chip::{self, ChipSettings, Driver, DriverOptions};
use crate::layout::{BusId, Layout, Tile};

/// Sorted by segment, so that a round of them switches each mux channel once. Scanned boards come
/// first in theirs: until a PCA9622 is set up, it also takes whatever is sent to 0x70.
pub(super) fn units(layout: &Layout, bus: BusId, now: Duration) -> Vec<Unit> {
    let on_bus = layout
        .tiles
        .iter()
        .enumerate()
        .filter(|(_, tile)| tile.bus == bus);
    let member = |(index, tile): (usize, &Tile)| Member {
        index,
        tile: tile.clone(),
        settings: ChipSettings::default(),
    };
    let mut members: Vec<_> = on_bus.map(member).collect();
    members.sort_by_key(|Member { tile, .. }| {
        let is_scanned = tile.board.family.facts().scanned_row_clocks.is_some();
        (tile.route.mux(), !is_scanned, tile.route)
    });
    let groups: Vec<_> = members
        .chunk_by(|member, _| member.tile.route.position().is_some())
        .collect();

    // Checks are spread over the second, so that no frame waits for more than one or two.
    let spacing = CHECK_INTERVAL / u32::try_from(groups.len().max(1)).unwrap_or(u32::MAX);
    let unit = |(place, members): (u32, &[Member])| {
        Some(Unit::new(
            device(layout, members)?,
            members.to_vec(),
            now + spacing * place,
        ))
    };
    (1..).zip(groups).filter_map(unit).collect()
}

/// None for a board on the wrong kind of bus, which no checked layout has.
fn device(layout: &Layout, members: &[Member]) -> Option<Device> {
    let first = &members.first()?.tile;
    let bus = layout.bus_of(first);
    let boards: Vec<_> = members
        .iter()
        .map(|member| member.tile.board.clone())
        .collect();
    let options = DriverOptions {
        group_address: bus.group_address.filter(|_| !first.base_protocol),
        scan_hz: bus.scan_hz.unwrap_or_default(),
        byte_gap: bus.byte_gap,
    };
    match (chip::driver(&boards, options)?, first.route) {
        (Driver::Chip(driver), Route::I2c { mux, address }) => Some(Device::Chip {
            driver,
            segment: mux,
            address,
        }),
        (Driver::Chain(driver), Route::Spi { .. }) => Some(Device::Chain(driver)),
        _ => None,
    }
}
