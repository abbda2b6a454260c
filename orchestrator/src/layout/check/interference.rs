//! Finds chips that disturb others on the same wires.

use crate::address::ChipAddress;
use crate::bus::Device;
use crate::chip::{ClockStretching, Family};
use crate::layout::draft::{BusConnection, TileDraft, WallDraft};
use crate::layout::model::{BusId, Tile};
use crate::layout::problem::{RawProblem, quoted};

/// A tile whose board and route are known.
#[derive(Clone, Copy)]
struct ConnectedTile<'a> {
    tile: &'a TileDraft,
    family: Family,
    connection: BusConnection,
}

impl ConnectedTile<'_> {
    /// Whether the transfers to `other` reach it too: it is on the trunk, or on the same channel.
    fn receives_traffic_of(&self, other: &Self) -> bool {
        let segment = self.connection.route.mux();
        segment.is_none() || segment == other.connection.route.mux()
    }
}

pub(super) fn check(wall: &WallDraft<'_>, tiles: &[Tile]) {
    // After an error, a gap may be a tile that could not be read.
    let is_complete = wall.problems.errors() == 0;
    let mut by_bus = vec![Vec::new(); wall.buses().len()];
    for tile in &wall.tiles {
        if let (Some(board), Some(connection)) = (&tile.board, tile.connection) {
            by_bus[connection.bus.0].push(ConnectedTile {
                tile,
                family: board.family,
                connection,
            });
        }
    }
    for (index, on_bus) in by_bus.iter_mut().enumerate() {
        on_bus.sort_by_key(|connected| connected.connection.route);
        check_all_call(wall, on_bus);
        check_stretching(wall, on_bus);
        check_chain(wall, on_bus, is_complete);
        check_controller(wall, tiles, BusId(index), on_bus);
    }
}

/// The first tile on each segment of which `fact` gives something, with what it gives.
fn first_on_each_segment<'a, T>(
    on_bus: &'a [ConnectedTile<'a>],
    fact: impl Fn(Family) -> Option<T>,
) -> Vec<(&'a ConnectedTile<'a>, T)> {
    let with_fact = |connected: &'a ConnectedTile<'a>| Some((connected, fact(connected.family)?));
    let mut found: Vec<_> = on_bus.iter().filter_map(with_fact).collect();
    found.dedup_by_key(|(connected, _)| (connected.connection.route.mux(), connected.family));
    found
}

/// Warns of anything at an address that another chip also answers after a reset.
fn check_all_call(wall: &WallDraft<'_>, on_bus: &[ConnectedTile<'_>]) {
    let conflict = |(all_caller, all_call): (&ConnectedTile<'_>, u8)| {
        let is_all_call = |address: ChipAddress| address.get() == all_call;
        let group = wall.buses()[all_caller.connection.bus.0].group_address;
        let group = group.filter(|&(address, _)| is_all_call(address));
        let user = |other: &ConnectedTile<'_>| {
            let BusConnection { route, .. } = other.connection;
            if route.mux().is_some_and(|mux| is_all_call(mux.address)) {
                return Some(("a mux".into(), other.connection.mux_span));
            }
            (all_caller.receives_traffic_of(other) && route.address().is_some_and(is_all_call))
                .then(|| (wall.display_name(other.tile), other.connection.span))
        };
        let group = group.map(|(_, span)| ("the group address".into(), span));
        let (user, span): (String, _) = on_bus.iter().find_map(user).or(group)?;
        let chip = all_caller.family.facts().chip;
        let message = format!(
            "{user} is at {all_call:#04x}, where the {chip} {} also answers after each reset",
            wall.display_name(all_caller.tile)
        );
        let help = format!(
            "tilesign switches that off within a second, \
             but it is safer to leave {all_call:#04x} free"
        );
        Some(
            RawProblem::warning(span, message, help)
                .with_related(all_caller.connection.span, format!("the {chip}")),
        )
    };
    let all_callers = first_on_each_segment(on_bus, |family| family.facts().all_call_address);
    if let Some(problem) = all_callers.into_iter().find_map(conflict) {
        wall.problems.add(problem);
    }
}

/// Warns of chips that stretch the clock at every byte on their segment, even bytes for others.
fn check_stretching(wall: &WallDraft<'_>, on_bus: &[ConnectedTile<'_>]) {
    let stretching_boards = |family: Family| match family.facts().stretching {
        ClockStretching::EveryByte { boards } => Some(boards),
        _ => None,
    };
    let conflict = |(stretcher, boards): (&ConnectedTile<'_>, &str)| {
        let name = wall.display_name(stretcher.tile);
        let others = || {
            on_bus
                .iter()
                .filter(|it| stretching_boards(it.family).is_none())
        };
        let scanned = others().find(|it| it.family.facts().scanned_row_clocks.is_some());
        let (other, message, help) = if let Some(other) = scanned {
            let neighbour = wall.display_name(other.tile);
            let message = format!(
                "{name} stretches the clock and holds the bus idle, so {neighbour} will flicker"
            );
            (other, message, format!("give {boards} a bus of their own"))
        } else {
            let other = others().find(|other| stretcher.receives_traffic_of(other))?;
            let neighbour = wall.display_name(other.tile);
            let message = format!("{name} stretches the clock at every byte sent to {neighbour}");
            let help = format!(
                "a Pi 0 to 4 mishandles that: \
                 give {boards} a mux channel or a software bus of their own"
            );
            (other, message, help)
        };
        let problem = RawProblem::warning(stretcher.connection.span, message, help);
        Some(problem.with_related(other.connection.span, "its neighbour"))
    };
    let stretchers = first_on_each_segment(on_bus, stretching_boards);
    if let Some(problem) = stretchers.into_iter().find_map(conflict) {
        wall.problems.add(problem);
    }
}

/// Every link shifts what is meant for those beyond it, so the host must know them all.
fn check_chain(wall: &WallDraft<'_>, on_bus: &[ConnectedTile<'_>], is_complete: bool) {
    let is_link = |connected: &&ConnectedTile<'_>| connected.connection.route.position().is_some();
    let Some(first) = on_bus.first().filter(is_link) else {
        return;
    };
    let bus = quoted(wall.buses()[first.connection.bus.0].name);
    if let Some(odd) = on_bus.iter().find(|link| link.family != first.family) {
        let [one, other] = [first, odd].map(|link| link.family.facts().chip);
        let message = format!("the chain on bus {bus} mixes {one} and {other} boards");
        let help = "they cannot pass each other's data on: give each kind a bus of its own";
        let problem = RawProblem::error(odd.connection.span, message, help);
        wall.problems
            .add(problem.with_related(first.connection.span, "the other kind"));
    }
    let mut links = (0..).zip(on_bus);
    let gap = links.find(|(place, link)| link.connection.route.position() != Some(*place));
    if let Some((missing, link)) = gap.filter(|_| is_complete) {
        wall.problems.error(
            link.connection.span,
            format!("the chain on bus {bus} has no tile at position {missing}"),
            "list every board of the chain, counting from 0 at the host",
        );
    }
}

/// Warns if two SPI chains share one controller's clock and data lines, at the later of the two.
fn check_controller(wall: &WallDraft<'_>, tiles: &[Tile], id: BusId, on_bus: &[ConnectedTile<'_>]) {
    let controller = |id: BusId| {
        let draft = &wall.buses()[id.0];
        match draft.device? {
            (Device::Spi { bus, select }, span) => Some(((draft.host, bus), select, span)),
            (Device::I2c(_), _) => None,
        }
    };
    let (Some(first), Some((own, select, span))) = (on_bus.first(), controller(id)) else {
        return;
    };
    let other_chain = tiles.iter().filter(|tile| tile.bus < id).find_map(|tile| {
        let (other, other_select, span) = controller(tile.bus)?;
        (other == own && other_select != select).then_some((tile, span))
    });
    let Some((other, other_span)) = other_chain else {
        return;
    };
    let mut families = Family::ALL
        .into_iter()
        .filter(|family| [first.family, other.board.family].contains(family));
    let Some(harm) = families.find_map(|family| family.facts().shared_controller_harm) else {
        return;
    };
    let [one, two] = [other.bus, id].map(|id| quoted(wall.buses()[id.0].name));
    let message = format!("buses {one} and {two} share an SPI controller: {harm}");
    let help = "join them into one chain if they are of one kind, or use another controller, \
                such as /dev/spidev1.0";
    let problem = RawProblem::warning(span, message, help);
    wall.problems
        .add(problem.with_related(other_span, "the same controller"));
}
