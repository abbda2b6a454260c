//! Whether each reset pin belongs to a mux that the bus has.

use crate::layout::draft::WallDraft;
use crate::layout::model::BusId;
use crate::layout::problem::quoted;

pub(super) fn check(wall: &WallDraft<'_>) {
    // After an error, the mux's tiles may merely be unread.
    if wall.problems.errors() > 0 {
        return;
    }
    for (index, bus) in wall.buses().iter().enumerate() {
        for (reset, span) in &bus.mux_resets {
            let on_bus = wall
                .tiles
                .iter()
                .filter_map(|tile| tile.connection)
                .filter(|connection| connection.bus == BusId(index));
            if !on_bus
                .filter_map(|connection| connection.route.mux())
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
