//! The ATmega328P image: the thin layer between `tilesign_backpack` and the chip's peripherals.
//!
//! Only the bus has interrupts, since a byte for the next board must be ready before the master
//! clocks again. The main loop times the LEDs by polling.

#![cfg_attr(
    target_arch = "avr",
    no_std,
    no_main,
    feature(abi_avr_interrupt, asm_experimental_arch)
)]

#[cfg(target_arch = "avr")]
#[expect(unsafe_code, reason = "this is the hardware's edge")]
mod mega;

#[cfg(not(target_arch = "avr"))]
fn main() -> std::process::ExitCode {
    eprintln!("this program runs on an ATmega328P; build it with `cargo xtask firmware`");
    std::process::ExitCode::FAILURE
}
