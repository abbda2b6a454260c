//! I2C addresses as people write them, and the mistakes they make.

use std::ops::RangeInclusive;

use toml::de::DeValue;

use super::document::TomlValue;
use crate::address::{ChipAddress, MuxChannel, MuxPort};
use crate::chip::Board;
use crate::layout::problem::quoted;

/// What a TCA9548A's three address pins can select.
const MUX_ADDRESSES: RangeInclusive<u8> = 0x70..=0x77;

/// A number, bare or in quotes.
pub(super) fn read(value: TomlValue<'_>) -> Option<ChipAddress> {
    let number = number(value)?;
    let Ok(byte) = u8::try_from(number) else {
        return value.reject(
            format!("{number} is not an I2C address"),
            "use one from 0x08 to 0x77",
        );
    };
    // Datasheets and Arduino code often count the read/write bit as part of the address.
    let halved = ChipAddress::new(byte >> 1);
    match (ChipAddress::new(byte), halved) {
        (Ok(address), _) => Some(address),
        (_, Ok(halved)) if byte >= 0x80 => value.reject(
            format!("{byte:#04x} is an 8-bit address, which includes the read/write bit"),
            format!("write the 7-bit address, {halved}"),
        ),
        (_, Ok(halved)) => value.reject(
            format!("{byte:#04x} is reserved by the I2C standard"),
            format!("use 0x08 to 0x77; if this is an 8-bit address, write the 7-bit one, {halved}"),
        ),
        _ => value.reject(
            format!("{byte:#04x} is reserved by the I2C standard"),
            "use an address from 0x08 to 0x77",
        ),
    }
}

fn number(value: TomlValue<'_>) -> Option<i64> {
    let not_a_number = || value.expected("an I2C address", "write it as 0x21, or in decimal as 33");
    let DeValue::String(typed) = value.raw() else {
        return value.as_integer().or_else(not_a_number);
    };
    let text = typed.trim().to_ascii_lowercase();
    let (digits, radix) = if let Some(digits) = text.strip_prefix("0x").or(text.strip_suffix('h')) {
        (digits, 16)
    } else if let Some(digits) = text.strip_prefix("0b").filter(|digits| !digits.is_empty()) {
        (digits, 2)
    } else {
        (text.as_str(), 10)
    };
    let padded = radix == 10 && digits.len() > 1 && digits.starts_with('0');
    match (
        i64::from_str_radix(digits, radix),
        u8::from_str_radix(&text, 16),
    ) {
        (Ok(number), _) if !padded => Some(number),
        (_, Ok(hex)) => value.reject(
            format!("it is unclear whether {} is hexadecimal", quoted(typed)),
            format!("if it is, as i2cdetect prints addresses, write {hex:#04x}"),
        ),
        _ => not_a_number(),
    }
}

/// An address that `board` can have. With no board known, any will do.
pub(super) fn read_for(value: TomlValue<'_>, board: Option<&Board>) -> Option<ChipAddress> {
    let address = read(value)?;
    match board {
        Some(board) if !can_have(board, address) => value.reject(
            format!("{} cannot have the address {address}", board.name),
            format!("use {}", choices(board)),
        ),
        _ => Some(address),
    }
}

pub(super) fn can_have(board: &Board, address: ChipAddress) -> bool {
    let ranges = board.family.facts().addresses.unwrap_or_default();
    ranges.iter().any(|range| range.contains(&address.get()))
}

/// Such as `0x08 to 0x77`.
pub(super) fn choices(board: &Board) -> String {
    let ranges = board.family.facts().addresses.unwrap_or_default();
    let describe = |range: &RangeInclusive<u8>| match (range.start(), range.end()) {
        (only, last) if only == last => format!("{only:#04x}"),
        (first, last) => format!("{first:#04x} to {last:#04x}"),
    };
    ranges.iter().map(describe).collect::<Vec<_>>().join(" or ")
}

/// The address that follows from a list of the ADDR pins that have a resistor.
pub(super) fn read_pullups(value: TomlValue<'_>, board: Option<&Board>) -> Option<ChipAddress> {
    if let Some(board) = board.filter(|board| !board.family.facts().pullup_addressing) {
        return value.reject(
            format!("the address of {} is not set by pull-ups", board.name),
            format!("give it as a number: {}", choices(board)),
        );
    }
    let mut bits = 0_u8;
    value.list(|item| {
        let pin: u8 = item.integer(0..=6)?;
        if bits & 1 << pin != 0 {
            let message = format!("ADDR{pin} is listed twice");
            return item.reject(message, "list each pin that has a resistor once");
        }
        bits |= 1 << pin;
        Some(())
    })?;
    if bits == 0 {
        bits = tilesign_protocol::DEFAULT_ADDRESS;
    }
    ChipAddress::new(bits).ok().or_else(|| {
        value.reject(
            format!("these pull-ups make {bits:#04x}, which is reserved by the I2C standard"),
            "fit resistors to one, two or three of the pins 3, 4, 5 and 6",
        )
    })
}

/// `{ address = 0x70, channel = 3 }`, or with `channels = [0, 1]` if there may be `several`.
pub(super) fn read_mux(value: TomlValue<'_>, several: bool) -> Option<Vec<MuxPort>> {
    if !value.raw().is_table() {
        return value.expected("a table", "write mux = { address = 0x70, channel = 0 }");
    }
    let mut table = value.table_titled("the mux")?;
    let address = table.require("address", "0x70").and_then(read_mux_address);
    let channel = |value: TomlValue<'_>| MuxChannel::new(value.integer(0..=7)?).ok();
    let channels = match several.then(|| table.get("channels")).flatten() {
        Some(list) if table.get("channel").is_some() => list.reject(
            "the mux has both \"channel\" and \"channels\"",
            "remove one of them",
        ),
        Some(list) => match list.list(channel) {
            Some(none) if none.is_empty() => {
                list.expected("at least one channel", "list them, as in [0, 1, 2]")
            }
            channels => channels,
        },
        None => table
            .require("channel", "0")
            .and_then(channel)
            .map(|only| vec![only]),
    };
    table.finish();
    let address = address?;
    let port = |channel| MuxPort { address, channel };
    Some(channels?.into_iter().map(port).collect())
}

fn read_mux_address(value: TomlValue<'_>) -> Option<ChipAddress> {
    let address = read(value)?;
    let help = match address.get() {
        number if MUX_ADDRESSES.contains(&number) => return Some(address),
        decimal @ 70..=77 => format!("{decimal} is decimal: did you mean 0x{decimal}?"),
        _ => "use 0x70 to 0x77, as its pins A0 to A2 select".into(),
    };
    value.reject(
        format!("a TCA9548A cannot have the address {address}"),
        help,
    )
}
