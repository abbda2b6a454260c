//! Finds tiles that cannot be told apart, by route or by name.

use std::collections::{HashMap, HashSet};

use super::BusId;
use super::draft::{TileDraft, Wall, Wiring};
use super::reader::{Finding, Span, counted, quoted};
use crate::address::{ChipAddress, Route};

pub(super) fn check(wall: &Wall<'_>) {
    let mut clashes = Clashes::default();
    check_routes(wall, &mut clashes);
    check_muxes(wall, &mut clashes);
    check_names(wall, &mut clashes);
    clashes.report(wall);
}

/// One finding for each pair of statements, however many tiles of two grids collide.
#[derive(Default)]
pub(super) struct Clashes {
    findings: Vec<(Finding, usize)>,
    by_spans: HashMap<(Span, Span), usize>,
}

impl Clashes {
    pub(super) fn add(
        &mut self,
        here: Span,
        (other, label): (Span, &'static str),
        describe: impl FnOnce() -> (String, String),
    ) {
        if let Some(&index) = self.by_spans.get(&(here, other)) {
            self.findings[index].1 += 1;
            return;
        }
        self.by_spans.insert((here, other), self.findings.len());
        let (message, help) = describe();
        let finding = Finding::error(here, message, help).against(other, label);
        self.findings.push((finding, 0));
    }

    pub(super) fn report(self, wall: &Wall<'_>) {
        for (mut finding, more) in self.findings {
            if more > 0 {
                let more = counted(more, "more tile");
                finding.message = format!("{}; likewise {more}", finding.message);
            }
            wall.problems.add(finding);
        }
    }
}

fn wired<'a>(wall: &'a Wall<'_>) -> impl Iterator<Item = (&'a TileDraft, Wiring)> {
    let tiles = wall.tiles.iter();
    tiles.filter_map(|tile| Some((tile, tile.wiring?)))
}

/// The trunk stays connected whichever channel is open, so its addresses are taken on all.
fn check_routes(wall: &Wall<'_>, clashes: &mut Clashes) {
    let mut by_route = HashMap::new();
    let mut behind_muxes = HashMap::new();
    for (tile, wiring) in wired(wall) {
        let Wiring { bus, route, .. } = wiring;
        let across_mux = match route {
            Route::I2c { mux: None, address } => behind_muxes.get(&(bus, address)),
            Route::I2c { address, .. } => by_route.get(&(bus, Route::I2c { mux: None, address })),
            Route::Spi { .. } => None,
        };
        if let Some(&first) = by_route.get(&(bus, route)).or(across_mux) {
            let (_, Wiring { span, .. }) = first;
            clashes.add(wiring.span, (span, "also used here"), || {
                describe(wall, first, (tile, wiring))
            });
        }
        by_route.entry((bus, route)).or_insert((tile, wiring));
        if let (Some(_), Some(address)) = (route.mux(), route.address()) {
            behind_muxes.entry((bus, address)).or_insert((tile, wiring));
        }
    }
}

fn describe(
    wall: &Wall<'_>,
    (first, earlier): (&TileDraft, Wiring),
    (second, later): (&TileDraft, Wiring),
) -> (String, String) {
    let bus = quoted(wall.buses()[later.bus.0].name);
    let both = match (wall.mention(first), wall.mention(second)) {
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
fn check_muxes(wall: &Wall<'_>, clashes: &mut Clashes) {
    let mut muxes: HashMap<(BusId, ChipAddress), Span> = HashMap::new();
    for (_, wiring) in wired(wall) {
        if let Some(mux) = wiring.route.mux() {
            muxes
                .entry((wiring.bus, mux.address))
                .or_insert(wiring.mux_span);
        }
    }
    for (
        tile,
        Wiring {
            bus, route, span, ..
        },
    ) in wired(wall)
    {
        if let Some(address) = route.address()
            && let Some(&mux) = muxes.get(&(bus, address))
        {
            clashes.add(span, (mux, "the mux"), || {
                let (tile, bus) = (wall.mention(tile), quoted(wall.buses()[bus.0].name));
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

fn check_names(wall: &Wall<'_>, clashes: &mut Clashes) {
    let mut first_use = HashMap::new();
    let mut routes = HashSet::new();
    for tile in &wall.tiles {
        let Some(name) = wall.name_of(tile) else {
            continue;
        };
        let span = match tile.name {
            Some((_, span)) => span,
            None if routes.insert(tile.wiring.map(|wiring| (wiring.bus, wiring.route))) => {
                tile.entry
            }
            // Two equal routes, which have been reported as such.
            None => continue,
        };
        let first = *first_use.entry(name.clone()).or_insert(span);
        if first != span {
            clashes.add(span, (first, "first named here"), || {
                let message = format!("two tiles are named {}", quoted(&name));
                (message, "rename one of them".into())
            });
        }
    }
}
