//! Finds tiles that cannot be told apart, by route or by name.

use std::collections::{HashMap, HashSet};

use super::conflicts::ConflictList;
use crate::address::{ChipAddress, Route};
use crate::layout::draft::{BusConnection, TileDraft, WallDraft};
use crate::layout::model::BusId;
use crate::layout::problem::{Span, quoted};

pub(super) fn check(wall: &WallDraft<'_>) {
    let mut conflicts = ConflictList::default();
    check_routes(wall, &mut conflicts);
    check_muxes(wall, &mut conflicts);
    check_names(wall, &mut conflicts);
    conflicts.report(wall);
}

fn connected_tiles<'a>(
    wall: &'a WallDraft<'_>,
) -> impl Iterator<Item = (&'a TileDraft, BusConnection)> {
    let tiles = wall.tiles.iter();
    tiles.filter_map(|tile| Some((tile, tile.connection?)))
}

/// The trunk stays connected whichever channel is open, so its addresses are taken on all.
fn check_routes(wall: &WallDraft<'_>, conflicts: &mut ConflictList) {
    let mut by_route = HashMap::new();
    let mut behind_muxes = HashMap::new();
    for (tile, connection) in connected_tiles(wall) {
        let BusConnection { bus, route, .. } = connection;
        let across_mux = match route {
            Route::I2c { mux: None, address } => behind_muxes.get(&(bus, address)),
            Route::I2c { address, .. } => by_route.get(&(bus, Route::I2c { mux: None, address })),
            Route::Spi { .. } => None,
        };
        if let Some(&first) = by_route.get(&(bus, route)).or(across_mux) {
            let (_, BusConnection { span, .. }) = first;
            conflicts.add(connection.span, (span, "also used here"), || {
                describe(wall, first, (tile, connection))
            });
        }
        by_route.entry((bus, route)).or_insert((tile, connection));
        if let (Some(_), Some(address)) = (route.mux(), route.address()) {
            behind_muxes
                .entry((bus, address))
                .or_insert((tile, connection));
        }
    }
}

fn describe(
    wall: &WallDraft<'_>,
    (first, earlier): (&TileDraft, BusConnection),
    (second, later): (&TileDraft, BusConnection),
) -> (String, String) {
    let bus = quoted(wall.buses()[later.bus.0].name);
    let both = match (wall.display_name(first), wall.display_name(second)) {
        (one, other) if one == other => "two tiles".into(),
        (one, other) => format!("{one} and {other} both"),
    };
    let (what, help) = match (
        later.route.address(),
        earlier.route.mux(),
        later.route.mux(),
    ) {
        (None, ..) => (
            format!("position {}", later.route),
            "give each tile of a chain its own position, from 0 at the host",
        ),
        (Some(address), None, None) => (
            address.to_string(),
            "change one address, or put them on different channels of a mux",
        ),
        (Some(address), Some(mux), Some(_)) => (
            format!(
                "{address} behind channel {} of mux {}",
                mux.channel.get(),
                mux.address
            ),
            "change one address, or move one tile to another channel",
        ),
        (Some(address), ..) => (
            address.to_string(),
            "a tile on the trunk also answers while a mux channel is open: \
             change one address, or give that tile a channel of its own",
        ),
    };
    (format!("{both} use {what} on bus {bus}"), help.into())
}

/// A mux sits on the trunk, so no tile anywhere on its bus may have its address.
fn check_muxes(wall: &WallDraft<'_>, conflicts: &mut ConflictList) {
    let mut muxes: HashMap<(BusId, ChipAddress), Span> = HashMap::new();
    for (_, connection) in connected_tiles(wall) {
        if let Some(mux) = connection.route.mux() {
            muxes
                .entry((connection.bus, mux.address))
                .or_insert(connection.mux_span);
        }
    }
    for (
        tile,
        BusConnection {
            bus, route, span, ..
        },
    ) in connected_tiles(wall)
    {
        if let Some(address) = route.address()
            && let Some(&mux) = muxes.get(&(bus, address))
        {
            conflicts.add(span, (mux, "the mux"), || {
                let (tile, bus) = (wall.display_name(tile), quoted(wall.buses()[bus.0].name));
                (
                    format!("{tile} uses {address}, the address of a mux on bus {bus}"),
                    "a mux answers on the trunk and on every channel: \
                     change the tile's address or the mux's"
                        .into(),
                )
            });
        }
    }
}

fn check_names(wall: &WallDraft<'_>, conflicts: &mut ConflictList) {
    let mut first_use = HashMap::new();
    let mut routes = HashSet::new();
    for tile in &wall.tiles {
        let Some(name) = wall.name_of(tile) else {
            continue;
        };
        let span = match tile.name {
            Some((_, span)) => span,
            None if routes.insert(
                tile.connection
                    .map(|connection| (connection.bus, connection.route)),
            ) =>
            {
                tile.entry
            }
            // Two equal routes, which have been reported as such.
            None => continue,
        };
        let first = *first_use.entry(name.clone()).or_insert(span);
        if first != span {
            conflicts.add(span, (first, "first named here"), || {
                let message = format!("two tiles are named {}", quoted(&name));
                (message, "rename one of them".into())
            });
        }
    }
}
