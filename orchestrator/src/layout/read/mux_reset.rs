//! The GPIO pins that are wired to the RESET pins of a bus's muxes.

use super::addresses;
use super::document::TomlValue;
use crate::bus::Gpio;
use crate::layout::model::MuxReset;
use crate::layout::problem::Span;

pub(super) fn read(value: TomlValue<'_>) -> Option<Vec<(MuxReset, Span)>> {
    let read_one = |value: TomlValue<'_>| {
        let mut table = value.table_titled("the mux's reset")?;
        let address = table.require("address", "0x70").and_then(addresses::read);
        // The pins of a Pi's header.
        let gpio = table
            .require("gpio", "17")
            .and_then(|gpio| gpio.integer(0..=27));
        table.finish();
        Some((
            MuxReset {
                address: address?,
                gpio: Gpio(gpio?),
            },
            value.span(),
        ))
    };
    if value.raw().is_table() {
        Some(vec![read_one(value)?])
    } else {
        value.list(read_one)
    }
}
