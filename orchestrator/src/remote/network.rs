//! Keeps the network services that a layout turns on running, each independently of the others.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::sync::Arc;

use super::cluster::Cluster;
use super::control::SignControl;
use super::error::StartError;
use super::mqtt::{self, Credentials};
use super::thread::ServiceThread;
use super::{ddp, metrics};
use crate::layout::{Mqtt, Network};
use crate::status::Problem;
use crate::watched_thread::WatchedThread;

const SERVICE_DOWN: &str = "service-down";

/// Running services. Dropping this stops them and frees their ports, so others can take over.
#[must_use = "the services stop when this is dropped"]
pub struct NetworkServices {
    cluster: Arc<Cluster>,
    credentials: Credentials,
    /// Each service of the layout, with its thread unless it could not start.
    services: Vec<(ServiceSpec, Option<ServiceThread>)>,
}

/// All that the layout says of one service on this host.
#[derive(Debug, PartialEq, Eq)]
enum ServiceSpec {
    Ddp(SocketAddr, Option<u32>),
    Metrics(SocketAddr),
    Mqtt(Mqtt),
}

impl ServiceSpec {
    fn all(network: &Network, host: Option<&str>) -> Vec<Self> {
        let ddp = network.ddp.as_ref();
        let ddp = ddp.and_then(|table| Some(Self::Ddp(table.listen.on(host)?, table.first_offset)));
        let metrics = network.metrics.as_ref().and_then(|listen| listen.on(host));
        let mqtt = network.mqtt.clone().map(Self::Mqtt);
        let all = [ddp, metrics.map(Self::Metrics), mqtt];
        all.into_iter().flatten().collect()
    }

    /// Its table in the layout.
    const fn name(&self) -> &'static str {
        match self {
            Self::Ddp(..) => "ddp",
            Self::Metrics(_) => "metrics",
            Self::Mqtt(_) => "mqtt",
        }
    }

    fn shares_port_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Ddp(own, _), Self::Ddp(other, _))
            | (Self::Metrics(own), Self::Metrics(other)) => own.port() == other.port(),
            _ => false,
        }
    }
}

impl NetworkServices {
    /// Starts each on a thread of its own.
    pub fn start(
        network: &Network,
        cluster: &Arc<Cluster>,
        credentials: &Credentials,
    ) -> Result<Self, StartError> {
        let mut services = Self::new(cluster, credentials.clone());
        for spec in ServiceSpec::all(network, cluster.host()) {
            let thread = services.start_one(&spec)?;
            services.services.push((spec, Some(thread)));
        }
        Ok(services)
    }

    /// With no services yet.
    pub(crate) fn new(cluster: &Arc<Cluster>, credentials: Credentials) -> Self {
        Self {
            cluster: Arc::clone(cluster),
            credentials,
            services: Vec::new(),
        }
    }

    /// Finds out whether the services of `network` could start, without disturbing those that run.
    pub(crate) fn check(&self, network: &Network) -> Result<(), StartError> {
        let running = || self.services.iter().map(|(spec, _)| spec);
        for spec in ServiceSpec::all(network, self.cluster.host()) {
            let judge = |address, bound: io::Result<()>| match bound {
                // The service that it replaces will let go of the port.
                Err(error)
                    if error.kind() == ErrorKind::AddrInUse
                        && running().any(|old| old.shares_port_with(&spec)) =>
                {
                    Ok(())
                }
                _ => bound.map_err(|error| StartError::listening(spec.name(), address, &error)),
            };
            match &spec {
                _ if running().any(|old| *old == spec) => {}
                &ServiceSpec::Ddp(at, _) => judge(at, UdpSocket::bind(at).map(drop))?,
                &ServiceSpec::Metrics(at) => judge(at, TcpListener::bind(at).map(drop))?,
                ServiceSpec::Mqtt(table) => mqtt::check(table, &self.credentials, &self.cluster)?,
            }
        }
        Ok(())
    }

    /// Changes to the services of `network`. Those that it leaves as they were are not disturbed.
    pub(crate) fn update(&mut self, network: &Network) {
        let mut wanted = ServiceSpec::all(network, self.cluster.host());
        // The old services stop first, since the new ones may need the same ports.
        for (old, thread) in (self.services).extract_if(.., |(spec, _)| !wanted.contains(spec)) {
            drop(thread);
            let message = format!("[{}] has changed in the layout", old.name());
            self.cluster.clear(SERVICE_DOWN, old.name(), &message);
            if matches!(old, ServiceSpec::Mqtt(_)) {
                mqtt::clear_problems(&self.cluster, &message);
            }
        }
        wanted.retain(|spec| self.services.iter().all(|(kept, _)| kept != spec));
        (self.services).extend(wanted.into_iter().map(|spec| (spec, None)));
        self.start_missing();
    }

    /// Tries to start each service that is not running. One that cannot is a problem until it can.
    pub(crate) fn start_missing(&mut self) {
        let mut services = std::mem::take(&mut self.services);
        for (spec, thread) in services.iter_mut().filter(|(_, thread)| thread.is_none()) {
            let name = spec.name();
            match self.start_one(spec) {
                Ok(started) => {
                    *thread = Some(started);
                    (self.cluster).clear(SERVICE_DOWN, name, &format!("[{name}] has started"));
                }
                Err(error) => (self.cluster)
                    .raise(Problem::error(SERVICE_DOWN, error.message, error.remedy).about(name)),
            }
        }
        self.services = services;
    }

    pub(crate) fn threads(&self) -> impl Iterator<Item = &WatchedThread> {
        let running = self.services.iter().flat_map(|(_, service)| service);
        running.map(|service| &service.thread)
    }

    fn start_one(&self, spec: &ServiceSpec) -> Result<ServiceThread, StartError> {
        let cannot_listen = |at| move |error| StartError::listening(spec.name(), at, &error);
        match *spec {
            ServiceSpec::Ddp(address, first_offset) => {
                ddp::start(address, first_offset, Arc::clone(&self.cluster) as _)
                    .map_err(cannot_listen(address))
                    .inspect(|_| tracing::info!("taking DDP on {address}"))
            }
            ServiceSpec::Metrics(address) => {
                metrics::start(address, Arc::clone(self.cluster.local()))
                    .map_err(cannot_listen(address))
                    .inspect(|_| tracing::info!("serving http://{address}/metrics"))
            }
            ServiceSpec::Mqtt(ref table) => {
                mqtt::start(table, &self.credentials, Arc::clone(&self.cluster))
            }
        }
    }
}
