//! The ATxmega8E5's hardware, as the matrix firmware and its boot loader both use it.
//!
//! It is empty unless it is built for the chip.

#![no_std]
#![cfg_attr(target_arch = "avr", feature(asm_experimental_arch))]
#![cfg(target_arch = "avr")]
#![expect(unsafe_code, reason = "this is the hardware's edge")]

pub mod io;
pub mod nvm;
pub mod pins;
