//! Starts the network services that a layout turns on.

use std::sync::Arc;

use super::cluster::Cluster;
use super::error::StartError;
use super::mqtt::{self, Credentials};
use super::thread::ServiceThread;
use super::{ddp, metrics};
use crate::layout::Network;

/// Running services. Dropping this stops them and frees their ports, so others can take over.
#[must_use = "the services stop when this is dropped"]
pub struct NetworkServices {
    _running: Vec<ServiceThread>,
}

impl NetworkServices {
    /// Starts each on a thread of its own.
    pub fn start(
        network: &Network,
        cluster: &Arc<Cluster>,
        credentials: &Credentials,
    ) -> Result<Self, StartError> {
        let mut running = Vec::new();
        if let Some(table) = &network.ddp
            && let Some(address) = table.listen.on(cluster.host())
        {
            let started = ddp::start(address, table.first_offset, Arc::clone(cluster) as _);
            running.push(started.map_err(|error| StartError::listening("ddp", address, &error))?);
            tracing::info!("taking DDP on {address}");
        }
        if let Some(address) =
            (network.metrics.as_ref()).and_then(|listen| listen.on(cluster.host()))
        {
            let started = metrics::start(address, Arc::clone(cluster.local()));
            running
                .push(started.map_err(|error| StartError::listening("metrics", address, &error))?);
            tracing::info!("serving http://{address}/metrics");
        }
        if let Some(table) = &network.mqtt {
            running.push(mqtt::start(table, credentials, Arc::clone(cluster))?);
        }
        Ok(Self { _running: running })
    }
}
