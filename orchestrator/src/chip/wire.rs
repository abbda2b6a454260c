//! Sizes and pauses of transfers that both a driver and the budget of its bus depend on.

use std::time::Duration;

/// Wire bytes to set an SSD1306's window and to open the write of its data.
pub(super) const SSD1306_WINDOW_BYTES: usize = 8 + 2;
/// The same for an SH1106.
pub(super) const SH1106_WINDOW_BYTES: usize = 5 + 2;

/// The register, eight duties, the two group registers on the way, and the row switches.
pub(super) const PCA9622_ROW_BYTES: usize = 1 + 8 + 2 + 2;

/// 64 pixels of three nibbles.
pub(super) const BACKPACK_FRAME_BYTES: usize = 96;
/// The firmware looks at the select once in a pass of up to 352 us, and swaps if it is high.
pub(super) const BACKPACK_FRAME_GAP: Duration = Duration::from_micros(400);

/// How long `neopixel_i2c` takes to refresh a strip and the LEDs to latch. Until then it would hold
/// the clock at a START to any address.
pub(super) fn neopixel_refresh_time(leds: usize) -> Duration {
    Duration::from_micros(300 + 40 * leds as u64)
}
