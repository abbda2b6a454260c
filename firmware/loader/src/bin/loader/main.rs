//! The boot loader's image: the thin layer between `tilesign_loader` and the chip's peripherals.
//!
//! It uses no interrupts and no static RAM, so the application can call its `set_up`.

#![cfg_attr(target_arch = "avr", no_std, no_main, feature(asm_experimental_arch))]

#[cfg(target_arch = "avr")]
#[expect(unsafe_code, reason = "this is the hardware's edge")]
mod xmega;

#[cfg(not(target_arch = "avr"))]
fn main() -> std::process::ExitCode {
    eprintln!("this program runs on an ATxmega8E5; build it with `cargo xtask firmware`");
    std::process::ExitCode::FAILURE
}
