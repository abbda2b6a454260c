//! What some families do to the others on their wires.

use super::draft::{TileDraft, Wall, Wiring};
use super::reader::{Finding, quoted};
use super::{BusId, Tile};
use crate::address::ChipAddress;
use crate::bus::Device;
use crate::chip::Family;

/// Where every PCA9622 answers from a reset until it is told not to.
const ALL_CALL: u8 = 0x70;

/// A tile whose board and route are known.
#[derive(Clone, Copy)]
struct Member<'a> {
    tile: &'a TileDraft,
    family: Family,
    wiring: Wiring,
}

impl Member<'_> {
    /// Whether it hears what is sent to `other`.
    fn hears(&self, other: &Self) -> bool {
        let segment = self.wiring.route.mux();
        segment.is_none() || segment == other.wiring.route.mux()
    }
}

pub(super) fn check(wall: &Wall<'_>, tiles: &[Tile]) {
    // After an error, a gap may be a tile that could not be read.
    let is_complete = wall.problems.errors() == 0;
    let mut by_bus = vec![Vec::new(); wall.buses().len()];
    for tile in &wall.tiles {
        if let (Some(board), Some(wiring)) = (&tile.board, tile.wiring) {
            by_bus[wiring.bus.0].push(Member {
                tile,
                family: board.family,
                wiring,
            });
        }
    }
    for (index, members) in by_bus.iter_mut().enumerate() {
        members.sort_by_key(|member| member.wiring.route);
        check_all_call(wall, members);
        check_stretching(wall, members);
        check_chain(wall, members, is_complete);
        check_controller(wall, tiles, BusId(index), members);
    }
}

fn of_family<'a>(members: &'a [Member<'a>], family: Family) -> Vec<&'a Member<'a>> {
    let mut found: Vec<_> = members.iter().filter(|it| it.family == family).collect();
    // One speaks for its segment.
    found.dedup_by_key(|member| member.wiring.route.mux());
    found
}

fn check_all_call(wall: &Wall<'_>, members: &[Member<'_>]) {
    let is_all_call = |address: ChipAddress| address.get() == ALL_CALL;
    let clash = |pca: &Member<'_>| {
        let group = wall.buses()[pca.wiring.bus.0].group_address;
        let group = group.filter(|&(address, _)| is_all_call(address));
        let user = |other: &Member<'_>| {
            let Wiring { route, .. } = other.wiring;
            if route.mux().is_some_and(|mux| is_all_call(mux.address)) {
                return Some(("a mux".into(), other.wiring.mux_span));
            }
            (pca.hears(other) && route.address().is_some_and(is_all_call))
                .then(|| (wall.mention(other.tile), other.wiring.span))
        };
        let group = group.map(|(_, span)| ("the group address".into(), span));
        let (user, span): (String, _) = members.iter().find_map(user).or(group)?;
        let message = format!(
            "{user} is at 0x70, where the PCA9622 {} also answers after each reset",
            wall.mention(pca.tile)
        );
        let help = "tilesign switches that off within a second, but it is safer to leave 0x70 free";
        Some(Finding::warning(span, message, help).against(pca.wiring.span, "the PCA9622"))
    };
    let pcas = of_family(members, Family::Pca9622);
    if let Some(finding) = pcas.into_iter().find_map(clash) {
        wall.problems.add(finding);
    }
}

/// The firmware holds the clock at every byte that it hears, whoever that is for.
fn check_stretching(wall: &Wall<'_>, members: &[Member<'_>]) {
    let clash = |strip: &Member<'_>| {
        let name = wall.mention(strip.tile);
        let others = || members.iter().filter(|it| it.family != Family::Neopixel);
        let scanned = others().find(|it| it.family.facts().scanned_row_clocks.is_some());
        let (other, message, help) = if let Some(other) = scanned {
            let victim = wall.mention(other.tile);
            let message = format!(
                "{name} stretches the clock and holds the bus idle, so {victim} will flicker"
            );
            (other, message, "give neopixel boards a bus of their own")
        } else {
            let other = others().find(|other| strip.hears(other))?;
            let victim = wall.mention(other.tile);
            let message = format!("{name} stretches the clock at every byte sent to {victim}");
            let help = "a Pi 0 to 4 mishandles that: \
                        give neopixel boards a mux channel or a software bus of their own";
            (other, message, help)
        };
        let finding = Finding::warning(strip.wiring.span, message, help);
        Some(finding.against(other.wiring.span, "its neighbour"))
    };
    let strips = of_family(members, Family::Neopixel);
    if let Some(finding) = strips.into_iter().find_map(clash) {
        wall.problems.add(finding);
    }
}

/// Every link shifts what is meant for those beyond it, so the host must know them all.
fn check_chain(wall: &Wall<'_>, members: &[Member<'_>], is_complete: bool) {
    let is_link = |member: &&Member<'_>| member.wiring.route.position().is_some();
    let Some(first) = members.first().filter(is_link) else {
        return;
    };
    let bus = quoted(wall.buses()[first.wiring.bus.0].name);
    if let Some(odd) = members.iter().find(|link| link.family != first.family) {
        let [one, other] = [first, odd].map(|link| link.family.facts().chip);
        let message = format!("the chain on bus {bus} mixes {one} and {other} boards");
        let help = "they cannot pass each other's data on: give each kind a bus of its own";
        let finding = Finding::error(odd.wiring.span, message, help);
        wall.problems
            .add(finding.against(first.wiring.span, "the other kind"));
    }
    let mut links = (0..).zip(members);
    let gap = links.find(|(place, link)| link.wiring.route.position() != Some(*place));
    if let Some((missing, link)) = gap.filter(|_| is_complete) {
        wall.problems.error(
            link.wiring.span,
            format!("the chain on bus {bus} has no tile at position {missing}"),
            "list every board of the chain, counting from 0 at the host",
        );
    }
}

/// Warns at the later of two chains that have one controller's clock and data lines.
fn check_controller(wall: &Wall<'_>, tiles: &[Tile], id: BusId, members: &[Member<'_>]) {
    let controller = |id: BusId| {
        let draft = &wall.buses()[id.0];
        match draft.device? {
            (Device::Spi { bus, select }, span) => Some(((draft.host, bus), select, span)),
            (Device::I2c(_), _) => None,
        }
    };
    let (Some(first), Some((own, select, span))) = (members.first(), controller(id)) else {
        return;
    };
    let sharer = tiles.iter().filter(|tile| tile.bus < id).find_map(|tile| {
        let (other, other_select, span) = controller(tile.bus)?;
        (other == own && other_select != select).then_some((tile, span))
    });
    let Some((other, other_span)) = sharer else {
        return;
    };
    let harm = if [first.family, other.board.family].contains(&Family::RgbBackpack) {
        "each backpack's frame keeps the other chain waiting for 6 ms"
    } else {
        "a MAX7219 shifts in the other chain's data too, and a glitch on LOAD would latch it"
    };
    let [one, two] = [other.bus, id].map(|id| quoted(wall.buses()[id.0].name));
    let message = format!("buses {one} and {two} share an SPI controller: {harm}");
    let help = "join them into one chain if they are of one kind, or use another controller, \
                such as /dev/spidev1.0";
    let finding = Finding::warning(span, message, help);
    wall.problems
        .add(finding.against(other_span, "the same controller"));
}
