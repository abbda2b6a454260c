//! What else can differ from one chip to the next, or is not known of any.

use std::time::Duration;

/// What a [`Board`](super::Board) leaves out. The default is a chip in the dark, flashed by
/// `cargo xtask flash`, that behaves as the sources suggest.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(clippy::struct_excessive_bools, reason = "they are independent")]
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
    /// Whether a timer's period buffer loads.
    pub period_buffer_loads: bool,
    /// Whether a timer flags a compare match while its outputs are disabled.
    pub flags_compare_match: bool,
    /// Whether a pin's pull-down stays on while the ADC measures it.
    pub pulls_during_conversion: bool,
    /// Whether the factory's temperature codes are signed, as they are on no other XMEGA.
    pub factory_codes_are_signed: bool,
    /// Whether the TWI slave matches a second address.
    pub has_second_address: bool,
    /// Whether it reports the master's NAK. If not, it asks for one byte too many.
    pub flags_end_of_read: bool,
    /// Whether it flags a STOP.
    pub flags_stop: bool,
    /// Whether disabling it releases SDA.
    pub disabling_twi_frees_sda: bool,
    /// From an edge of SCL until the processor can act on the slave's flag.
    pub twi_flag_delay: Duration,
    /// How long it takes to wake from standby.
    pub standby_wake: Duration,
    /// Whether a software reset sets its flag in RST.STATUS.
    pub flags_software_reset: bool,
    /// Whether the watchdog can be stopped.
    pub watchdog_stops: bool,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            photocurrent: [0.0; 8],
            boot_reset: true,
            page_write: Duration::from_millis(8),
            halts_for_flash: true,
            compare_buffers_load: true,
            period_buffer_loads: true,
            flags_compare_match: true,
            pulls_during_conversion: true,
            factory_codes_are_signed: true,
            has_second_address: true,
            flags_end_of_read: true,
            flags_stop: true,
            disabling_twi_frees_sda: true,
            twi_flag_delay: Duration::ZERO,
            standby_wake: Duration::from_nanos(200),
            flags_software_reset: true,
            watchdog_stops: true,
        }
    }
}
