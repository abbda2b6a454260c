//! A chip that hangs would hold SCL from the next START on, and take the whole bus with it.

use core::arch::asm;

use super::io;

const WDCE: u8 = 0x10;
const WDE: u8 = 0x08;
const ONE_SECOND: u8 = 0b110;

pub(super) fn start() {
    // SAFETY: sets up the watchdog, whose second write must follow within four cycles.
    unsafe {
        asm!(
            "out {wdtcr}, {unlock}",
            "out {wdtcr}, {setting}",
            wdtcr = const io::WDTCR.address(),
            unlock = in(reg) WDCE | WDE,
            setting = in(reg) WDE | ONE_SECOND,
            options(nomem, nostack, preserves_flags),
        );
    }
}

pub(super) fn feed() {
    // SAFETY: WDR touches nothing else.
    unsafe { asm!("wdr", options(nomem, nostack, preserves_flags)) }
}

pub(super) fn expire() -> ! {
    loop {
        core::hint::spin_loop();
    }
}
