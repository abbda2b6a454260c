//! What both programs need after a reset.

use tilesign_protocol::address_from_straps;
use tilesign_xmega::io;
use tilesign_xmega::pins::Columns;

use super::straps;

/// The 32 MHz oscillator, and the 32.768 kHz one that its DFLL follows.
const OSCILLATORS: u8 = 0b110;
const RUN_AT_32_MHZ: u8 = 1;
/// RST.STATUS.
const SOFTWARE_RESET: u8 = 0x20;
/// The TWI's CTRL: hold SDA for 50 ns after SCL falls.
const SDA_HOLD: u8 = 0x02;

/// Starts the watchdog, the 32 MHz clock, TCC5 and the ADC, drives the columns off, and gives the
/// TWI slave the strapped address without enabling it.
///
/// The application calls this too. That saves it the code, and lets it run even on a chip whose
/// fuses skip the loader.
#[inline(never)]
pub(super) extern "C" fn set_up() {
    io::WDT_CTRL.write_protected(io::WDT_PERIOD | io::WDT_ENABLE | io::WDT_CHANGE);

    io::OSC_CTRL.write(io::OSC_CTRL.read() | OSCILLATORS);
    while io::OSC_STATUS.read() & OSCILLATORS != OSCILLATORS {}
    io::DFLLRC32M_CTRL.write(1);
    io::CLK_CTRL.write_protected(RUN_AT_32_MHZ);

    // No LED then conducts, whatever the rows do.
    Columns::DARK.output();
    io::VPORTC_DIR.write(0xFC);
    io::VPORTD_DIR.write(0xFF);
    io::VPORTR_DIR.write(0x03);

    io::TWI_CTRL.write(SDA_HOLD);
    io::TWI_ADDR.write(address_from_straps(straps::read()) << 1);
    // It overflows every 131 ms.
    io::TCC5_CTRLA.write(io::TIMER_DIV64);
}

/// Whether the application asked for this reset. The flag would outlast later ones, so this clears it.
pub(super) fn take_software_reset() -> bool {
    let flags = io::RST_STATUS.read();
    io::RST_STATUS.write(SOFTWARE_RESET);
    flags & SOFTWARE_RESET != 0
}
