//! The simulated chips and buses against their specifications, driven with bare bytes.

#![expect(clippy::unwrap_used, reason = "a failure here fails the test")]

mod boards;
mod faults;
mod rig;
mod timing;
mod wires;
mod xmega;
