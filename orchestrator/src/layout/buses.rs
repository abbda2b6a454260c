//! The `[bus.NAME]` tables.

use std::collections::HashMap;
use std::time::Duration;

use super::draft::{BusDraft, Wall};
use super::reader::{Finding, Span, Table, Value, quoted};
use super::{BusId, BusSpec, Tile, addresses, limits, mux_reset, scanning};
use crate::address::ChipAddress;
use crate::bus::Device;
use crate::chip::{Family, backpack};

const DEFAULT_I2C_HZ: u32 = 100_000;
const DEFAULT_SPI_HZ: u32 = 1_000_000;
/// What tilesign's own backpack firmware needs; the original needs 64.
const SHORTEST_BYTE_GAP_US: u64 = 6;
const SLOWEST_HZ: u32 = 1000;
/// High-speed mode, the fastest that I2C has in both directions.
const FASTEST_I2C_HZ: u32 = 3_400_000;
const FASTEST_SPI_HZ: u32 = 125_000_000;

/// None if it is unclear which buses there are.
pub(super) fn read<'a>(root: &mut Table<'a>) -> Option<Vec<BusDraft<'a>>> {
    let Some(value) = root.get("bus") else {
        return Some(Vec::new());
    };
    let entries = value.table_titled("[bus.NAME]")?.into_entries();
    if entries.iter().any(|entry| !entry.raw().is_table()) {
        return value.reject("this bus has no name", "give it one, as in [bus.main]");
    }
    if let Some(extra) = entries.get(limits::BUSES) {
        return extra.reject(
            format!(
                "there are {} buses, and the limit is {}",
                entries.len(),
                limits::BUSES
            ),
            "split the wall between several layouts",
        );
    }
    entries.into_iter().map(read_bus).collect()
}

fn read_bus(entry: Value<'_>) -> Option<BusDraft<'_>> {
    let name = entry.check_name(entry.key())?;
    let mut table = entry.table_titled(&format!("[bus.{name}]"))?;
    let header = table.span();
    let device = table.require("device", "\"/dev/i2c-1\"");
    let device = device.and_then(|value| Some((read_device(value)?, value.span())));
    let (default_hz, fastest_hz) = match device {
        Some((Device::I2c(_), _)) => (DEFAULT_I2C_HZ, FASTEST_I2C_HZ),
        Some((Device::Spi { .. }, _)) | None => (DEFAULT_SPI_HZ, FASTEST_SPI_HZ),
    };
    let clock_hz = table.read_or("clock_hz", (default_hz, header), |value| {
        Some((read_clock(value, fastest_hz)?, value.span()))
    });
    let group_address = table.get("group_address");
    let group_address =
        group_address.and_then(|value| Some((addresses::read(value)?, value.span())));
    let host = table.get("host").and_then(Value::name);
    let mux_resets = table
        .get("mux_reset")
        .and_then(mux_reset::read)
        .unwrap_or_default();
    let scan_hz = table.get("scan_hz");
    let scan_hz = scan_hz.and_then(|value| Some((value.integer(10..=1000)?, value.span())));
    let byte_gap_us = table.get("byte_gap_us");
    let byte_gap_us = byte_gap_us
        .and_then(|value| Some((value.integer(SHORTEST_BYTE_GAP_US..=1000)?, value.span())));
    table.finish();
    Some(BusDraft {
        name,
        header,
        device,
        clock_hz,
        group_address,
        host,
        mux_resets,
        scan_hz,
        byte_gap_us,
    })
}

fn read_device(value: Value<'_>) -> Option<Device> {
    let parse = |path: &str| {
        if let Some(number) = path.strip_prefix("/dev/i2c-") {
            return Some(Device::I2c(number.parse().ok()?));
        }
        let (bus, select) = path.strip_prefix("/dev/spidev")?.split_once('.')?;
        Some(Device::Spi {
            bus: bus.parse().ok()?,
            select: select.parse().ok()?,
        })
    };
    let path = value.raw().as_str().map(str::trim);
    path.and_then(parse).or_else(|| {
        value.expected(
            "an I2C or SPI device file",
            "write it as \"/dev/i2c-1\" or \"/dev/spidev0.0\", with numbers up to 255",
        )
    })
}

fn read_clock(value: Value<'_>, fastest_hz: u32) -> Option<u32> {
    match value.as_integer() {
        Some(khz @ 1..1000) => value.reject(
            format!("a clock of {khz} Hz is too slow to use"),
            format!("the unit is hertz: for {khz} kHz, write {khz}_000"),
        ),
        _ => value.integer(SLOWEST_HZ..=fastest_hz),
    }
}

/// Checks the buses against each other and their tiles, and settles their group addresses.
pub(super) fn conclude(wall: &Wall<'_>, tiles: &[Tile]) -> Vec<BusSpec> {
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
            let finding = Finding::error(span, message, help);
            wall.problems
                .add(finding.against(first_span, "also used here"));
        }

        let id = BusId(index);
        let has_group = tiles
            .iter()
            .any(|tile| tile.bus == id && tile.may_join_group());
        let has_backpacks = tiles
            .iter()
            .any(|tile| tile.bus == id && tile.board.family == Family::RgbBackpack);
        let scan_hz = scanning::conclude(wall, tiles, id);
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
                has_backpacks,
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
        let byte_gap = byte_gap.unwrap_or(backpack::BYTE_GAP);
        specs.push(BusSpec {
            name: bus.name.into(),
            device,
            clock_hz: bus.clock_hz.map_or(DEFAULT_I2C_HZ, |(hz, _)| hz),
            group_address: has_group.then(|| group_address(wall, id)).flatten(),
            host: bus.host.map(str::to_owned),
            mux_resets: bus.mux_resets.iter().map(|&(reset, _)| reset).collect(),
            scan_hz,
            byte_gap: if has_backpacks {
                byte_gap
            } else {
                Duration::ZERO
            },
        });
    }
    specs
}

/// A broadcast goes to the trunk and each channel in turn, so its address must be free on all.
fn group_address(wall: &Wall<'_>, id: BusId) -> Option<ChipAddress> {
    let bus = &wall.buses()[id.0];
    let mut taken: HashMap<ChipAddress, Span> = HashMap::new();
    let wirings = wall.tiles.iter().filter_map(|tile| tile.wiring);
    for wiring in wirings.filter(|wiring| wiring.bus == id) {
        let chip = wiring.route.address().map(|address| (address, wiring.span));
        let mux = wiring.route.mux().map(|mux| (mux.address, wiring.mux_span));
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
        let finding = Finding::error(span, message, help);
        wall.problems.add(finding.against(user, "used here"));
    }
    Some(stated)
}
