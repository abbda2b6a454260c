//! Checks each bus against the others and against its tiles, and fills in its defaults.

use std::collections::HashMap;
use std::time::Duration;

use super::row_scan;
use crate::address::ChipAddress;
use crate::layout::draft::{DEFAULT_I2C_HZ, WallDraft};
use crate::layout::model::{BusId, BusSpec, Tile};
use crate::layout::problem::{RawProblem, Span, quoted};

/// Checks the buses against each other and their tiles, and chooses their group addresses.
pub(super) fn resolve(wall: &WallDraft<'_>, tiles: &[Tile]) -> Vec<BusSpec> {
    let mut users = HashMap::new();
    let mut specs = Vec::new();
    for (index, bus) in wall.buses().iter().enumerate() {
        let Some((device, span)) = bus.device else {
            continue;
        };
        let (first, first_span) = *users.entry((bus.host, device)).or_insert((bus.name, span));
        if first_span != span {
            let message = format!(
                "buses {} and {} both use {device}",
                quoted(first),
                quoted(bus.name)
            );
            let help = "give each bus its own device, or put all their tiles on one bus";
            let problem = RawProblem::error(span, message, help);
            wall.problems
                .add(problem.with_related(first_span, "also used here"));
        }

        let id = BusId(index);
        let has_group = tiles
            .iter()
            .any(|tile| tile.bus == id && tile.may_join_group());
        let default_byte_gap = tiles
            .iter()
            .filter(|tile| tile.bus == id)
            .filter_map(|tile| tile.board.family.facts().byte_gap)
            .map(|gap| gap.default)
            .max();
        let scan_hz = row_scan::resolve_scan_hz(wall, tiles, id);
        let keys = [
            (
                bus.group_address.map(|(_, span)| span),
                has_group,
                "a group address",
            ),
            (
                bus.scan_hz.map(|(_, span)| span),
                scan_hz.is_some(),
                "a scan rate",
            ),
            (
                bus.byte_gap_us.map(|(_, span)| span),
                default_byte_gap.is_some(),
                "a byte gap",
            ),
        ];
        for (stated, is_used, what) in keys {
            if let Some(span) = stated.filter(|_| !is_used && wall.problems.errors() == 0) {
                let message = format!("no tile on this bus can use {what}");
                wall.problems.warning(span, message, "remove the key");
            }
        }
        let byte_gap = bus
            .byte_gap_us
            .map(|(gap_us, _)| Duration::from_micros(gap_us));

        specs.push(BusSpec {
            name: bus.name.into(),
            device,
            clock_hz: bus.clock_hz.map_or(DEFAULT_I2C_HZ, |(hz, _)| hz),
            group_address: has_group.then(|| group_address(wall, id)).flatten(),
            host: bus.host.map(str::to_owned),
            mux_resets: bus.mux_resets.iter().map(|&(reset, _)| reset).collect(),
            scan_hz,
            byte_gap: default_byte_gap
                .map_or(Duration::ZERO, |default| byte_gap.unwrap_or(default)),
        });
    }
    specs
}

/// A broadcast goes to the trunk and each channel in turn, so its address must be free on all.
fn group_address(wall: &WallDraft<'_>, id: BusId) -> Option<ChipAddress> {
    let bus = &wall.buses()[id.0];
    let mut taken: HashMap<ChipAddress, Span> = HashMap::new();
    let connections = wall.tiles.iter().filter_map(|tile| tile.connection);
    for connection in connections.filter(|connection| connection.bus == id) {
        let chip = connection
            .route
            .address()
            .map(|address| (address, connection.span));
        let mux = connection
            .route
            .mux()
            .map(|mux| (mux.address, connection.mux_span));
        taken.extend(chip.into_iter().chain(mux));
    }

    let name = quoted(bus.name);
    let Some(free) = ChipAddress::all().find(|address| !taken.contains_key(address)) else {
        wall.problems.error(
            bus.header,
            format!("bus {name} has no address left for broadcasts to its chips"),
            "leave one address unused on every segment, or give its tiles protocol = \"base\"",
        );
        return None;
    };
    let Some((stated, span)) = bus.group_address else {
        return Some(free);
    };
    if let Some(&user) = taken.get(&stated) {
        let message = format!("the group address {stated} is already in use on bus {name}");
        let help = format!("choose one that is free on every segment, such as {free}");
        let problem = RawProblem::error(span, message, help);
        wall.problems.add(problem.with_related(user, "used here"));
    }
    Some(stated)
}
