//! Drives the wall: frames out to every bus, health back.
//!
//! ```text
//! SignHandle -> Conductor -> Stage -> Worker -> Branch -> Unit -> driver -> Link -> bus
//!      ^------------------------------- Reports, Events <---'
//! ```
//!
//! There is a worker for each physical controller, a branch for each of its buses in the layout,
//! and a unit for each chip or chain.
//!
//! The conductor and the workers are given the time, do what is due and say when to call again.
//! [`Sign`] gives each a thread; [`SteppedSign`] runs them in turn on simulated time.

mod beat;
mod branch;
mod conductor;
mod device;
mod easel;
mod events;
mod guard;
mod handle;
mod health;
mod latch;
mod limiter;
mod line;
mod link;
mod memory;
mod meter;
mod mux;
mod observe;
mod pattern;
mod production;
mod refusal;
mod report;
mod rig;
mod roster;
mod scope;
mod settings;
mod sign;
mod stage;
mod stepped;
mod steward;
mod sync;
mod unit;
mod worker;

pub use handle::SignHandle;
pub use memory::SavedState;
pub use refusal::CommandError;
pub(crate) use scope::Scope;
pub use sign::Sign;
pub use stepped::SteppedSign;

pub use crate::compat::engine::*;
