//! The `[bus.NAME]` tables.

use super::document::{TomlTable, TomlValue};
use super::{addresses, mux_reset};
use crate::bus::Device;
use crate::chip::Family;
use crate::layout::bounds;
use crate::layout::draft::{BusDraft, DEFAULT_I2C_HZ};

const DEFAULT_SPI_HZ: u32 = 1_000_000;
const MIN_CLOCK_HZ: u32 = 1000;
/// High-speed mode, the fastest that I2C has in both directions.
const MAX_I2C_HZ: u32 = 3_400_000;
const MAX_SPI_HZ: u32 = 125_000_000;

/// None if it is unclear which buses there are.
pub(super) fn read<'a>(root: &mut TomlTable<'a>) -> Option<Vec<BusDraft<'a>>> {
    let Some(value) = root.get("bus") else {
        return Some(Vec::new());
    };
    let entries = value.table_titled("[bus.NAME]")?.into_entries();
    if entries.iter().any(|entry| !entry.raw().is_table()) {
        return value.reject("this bus has no name", "give it one, as in [bus.main]");
    }
    if let Some(extra) = entries.get(bounds::BUSES) {
        return extra.reject(
            format!(
                "there are {} buses, and the limit is {}",
                entries.len(),
                bounds::BUSES
            ),
            "split the wall between several layouts",
        );
    }
    entries.into_iter().map(read_bus).collect()
}

fn read_bus(entry: TomlValue<'_>) -> Option<BusDraft<'_>> {
    let name = entry.check_name(entry.key())?;
    let mut table = entry.table_titled(&format!("[bus.{name}]"))?;
    let header = table.span();
    let device = table.require("device", "\"/dev/i2c-1\"");
    let device = device.and_then(|value| Some((read_device(value)?, value.span())));
    let (default_hz, max_hz) = match device {
        Some((Device::I2c(_), _)) => (DEFAULT_I2C_HZ, MAX_I2C_HZ),
        Some((Device::Spi { .. }, _)) | None => (DEFAULT_SPI_HZ, MAX_SPI_HZ),
    };
    let clock_hz = table.read_or("clock_hz", (default_hz, header), |value| {
        Some((read_clock(value, max_hz)?, value.span()))
    });
    let group_address = table.get("group_address");
    let group_address =
        group_address.and_then(|value| Some((addresses::read(value)?, value.span())));
    let host = table.get("host").and_then(TomlValue::name);
    let mux_resets = table
        .get("mux_reset")
        .and_then(mux_reset::read)
        .unwrap_or_default();
    let scan_hz = table.get("scan_hz");
    let scan_hz = scan_hz.and_then(|value| Some((value.integer(10..=1000)?, value.span())));
    let byte_gap_us = table.get("byte_gap_us");
    let byte_gap_us = byte_gap_us
        .and_then(|value| Some((value.integer(min_byte_gap_us()..=1000)?, value.span())));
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

fn read_device(value: TomlValue<'_>) -> Option<Device> {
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

fn read_clock(value: TomlValue<'_>, max_hz: u32) -> Option<u32> {
    match value.as_integer() {
        Some(khz @ 1..1000) => value.reject(
            format!("a clock of {khz} Hz is too slow to use"),
            format!("the unit is hertz: for {khz} kHz, write {khz}_000"),
        ),
        _ => value.integer(MIN_CLOCK_HZ..=max_hz),
    }
}

/// A bus is read before its tiles, so any gap that some family can take is allowed.
fn min_byte_gap_us() -> u64 {
    let gaps = Family::ALL
        .into_iter()
        .filter_map(|family| family.facts().byte_gap);
    gaps.map(|gap| gap.min_us).min().unwrap_or(0)
}
