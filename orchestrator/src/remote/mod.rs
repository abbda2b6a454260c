//! Ways to monitor and control a sign from outside its process.
//!
//! ```text
//! control socket, dashboard --.
//! MQTT, DDP ------------------+--> Cluster --> this host's sign <-- metrics
//!                                     '<--> broker <--> other hosts
//! ```
//!
//! Each serves a [`SignControl`], and none can delay a bus.

mod cluster;
mod control;
mod ddp;
mod error;
mod metrics;
#[cfg(test)]
mod mock;
mod mqtt;
mod network;
mod rate_limiter;
pub mod socket;
mod thread;
pub(crate) mod tls;

pub use cluster::Cluster;
pub use control::{About, FaultRequest, SignControl};
pub use error::StartError;
pub use mqtt::Credentials;
pub(crate) use mqtt::options as mqtt_options;
pub use network::NetworkServices;

#[cfg(feature = "fuzzing")]
pub use self::{ddp::fuzzing::ddp_frames, mqtt::fuzzing::mqtt_command};
pub use crate::compat::remote::*;
