//! The GPIO pins that are wired to the RESET pins of a bus's muxes.

use super::addresses;
use super::draft::Wall;
use super::reader::{Span, Value, quoted};
use super::{BusId, MuxReset};
use crate::bus::Gpio;

pub(super) fn read(value: Value<'_>) -> Option<Vec<(MuxReset, Span)>> {
    let read_one = |value: Value<'_>| {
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

pub(super) fn check(wall: &Wall<'_>) {
    // After an error, the mux's tiles may merely be unread.
    if wall.problems.errors() > 0 {
        return;
    }
    for (index, bus) in wall.buses().iter().enumerate() {
        for (reset, span) in &bus.mux_resets {
            let on_bus = wall
                .tiles
                .iter()
                .filter_map(|tile| tile.wiring)
                .filter(|wiring| wiring.bus == BusId(index));
            if !on_bus
                .filter_map(|wiring| wiring.route.mux())
                .any(|port| port.address == reset.address)
            {
                let message = format!(
                    "no tile of bus {} is behind a mux at {}",
                    quoted(bus.name),
                    reset.address
                );
                wall.problems.error(
                    *span,
                    message,
                    "give the address that the tiles' \"mux\" has",
                );
            }
        }
    }
}
