//! A scan that stops would leave one row lit, at eight times its usual mean current.

use core::arch::asm;

use super::io;

const WDCE: u8 = 0x10;
const WDE: u8 = 0x08;
/// A row takes 0.5 ms, or several times that if bytes arrive with no gaps and starve the main loop.
const PERIOD_64_MS: u8 = 0b010;

/// Interrupts must be off.
pub(super) fn start() {
    // SAFETY: sets up the watchdog, whose second write must follow within four cycles.
    unsafe {
        asm!(
            "sts {wdtcsr}, {unlock}",
            "sts {wdtcsr}, {setting}",
            wdtcsr = const io::WDTCSR.address(),
            unlock = in(reg) WDCE | WDE,
            setting = in(reg) WDE | PERIOD_64_MS,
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
