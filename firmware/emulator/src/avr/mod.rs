//! An AVR processor, apart from any one chip.
//!
//! A chip implements [`Machine`], and calls [`Cpu::step`] and [`Cpu::interrupt`] in a loop.

mod alu;
mod cpu;
mod decode;
mod execute;
mod family;

pub use self::cpu::{Cpu, Machine};
pub use self::decode::Program;
pub use self::family::Family;
