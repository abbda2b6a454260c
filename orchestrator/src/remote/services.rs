//! Starts the network services that a layout turns on.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;

use super::background::Background;
use super::{Cluster, Credentials, ddp, metrics, mqtt};
use crate::layout::Network;

/// Running services. Dropping this stops them and frees their ports, so others can take over.
#[must_use = "the services stop when this is dropped"]
pub struct NetworkServices {
    _running: Vec<Background>,
}

/// Why a service cannot start. A broker that does not answer is no such reason.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct StartError {
    /// What failed.
    pub message: String,
    /// How to mend it.
    pub remedy: &'static str,
}

impl StartError {
    pub(super) const fn new(message: String, remedy: &'static str) -> Self {
        Self { message, remedy }
    }

    fn listening(table: &str, address: SocketAddr, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            ErrorKind::AddrInUse => "stop the program that has that port, or choose another",
            ErrorKind::AddrNotAvailable => "give one of this machine's own addresses, or 0.0.0.0",
            ErrorKind::PermissionDenied => "choose a port from 1024 up",
            _ => "check the table's \"listen\"",
        };
        let message = format!("[{table}] cannot listen on {address}: {error}");
        Self::new(message, remedy)
    }
}

impl NetworkServices {
    /// Starts each on a thread of its own.
    pub fn start(
        network: &Network,
        hub: &Arc<Cluster>,
        credentials: &Credentials,
    ) -> Result<Self, StartError> {
        let mut running = Vec::new();
        if let Some(table) = &network.ddp
            && let Some(address) = table.listen.on(hub.host())
        {
            let started = ddp::start(address, table.first_offset, Arc::clone(hub) as _);
            running.push(started.map_err(|error| StartError::listening("ddp", address, &error))?);
            tracing::info!("taking DDP on {address}");
        }
        if let Some(address) = (network.metrics.as_ref()).and_then(|listen| listen.on(hub.host())) {
            let started = metrics::start(address, Arc::clone(hub.local()));
            running
                .push(started.map_err(|error| StartError::listening("metrics", address, &error))?);
            tracing::info!("serving http://{address}/metrics");
        }
        if let Some(table) = &network.mqtt {
            running.push(mqtt::start(table, credentials, Arc::clone(hub))?);
        }
        Ok(Self { _running: running })
    }
}
