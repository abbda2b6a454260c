//! The ATxmega8E5 image: the thin layer between `tilesign_matrix` and the chip's peripherals.
//!
//! | Priority | Runs | Must act within |
//! |---|---|---|
//! | high | `twi`: frees SCL and queues the event | 40 cycles |
//! | medium | `leds`: switches the pins | a few microseconds |
//! | low | `bus`: applies queued events to the registers | a byte on the bus |
//! | main loop | `xmega`: rows, time base, checksum, readings, sleep | 220 us |
//!
//! It cannot run without the boot loader, which it calls to set up the clock and read the straps.

#![cfg_attr(
    target_arch = "avr",
    no_std,
    no_main,
    feature(abi_avr_interrupt, asm_experimental_arch)
)]

#[cfg(target_arch = "avr")]
#[expect(unsafe_code, reason = "this is the hardware's edge")]
mod xmega;

#[cfg(not(target_arch = "avr"))]
fn main() -> std::process::ExitCode {
    eprintln!("this program runs on an ATxmega8E5; build it with `cargo xtask firmware`");
    std::process::ExitCode::FAILURE
}
