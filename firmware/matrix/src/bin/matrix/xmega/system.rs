//! The count of ticks, the watchdog and sleep.

use core::arch::asm;

use tilesign_xmega::io::{self, WDT_CHANGE, WDT_ENABLE, WDT_PERIOD};

use super::shared::Volatile;

const WDT_SYNCBUSY: u8 = 0x01;

/// PMIC.CTRL.
pub(super) const ALL_LEVELS: u8 = 0b111;
pub(super) const ABOVE_LOW_LEVEL: u8 = 0b110;

/// Set each time that the count of ticks wraps: every 131 ms.
pub(super) static TICKED: Volatile<u8> = Volatile::new(0);

/// SLEEP.CTRL. Power-down would save 0.3 mA, but holds SCL for the 5 us that it takes to wake.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sleep {
    Idle = 0x01,
    Standby = 0x0D,
}

unsafe extern "C" {
    /// The boot loader's second entry point, which its `system::set_up` describes.
    safe fn loader_set_up();
}

/// Starts the watchdog, the 32 MHz clock and the count of ticks, and reads the straps.
pub(super) fn start() {
    loader_set_up();
    io::TCC5_INTCTRLA.write(io::LOW);
}

pub(super) fn enable_interrupts() {
    io::PMIC_CTRL.write(ALL_LEVELS);
    // SAFETY: all that the handlers use has been set up.
    unsafe { asm!("sei", options(nostack)) }
}

/// The count of ticks by which bus bytes are timed.
pub(super) fn now() -> u16 {
    let ticks;
    // SAFETY: reads a counter. The TWI handler reads it too, and would overwrite TEMP. One more
    // instruction runs after SEI before any interrupt.
    unsafe {
        asm!(
            "cli",
            "lds {ticks:l}, {count}",
            "sei",
            "lds {ticks:h}, {count} + 1",
            ticks = out(reg_pair) ticks,
            count = const io::TCC5_CNT.address(),
            options(nostack, preserves_flags),
        );
    }
    ticks
}

/// Feeds the watchdog and moves it towards what `sleep` needs: it runs in every sleep mode, so it
/// must be off in standby. Returns whether it is there; a change takes milliseconds.
pub(super) fn settle_watchdog(sleep: Sleep) -> bool {
    // SAFETY: only restarts the watchdog's count.
    unsafe { asm!("wdr", options(nomem, nostack, preserves_flags)) }
    if io::WDT_STATUS.read() & WDT_SYNCBUSY != 0 {
        return false;
    }
    let wanted = match sleep {
        Sleep::Idle => WDT_ENABLE,
        Sleep::Standby => 0,
    };
    let settled = io::WDT_CTRL.read() & WDT_ENABLE == wanted;
    if !settled {
        io::WDT_CTRL.write_protected(WDT_PERIOD | wanted | WDT_CHANGE);
    }
    settled
}

/// Allows the next [`sleep`], unless a handler clears SLEEP.CTRL first.
pub(super) fn arm(sleep: Sleep) {
    io::SLEEP_CTRL.write(sleep as u8);
}

/// Sleeps on through the handlers that leave the main loop nothing to do.
pub(super) fn sleep() {
    while io::SLEEP_CTRL.read() != 0 {
        // SAFETY: waits for an interrupt.
        unsafe { asm!("sleep", options(nostack, preserves_flags)) }
    }
}

/// The loader takes a software reset as a request to stay.
pub(super) fn enter_loader() -> ! {
    loop {
        io::RST_CTRL.write_protected(1);
    }
}
