//! Ways to watch and steer a sign from outside its process.
//!
//! Each serves a [`Service`], and none can delay a bus.

mod service;
pub mod socket;

pub use service::{About, Service};
