//! What an observer sees of one tile.

use tilesign_orchestrator::canvas::Canvas;

/// One tile at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TileView {
    /// Its LEDs with the board upright, blink as a flag and brightness not applied.
    pub picture: Canvas,
    /// Whether its blinking LEDs are lit.
    pub blink_lit: bool,
    /// Its chip's brightness control, from 0 to 255. A chip without one is at 255, and can only be
    /// dimmed in the picture.
    pub light: u8,
    /// Whether it is in low-power mode.
    pub asleep: bool,
    /// Whether it has power. If not, it is dark.
    pub present: bool,
}
