//! What else can differ from one chip to the next, or is not known of any.

use std::time::Duration;

/// What a [`Board`](super::Board) leaves out. The default is a chip in the dark, flashed by
/// `cargo xtask flash`, that behaves as the sources suggest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conditions {
    /// The current that light makes in each LED of each row, in amperes.
    pub photocurrent: [f64; 8],
    /// Whether the BOOTRST fuse is programmed. It is taken not to be if the boot section is empty.
    pub boot_reset: bool,
    /// How long it takes to erase and write a page of flash or EEPROM.
    pub page_write: Duration,
    /// Whether the processor halts while flash is written. One user reports that it does.
    pub halts_for_flash: bool,
    /// Whether a timer's compare buffers load while its outputs are disabled.
    pub compare_buffers_load: bool,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            photocurrent: [0.0; 8],
            boot_reset: true,
            page_write: Duration::from_millis(8),
            halts_for_flash: true,
            compare_buffers_load: true,
        }
    }
}
