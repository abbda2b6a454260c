//! Tests of the emulator, and of the linked images that it runs.
//!
//! An image is a black box: tests send literal bytes, and judge it at the bus and the pins.

#![expect(
    clippy::unwrap_used,
    reason = "a helper that fails is a test that fails"
)]

mod picture;
mod rig;

mod machine;
mod simavr;

mod aborted_transfers;
mod budgets;
mod power;
mod scan;
mod sensors;
mod straps;
mod transfers;

mod extension;
mod frames;
mod time_base;

mod loader;

mod simulator_agreement;
mod stopped_sign;
mod with_doctor;
mod with_engine;
mod with_updater;

mod backpack;
mod neopixel;
