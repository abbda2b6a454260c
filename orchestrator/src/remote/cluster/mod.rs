//! Joins several hosts into one sign. `docs/hosts.md` describes this for the owner.
//!
//! Content is a function of the time and of the state, so hosts exchange the state and not pixels.
//! The broker retains its records, and hosts that have the same records show the same content.

mod event_merger;
mod inventory;
mod peers;
mod replica;
mod retained;
#[cfg(test)]
mod tests;
mod wire;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

pub(super) use self::event_merger::{BROKER_LOST, BROKER_UNREACHABLE};
pub(super) use self::replica::Replica;
pub(super) use self::retained::RetainedState;
pub(super) use self::wire::{origin_of, pack_record};
use super::{About, FaultRequest, SignControl};
use crate::canvas::Canvas;
use crate::command::Command;
use crate::engine::{CommandError, SignHandle};
use crate::layout::Layout;
use crate::status::{FullStatus, Problem, Severity, Status};

/// The whole sign, as seen from one host. With only one host, it forwards to that host's sign.
pub struct Cluster {
    local: Arc<dyn SignControl>,
    host: Option<String>,
    replica: Option<Arc<Replica>>,
    /// The id of the first event that the broker has yet to acknowledge. It is kept here so that
    /// a restart of the services repeats none.
    pub(super) next_event: AtomicU64,
}

impl Cluster {
    /// `local` drives the part of the `whole` layout that is `host`'s.
    pub fn new(local: Arc<dyn SignControl>, whole: &Layout, host: Option<&str>) -> Self {
        // Without a broker the other hosts cannot be reached, and must not be reported as offline.
        let replica = (host.filter(|_| whole.network.mqtt.is_some()))
            .map(|host| Arc::new(Replica::new(Arc::clone(&local), whole, host)));
        if host.is_some() && replica.is_none() {
            let message = "the layout has no [mqtt], so commands and status stay on this host";
            local.announce(Severity::Warning, message.into());
        }
        let host = host.map(str::to_owned);
        Self {
            local,
            host,
            replica,
            next_event: AtomicU64::new(0),
        }
    }

    /// Returns false if the layout would connect this host to the others or disconnect it from
    /// them.
    pub fn can_reload(&self, whole: &Layout) -> bool {
        self.host.is_none() || self.replica.is_some() == whole.network.mqtt.is_some()
    }

    /// Adopts a new layout with every host's tiles. Call it after the local sign has reloaded.
    pub fn reload(&self, whole: &Layout) {
        if let Some(replica) = &self.replica {
            replica.reload(whole);
        }
    }

    /// For the benchmark: what this host tells the others every second.
    #[doc(hidden)]
    pub fn report(&self) -> Option<Vec<u8>> {
        self.replica.as_ref().map(|replica| replica.report())
    }

    /// For the benchmark: takes in another host's report.
    #[doc(hidden)]
    pub fn handle_report(&self, host: &str, report: &[u8]) {
        if let Some(replica) = &self.replica {
            replica.handle_report(host, report);
        }
    }

    /// Whether this host acts for the whole sign; none while it is out of touch with the broker.
    pub(crate) fn is_leader(&self) -> Option<bool> {
        (self.replica.as_ref()).map_or(Some(true), |replica| {
            Some(replica.leader()? == replica.host)
        })
    }

    pub(super) fn host(&self) -> Option<&str> {
        self.host.as_deref()
    }

    pub(super) const fn local(&self) -> &Arc<dyn SignControl> {
        &self.local
    }

    pub(super) const fn replica(&self) -> Option<&Arc<Replica>> {
        self.replica.as_ref()
    }
}

impl SignControl for Cluster {
    fn about(&self) -> About {
        self.local.about()
    }

    fn status(&self) -> Status {
        self.full_status().base
    }

    fn full_status(&self) -> FullStatus {
        (self.replica.as_ref()).map_or_else(|| self.local.full_status(), |replica| replica.status())
    }

    fn picture(&self) -> Canvas {
        (self.replica.as_ref()).map_or_else(|| self.local.picture(), |replica| replica.picture())
    }

    fn command(&self, command: Command) -> Result<(), CommandError> {
        match &self.replica {
            Some(replica) => replica.issue(command, None),
            None => self.local.command(command),
        }
    }

    fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError> {
        match &self.replica {
            Some(replica) => replica.issue(command, Some(since)),
            None => self.local.command_since(command, since),
        }
    }

    fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        match &self.replica {
            Some(replica) => replica.show_frame(frame),
            None => self.local.show_frame(frame),
        }
    }

    fn announce(&self, severity: Severity, message: String) {
        self.local.announce(severity, message);
    }

    fn raise(&self, problem: Problem) {
        self.local.raise(problem);
    }

    fn clear(&self, kind: &str, subject: &str, message: &str) {
        self.local.clear(kind, subject, message);
    }

    fn engine(&self) -> Option<SignHandle> {
        let of_replica = self.replica.as_ref().map(|replica| replica.engine.clone());
        of_replica.or_else(|| self.local.engine())
    }

    fn simulate(&self, request: FaultRequest) -> Result<(), CommandError> {
        self.local.simulate(request)
    }
}
