//! Whether every bus has a host, if any has.

use crate::layout::draft::WallDraft;
use crate::layout::problem::quoted;

/// A bus with no host among buses that have one would be driven by nobody.
pub(super) fn check(wall: &WallDraft<'_>) {
    let Some(example) = wall.buses().iter().find_map(|bus| bus.host) else {
        return;
    };
    for bus in wall.buses().iter().filter(|bus| bus.host.is_none()) {
        wall.problems.error(
            bus.header,
            format!(
                "bus {} has no host, though other buses have",
                quoted(bus.name)
            ),
            format!("add one, such as host = {}", quoted(example)),
        );
    }
}
