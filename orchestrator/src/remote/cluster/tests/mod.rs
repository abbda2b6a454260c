//! Hosts on simulated time, with a broker in memory. `tui/tests/cli` uses a real one.

mod agreement;
mod presence;
mod random;
mod rig;
