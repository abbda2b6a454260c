//! Whether each segment can carry its chips at its bus's clock.

use std::collections::BTreeMap;

use crate::address::MuxPort;
use crate::bus::Device;
use crate::layout::draft::WallDraft;
use crate::layout::model::{BusId, Tile};
use crate::layout::problem::{Span, counted, quoted};

/// The resistors fitted to a Pi's GPIO 2 and 3.
const PI_PULLUP_OHMS: u64 = 1800;
/// The strongest that 3 mA outputs can pull low at 3.3 V.
const STRONG_PULLUP_OHMS: u64 = 1000;

/// The tiles on the trunk (`None`) and on each channel that has any.
pub(in crate::layout) fn tiles_by_segment(
    tiles: &[Tile],
    bus: BusId,
) -> BTreeMap<Option<MuxPort>, usize> {
    let mut counts = BTreeMap::new();
    for tile in tiles.iter().filter(|tile| tile.bus == bus) {
        *counts.entry(tile.route.mux()).or_default() += 1;
    }
    counts
}

/// Roughly how many chips a pull-up raises in the time that the I2C standard allows.
///
/// A line rises in 0.8473 R C, and C may be 400 pF at most. A chip adds 10 pF, and a metre or so
/// of wire 75 pF.
fn chips_carried(clock_hz: u32, pullup_ohms: u64) -> usize {
    let rise_ns: u64 = match clock_hz {
        ..=100_000 => 1000,
        100_001..=400_000 => 300,
        _ => 120,
    };
    let picofarads = (rise_ns * 10_000_000 / (8473 * pullup_ohms)).min(400);
    usize::try_from(picofarads.saturating_sub(75) / 10).unwrap_or_default()
}

/// Warns of buses that are idle, too fast for a chip or too heavily loaded.
pub(super) fn check(wall: &WallDraft<'_>, tiles: &[Tile]) {
    for (index, bus) in wall.buses().iter().enumerate() {
        let (Some((device, _)), Some((clock_hz, span))) = (bus.device, bus.clock_hz) else {
            continue;
        };
        let (id, name) = (BusId(index), quoted(bus.name));
        let on_bus = tiles.iter().filter(|tile| tile.bus == id);
        let families = on_bus.map(|tile| tile.board.family.facts());
        match families.min_by_key(|facts| facts.max_clock_hz) {
            // After an error, its tiles may be among those that could not be read.
            None if wall.problems.errors() == 0 && !tiles.is_empty() => wall.problems.warning(
                bus.header,
                format!("bus {name} has no tiles"),
                "put tiles on it, or remove it",
            ),
            Some(slowest) if clock_hz > slowest.max_clock_hz => wall.problems.warning(
                span,
                format!("bus {name} is faster than the {} is made for", slowest.chip),
                format!("lower its clock to {} Hz", slowest.max_clock_hz),
            ),
            Some(_) if matches!(device, Device::I2c(_)) => {
                check_load(wall, &tiles_by_segment(tiles, id), &name, (clock_hz, span));
            }
            _ => {}
        }
    }
}

fn check_load(
    wall: &WallDraft<'_>,
    segments: &BTreeMap<Option<MuxPort>, usize>,
    bus: &str,
    (clock_hz, span): (u32, Span),
) {
    // An open channel is joined to the trunk, and their loads add up.
    let trunk = segments.get(&None).copied().unwrap_or_default();
    let loads = segments.iter().rev();
    let loads = loads.map(|(port, count)| (port, port.map_or(trunk, |_| trunk + count)));
    let carried = chips_carried(clock_hz, PI_PULLUP_OHMS);
    let Some((port, chips)) = loads
        .max_by_key(|&(_, chips)| chips)
        .filter(|&(_, chips)| chips > carried)
    else {
        return;
    };

    let segment = match port {
        Some(port) => format!(" with channel {port} open"),
        None => String::new(),
    };
    let ability = match carried {
        0 => "are too weak".into(),
        _ => format!("carry about {carried}"),
    };
    let stronger = if chips <= chips_carried(clock_hz, STRONG_PULLUP_OHMS) {
        "bring the pull-ups on SDA and SCL down to 1 kΩ in all (add 2.2 kΩ beside a Pi's own), "
    } else {
        ""
    };
    let slower = if clock_hz > 100_000 {
        "lower the clock, "
    } else {
        ""
    };
    wall.problems.warning(
        span,
        format!(
            "bus {bus} has {} on one segment{segment}; at {} kHz a Pi's pull-ups {ability}",
            counted(chips, "chip"),
            clock_hz / 1000
        ),
        format!("{stronger}{slower}use more mux channels, or add a bus"),
    );
}
