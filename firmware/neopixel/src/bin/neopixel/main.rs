//! The ATtiny85 image: the thin layer between `tilesign_neopixel` and the chip's peripherals.
//!
//! It uses no interrupts. Polling frees SCL sooner than a handler could, nothing can disturb the
//! strip's timing, and the stack has one deepest point whatever the bus does.

#![cfg_attr(target_arch = "avr", no_std, no_main, feature(asm_experimental_arch))]

#[cfg(target_arch = "avr")]
#[expect(unsafe_code, reason = "this is the hardware's edge")]
mod tiny;

#[cfg(not(target_arch = "avr"))]
fn main() -> std::process::ExitCode {
    eprintln!("this program runs on an ATtiny85; build it with `cargo xtask firmware`");
    std::process::ExitCode::FAILURE
}
