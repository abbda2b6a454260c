//! Ways to watch and steer a sign from outside its process.
//!
//! ```text
//! control socket, dashboard --.
//! NetworkServices: MQTT, DDP --------+--> Cluster --> this machine's sign <-- metrics
//!                                   '<--> broker <--> other hosts
//! ```
//!
//! Each serves a [`SignControl`], and none can delay a bus.

mod background;
mod ddp;
mod hub;
mod metrics;
mod mqtt;
#[cfg(test)]
mod notebook;
mod ration;
mod service;
mod services;
pub mod socket;

pub use hub::Cluster;
pub use mqtt::Credentials;
pub use service::{About, FaultRequest, SignControl};
pub use services::{NetworkServices, StartError};

pub use crate::compat::remote::*;
