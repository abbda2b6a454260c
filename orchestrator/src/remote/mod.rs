//! Ways to watch and steer a sign from outside its process.
//!
//! ```text
//! control socket, dashboard --.
//! Services: MQTT, DDP --------+--> Hub --> this machine's sign <-- metrics
//!                                   '<--> broker <--> other hosts
//! ```
//!
//! Each serves a [`Service`], and none can delay a bus.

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

pub use hub::Hub;
pub use mqtt::Credentials;
pub use service::{About, FaultRequest, Service};
pub use services::{Services, StartError};
