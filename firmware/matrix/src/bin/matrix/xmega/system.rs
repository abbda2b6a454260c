//! Oscillator, clock, watchdog and sleep.

use core::arch::asm;

use super::io::{self, Io, Volatile};

/// The 32 MHz oscillator, and the 32.768 kHz one that its DFLL follows.
const OSCILLATORS: u8 = 0b110;
const RUN_AT_32_MHZ: u8 = 1;

const WDT_CHANGE: u8 = 0x01;
const WDT_ENABLE: u8 = 0x02;
/// 512 ms, less 30 % at worst, against a main loop that wakes every 131 ms or sooner.
const WDT_PERIOD: u8 = 6 << 2;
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

/// Starts the watchdog, the 32 MHz clock and the count of ticks.
pub(super) fn start() {
    settle_watchdog(Sleep::Idle);

    io::OSC_CTRL.write(io::OSC_CTRL.read() | OSCILLATORS);
    while io::OSC_STATUS.read() & OSCILLATORS != OSCILLATORS {}
    io::DFLLRC32M_CTRL.write(1);
    write_protected(io::CLK_CTRL, RUN_AT_32_MHZ);

    io::TCC5_INTCTRLA.write(io::LOW);
    io::TCC5_CTRLA.write(io::TIMER_DIV64);
}

pub(super) fn enable_interrupts() {
    io::PMIC_CTRL.write(ALL_LEVELS);
    // SAFETY: all that the handlers use has been set up.
    unsafe { asm!("sei", options(nostack)) }
}

/// The count of ticks by which bus bytes are timed.
pub(super) fn now() -> u16 {
    let (low, high): (u8, u8);
    // SAFETY: reads a counter. The TWI handler reads it too, and would overwrite TEMP. One more
    // instruction runs after SEI before any interrupt.
    unsafe {
        asm!(
            "cli",
            "lds {low}, {count}",
            "sei",
            "lds {high}, {count} + 1",
            low = out(reg) low,
            high = out(reg) high,
            count = const io::TCC5_CNT.address(),
            options(nostack, preserves_flags),
        );
    }
    u16::from_le_bytes([low, high])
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
        write_protected(io::WDT_CTRL, WDT_PERIOD | wanted | WDT_CHANGE);
    }
    settled
}

/// Allows the next [`sleep`], unless a handler calls [`wake`] first.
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

/// Keeps the main loop from sleeping before it has looked for work.
#[expect(
    clippy::inline_always,
    reason = "a call would make a handler save every register"
)]
#[inline(always)]
pub(super) fn wake() {
    io::SLEEP_CTRL.write(0);
}

pub(super) fn reset() -> ! {
    loop {
        write_protected(io::RST_CTRL, 1);
    }
}

fn write_protected(register: Io<u8>, value: u8) {
    // SAFETY: writes an I/O register. It must follow the key within four cycles, which only one
    // block of assembly can promise.
    unsafe {
        asm!(
            "out {ccp}, {key}",
            "st Z, {value}",
            ccp = const io::CCP.address(),
            key = in(reg) 0xD8_u8,
            value = in(reg) value,
            in("Z") register.address(),
            options(nostack, preserves_flags),
        );
    }
}

/// TCC5 has overflowed.
// SAFETY: the vector table refers to handlers by these names.
#[unsafe(export_name = "__vector_18")]
extern "avr-interrupt" fn tick() {
    io::TCC5_INTFLAGS.write(io::OVFIF);
    TICKED.set(1);
    wake();
}
