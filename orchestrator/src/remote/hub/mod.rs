//! Makes one sign of several hosts. `docs/hosts.md` tells it from the owner's side.
//!
//! Content is a function of the wall clock, so hosts need not exchange pixels, only commands.
//! Each command becomes an [`Order`] with a time; the broker keeps those still in force, and any
//! host that has them all shows the same as the others, in whatever order they came.

mod journal;
mod ledger;
mod order;
mod peers;
mod roster;
mod team;
#[cfg(test)]
mod tests;
mod understudy;
mod wire;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

pub(super) use self::order::Order;
pub(super) use self::team::Team;
use super::{About, FaultRequest, SignControl};
use crate::canvas::Canvas;
use crate::command::Command;
use crate::engine::CommandError;
use crate::layout::Layout;
use crate::status::{Severity, Status};

/// The whole sign, seen from one machine. If that is the only one, it is simply that machine's.
pub struct Cluster {
    local: Arc<dyn SignControl>,
    host: Option<String>,
    team: Option<Arc<Team>>,
    /// The id of the first event that the broker has yet to acknowledge. It is kept here so that
    /// a restart of the services repeats none.
    pub(super) next_event: AtomicU64,
}

impl Cluster {
    /// `local` drives the part of the `whole` layout that is `host`'s.
    pub fn new(local: Arc<dyn SignControl>, whole: &Layout, host: Option<&str>) -> Self {
        // With no broker there is no hearing from the others, and they are not to be called dead.
        let team = (host.filter(|_| whole.network.mqtt.is_some()))
            .map(|host| Arc::new(Team::new(Arc::clone(&local), whole, host)));
        if host.is_some() && team.is_none() {
            let message = "the layout has no [mqtt], so commands and status stay on this host";
            local.announce(Severity::Warning, message.into());
        }
        let host = host.map(str::to_owned);
        Self {
            local,
            host,
            team,
            next_event: AtomicU64::new(0),
        }
    }

    /// False for a layout that would join this host to others, or part it from them.
    pub fn can_reload(&self, whole: &Layout) -> bool {
        self.host.is_none() || self.team.is_some() == whole.network.mqtt.is_some()
    }

    /// Takes on a changed layout, with every host's tiles, once the local sign has.
    pub fn reload(&self, whole: &Layout) {
        if let Some(team) = &self.team {
            team.reload(whole);
        }
    }

    /// For the benchmark: what this host tells the others every second.
    #[doc(hidden)]
    pub fn report(&self) -> Option<Vec<u8>> {
        self.team.as_ref().map(|team| team.report())
    }

    /// For the benchmark: takes in another host's report.
    #[doc(hidden)]
    pub fn handle_report(&self, host: &str, report: &[u8]) {
        if let Some(team) = &self.team {
            team.handle_report(host, report);
        }
    }

    pub(super) fn host(&self) -> Option<&str> {
        self.host.as_deref()
    }

    pub(super) const fn local(&self) -> &Arc<dyn SignControl> {
        &self.local
    }

    pub(super) const fn team(&self) -> Option<&Arc<Team>> {
        self.team.as_ref()
    }
}

impl SignControl for Cluster {
    fn about(&self) -> About {
        self.local.about()
    }

    fn status(&self) -> Status {
        (self.team.as_ref()).map_or_else(|| self.local.status(), |team| team.status())
    }

    fn picture(&self) -> Canvas {
        (self.team.as_ref()).map_or_else(|| self.local.picture(), |team| team.picture())
    }

    fn command(&self, command: Command) -> Result<(), CommandError> {
        match &self.team {
            Some(team) => team.give(command, None),
            None => self.local.command(command),
        }
    }

    fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError> {
        match &self.team {
            Some(team) => team.give(command, Some(since)),
            None => self.local.command_since(command, since),
        }
    }

    fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        match &self.team {
            Some(team) => team.show_frame(frame),
            None => self.local.show_frame(frame),
        }
    }

    fn announce(&self, severity: Severity, message: String) {
        self.local.announce(severity, message);
    }

    fn simulate(&self, request: FaultRequest) -> Result<(), CommandError> {
        self.local.simulate(request)
    }
}
