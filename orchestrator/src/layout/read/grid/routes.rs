//! How each tile of a grid is reached.

use std::collections::HashSet;

use crate::address::{ChipAddress, MuxPort, Route};
use crate::chip::Board;
use crate::layout::bounds;
use crate::layout::draft::BusConnection;
use crate::layout::problem::{Span, counted};
use crate::layout::read::addresses;
use crate::layout::read::document::{TomlTable, TomlValue};
use crate::layout::read::tile::CommonKeys;

pub(super) enum GridRoutes<'a> {
    I2c(GridAddresses<'a>, Option<GridChannels<'a>>),
    /// The first position.
    Spi(u16, Span),
}

pub(super) enum GridAddresses<'a> {
    From(ChipAddress, TomlValue<'a>),
    Listed(Vec<(ChipAddress, Span)>, TomlValue<'a>),
}

/// The mux channels that are filled one after another.
pub(super) struct GridChannels<'a> {
    ports: Vec<MuxPort>,
    value: TomlValue<'a>,
    tiles_each: Option<(usize, TomlValue<'a>)>,
}

impl<'a> GridRoutes<'a> {
    pub(super) fn read(table: &mut TomlTable<'a>, common: &CommonKeys<'_>) -> Option<Self> {
        if common.is_chained {
            return table.read_or("first_position", Self::Spi(0, table.span()), |value| {
                Some(Self::Spi(
                    value.integer(0..=bounds::TILES - 1)?,
                    value.span(),
                ))
            });
        }
        let addresses = GridAddresses::read(table, common.board.as_deref());
        let channels = match (table.get("mux"), table.get("tiles_per_channel")) {
            (Some(mux), tiles_each) => Some(GridChannels::read(mux, tiles_each)?),
            (None, Some(tiles_each)) => tiles_each.reject(
                "this grid has no mux, and so no channels",
                "add mux = { address = 0x70, channels = [0, 1] }, or remove this key",
            )?,
            (None, None) => None,
        };
        Some(Self::I2c(addresses?, channels))
    }

    /// The wiring of `count` tiles, in the order of filling.
    pub(super) fn assign(
        &self,
        count: usize,
        common: &CommonKeys<'_>,
    ) -> Option<Vec<BusConnection>> {
        let connection = |route, span, mux_span| {
            common.bus.map(|bus| BusConnection {
                bus,
                route,
                span,
                mux_span,
            })
        };
        let (addresses, channels) = match self {
            Self::I2c(addresses, channels) => (addresses, channels.as_ref()),
            &Self::Spi(first, span) => {
                let link = |position| connection(Route::Spi { position }, span, span);
                return (first..).take(count).map(link).collect();
            }
        };
        let share = channels.map_or(Some(count), |channels| channels.tiles_per_channel(count))?;
        let addresses = addresses.expand(count, share, common.board.as_deref())?;
        let mux_span = channels.map(|channels| channels.value.span());
        let tile = |(index, &(address, span)): (usize, _)| {
            let mux = channels.map(|channels| channels.ports[index / share]);
            connection(Route::I2c { mux, address }, span, mux_span.unwrap_or(span))
        };
        addresses
            .iter()
            .cycle()
            .take(count)
            .enumerate()
            .map(tile)
            .collect()
    }
}

impl<'a> GridAddresses<'a> {
    fn read(table: &mut TomlTable<'a>, board: Option<&Board>) -> Option<Self> {
        let Some(list) = table.get("addresses") else {
            let value = table.require("first_address", "0x10, or addresses = [0x10, 0x11]")?;
            return Some(Self::From(addresses::read_for(value, board)?, value));
        };
        if let Some(first) = table.get("first_address") {
            return first.reject(
                "this grid has both \"first_address\" and \"addresses\"",
                "remove one of them",
            );
        }
        let listed = list.list(|item| {
            let address = if item.raw().is_array() {
                addresses::read_pullups(item, board)
            } else {
                addresses::read_for(item, board)
            };
            Some((address?, item.span()))
        });
        Some(Self::Listed(listed?, list))
    }

    /// An address for each of `count` tiles, or for each of the `share` on every channel.
    fn expand(
        &self,
        count: usize,
        share: usize,
        board: Option<&Board>,
    ) -> Option<Vec<(ChipAddress, Span)>> {
        match self {
            Self::Listed(listed, _) if [count, share].contains(&listed.len()) => {
                Some(listed.clone())
            }
            Self::Listed(listed, value) => value.reject(
                format!(
                    "the grid has {}, but {}",
                    counted(count, "tile"),
                    counted(listed.len(), "address")
                ),
                if share == count {
                    "list one for each tile".into()
                } else {
                    format!("list one for each tile, or {share} that every channel repeats")
                },
            ),
            Self::From(first, value) => {
                let run: Vec<_> = ChipAddress::all()
                    .skip_while(|address| address < first)
                    .take_while(|&address| {
                        board.is_none_or(|board| addresses::can_have(board, address))
                    })
                    .take(share)
                    .map(|address| (address, value.span()))
                    .collect();
                match run.last() {
                    Some((last, _)) if run.len() < share => value.reject(
                        format!("counting up from {first}, the addresses end at {last}, after {} of {share} tiles", run.len()),
                        "start lower, or spread the grid with mux = { address = 0x70, channels = [0, 1] }",
                    ),
                    _ => Some(run),
                }
            }
        }
    }
}

impl<'a> GridChannels<'a> {
    fn read(value: TomlValue<'a>, tiles_each: Option<TomlValue<'a>>) -> Option<Self> {
        let read_mux = |mux| addresses::read_mux(mux, true);
        let ports = match value.raw().as_array() {
            Some(muxes) if !muxes.is_empty() => value.list(read_mux).map(|ports| ports.concat()),
            _ => read_mux(value),
        };
        let tiles_each = match tiles_each {
            Some(each) => Some((each.integer(1..=usize::from(bounds::TILES))?, each)),
            None => None,
        };
        let ports = ports?;
        let mut seen = HashSet::new();
        if let Some(port) = ports.iter().find(|&port| !seen.insert(port)) {
            return value.reject(
                format!(
                    "channel {} of mux {} is listed twice",
                    port.channel.get(),
                    port.address
                ),
                "list each channel once",
            );
        }
        Some(Self {
            ports,
            value,
            tiles_each,
        })
    }

    /// How many of `count` tiles go on each channel; the last may have fewer.
    fn tiles_per_channel(&self, count: usize) -> Option<usize> {
        let channels = self.ports.len();
        let (tiles, listed) = (counted(count, "tile"), counted(channels, "channel"));
        match self.tiles_each {
            None if count.is_multiple_of(channels) => Some(count / channels),
            // Guessing which channel has fewer tiles could address the wrong chips.
            None => self.value.reject(
                format!("{tiles} cannot be shared evenly between {listed}"),
                format!(
                    "say how many each takes, as in tiles_per_channel = {}",
                    count.div_ceil(channels)
                ),
            ),
            Some((each, _)) if count.div_ceil(each) == channels => Some(each.min(count)),
            Some((each, value)) => value.reject(
                format!(
                    "at {each} each, {tiles} fill {}, not {channels}",
                    counted(count.div_ceil(each), "channel")
                ),
                "change this number, or the mux's list of channels",
            ),
        }
    }
}
