//! A `[[tile]]`, and the keys that a `[[grid]]` shares with it.

use std::sync::Arc;

use super::document::{TomlTable, TomlValue};
use super::{addresses, boards};
use crate::address::{ChipAddress, Route};
use crate::bus::Device;
use crate::canvas::{Orientation, Point, Rect, Rotation};
use crate::chip::Board;
use crate::layout::bounds;
use crate::layout::draft::{BusConnection, Placement, TileDraft, WallDraft};
use crate::layout::model::BusId;
use crate::layout::problem::{Span, closest, quoted};

/// The keys that a `[[tile]]` and a `[[grid]]` have in common.
pub(super) struct CommonKeys<'a> {
    pub(super) name: Option<(&'a str, Span)>,
    pub(super) board: Option<Arc<Board>>,
    pub(super) bus: Option<BusId>,
    /// Whether it is in an SPI chain, and so has a position instead of an address.
    pub(super) is_chained: bool,
    /// With the header's span if it is the default.
    pub(super) at: Option<(Point, Span)>,
    pub(super) orientation: Option<Orientation>,
    pub(super) base_protocol: bool,
}

impl<'a> CommonKeys<'a> {
    pub(super) fn read(table: &mut TomlTable<'a>, wall: &WallDraft<'_>, is_grid: bool) -> Self {
        let name = table.get("name");
        let board = boards::read_for_tiles(table, wall, is_grid);
        let some_bus = quoted(wall.buses().first().map_or("main", |bus| bus.name));
        let bus = table.require("bus", &some_bus);
        let bus = bus.and_then(|value| read_bus(value, board.as_deref(), wall));
        let is_chained = match &board {
            Some(board) => is_chained(board),
            None => matches!(
                bus.and_then(|bus| wall.buses()[bus.0].device),
                Some((Device::Spi { .. }, _))
            ),
        };

        let at = table.read_or("at", (Point::default(), table.span()), |value| {
            let (x, y) = value.pair(0..=bounds::CANVAS_SIDE - 1)?;
            Some((Point::new(x, y), value.span()))
        });
        let mirror = table.read_or("mirror", false, TomlValue::boolean);
        let rotation = table.read_or("rotate", Rotation::Deg0, read_rotation);
        let protocol = table.get("protocol");
        let base_protocol = protocol.and_then(|value| read_protocol(value, board.as_deref()));
        Self {
            name: name.and_then(|value| Some((value.name()?, value.span()))),
            board,
            bus,
            is_chained,
            at,
            orientation: rotation.map(|rotation| Orientation {
                mirror: mirror.unwrap_or_default(),
                rotation,
            }),
            base_protocol: base_protocol.unwrap_or_default(),
        }
    }

    /// The place of a tile at `at`.
    pub(super) fn placement(&self) -> Option<Placement> {
        let ((at, span), orientation) = (self.at?, self.orientation?);
        Some(Placement {
            area: Rect::new(at, orientation.mounted_size(self.board.as_ref()?.size)),
            orientation,
            span,
        })
    }
}

pub(super) fn read(mut table: TomlTable<'_>, wall: &mut WallDraft<'_>) {
    let entry = table.span();
    if !wall.has_room(1, entry) {
        return;
    }
    let common = CommonKeys::read(&mut table, wall, false);
    let connection = read_connection(&mut table, &common);
    let misspelt = table.finish();
    wall.tiles.push(TileDraft {
        entry,
        name: common.name.map(|(name, span)| (name.into(), span)),
        connection: connection.filter(|_| !misspelt.any_of(&["mux"])),
        placement: common
            .placement()
            .filter(|_| !misspelt.any_of(&["at", "rotate"])),
        board: common.board,
        base_protocol: common.base_protocol,
    });
}

fn read_connection(table: &mut TomlTable<'_>, common: &CommonKeys<'_>) -> Option<BusConnection> {
    let (route, span, mux_span) = if common.is_chained {
        let value = table.require("position", "0")?;
        let position = value.integer(0..=bounds::TILES - 1)?;
        (Route::Spi { position }, value.span(), Span::default())
    } else {
        let mux = table.read_or("mux", (None, Span::default()), |value| {
            Some((addresses::read_mux(value, false)?.pop(), value.span()))
        });
        let ((address, span), (mux, mux_span)) =
            read_address(table, common.board.as_deref()).zip(mux)?;
        (Route::I2c { mux, address }, span, mux_span)
    };
    Some(BusConnection {
        bus: common.bus?,
        route,
        span,
        mux_span,
    })
}

fn read_address(table: &mut TomlTable<'_>, board: Option<&Board>) -> Option<(ChipAddress, Span)> {
    let Some(pullups) = table.get("pullups") else {
        let example = match board {
            Some(board) if !board.family.facts().pullup_addressing => addresses::choices(board),
            _ => "0x21, or pullups = [0, 5] for the ADDR pins that have a resistor".into(),
        };
        let value = table.require("address", &example)?;
        return Some((addresses::read_for(value, board)?, value.span()));
    };
    let fitted = addresses::read_pullups(pullups, board);
    if let Some(value) = table.get("address") {
        let (stated, fitted) = addresses::read_for(value, board).zip(fitted)?;
        if stated != fitted {
            return value.reject(
                format!("the address is {stated}, but the pull-ups make {fitted}"),
                format!(
                    "keep one of the two keys; {stated} needs pullups = {:?}",
                    stated.pullups()
                ),
            );
        }
    }
    Some((fitted?, pullups.span()))
}

fn is_chained(board: &Board) -> bool {
    board.family.facts().addresses.is_none()
}

fn read_bus(value: TomlValue<'_>, board: Option<&Board>, wall: &WallDraft<'_>) -> Option<BusId> {
    let typed = value.string().filter(|_| wall.knows_its_buses())?;
    let names = wall.buses().iter().map(|bus| bus.name);
    let Some(index) = names.clone().position(|name| name == typed) else {
        let help = match closest(typed, names.filter(|_| !wall.problems.is_full())) {
            Some(name) => format!("did you mean {}?", quoted(name)),
            None => format!("add [bus.{typed}] with its device, or name a bus that is there"),
        };
        return value.reject(format!("there is no bus {}", quoted(typed)), help);
    };
    if let (Some(board), Some((device, _))) = (board, wall.buses()[index].device)
        && is_chained(board) != matches!(device, Device::Spi { .. })
    {
        let (kind, example) = if is_chained(board) {
            ("SPI", "/dev/spidev0.0")
        } else {
            ("I2C", "/dev/i2c-1")
        };
        return value.reject(
            format!(
                "{} is an {kind} board, but bus {} is {device}",
                board.name,
                quoted(typed)
            ),
            format!("put it on a bus with a device such as {example}"),
        );
    }
    Some(BusId(index))
}

fn read_rotation(value: TomlValue<'_>) -> Option<Rotation> {
    let turn = |degrees: i64| {
        let mut all = Rotation::ALL.into_iter();
        all.find(|rotation| i64::from(rotation.degrees()) == degrees)
    };
    let degrees = value.as_integer();
    degrees.and_then(turn).or_else(|| {
        let help = match degrees.and_then(|degrees| turn(degrees.rem_euclid(360))) {
            Some(same) => format!("write {}, which is the same turn", same.degrees()),
            None => "give the clockwise turn in degrees, without quotes".into(),
        };
        value.expected("0, 90, 180 or 270", help)
    })
}

/// Whether the base protocol is forced.
fn read_protocol(value: TomlValue<'_>, board: Option<&Board>) -> Option<bool> {
    match board {
        Some(board) if !board.family.facts().extensible => value.reject(
            format!("{} has only one protocol", board.name),
            "remove the key",
        ),
        _ => value.choice(&[("auto", false), ("base", true)]),
    }
}
