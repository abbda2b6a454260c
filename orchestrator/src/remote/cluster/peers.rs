//! Tracks which hosts are online, and the last status of each.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::inventory::HostStatus;
use crate::status::{FullStatus, Severity};

/// A host reports every second. Its last will usually arrives before this timeout, but a broker
/// that has crashed sends none.
const PEER_TIMEOUT: Duration = Duration::from_secs(10);

pub(super) type Announcement = (Severity, String);

#[derive(Debug)]
pub(super) struct Peers {
    own_name: String,
    /// Whether the broker has confirmed this host's own arrival.
    has_joined: bool,
    others: BTreeMap<String, Peer>,
}

#[derive(Debug, Default)]
struct Peer {
    /// The uptime at which it was last heard from, or `None` while it is offline.
    last_seen: Option<Duration>,
    status: Option<FullStatus>,
    /// Whether `status` arrived after the host was last offline.
    is_current: bool,
    announced_online: Option<bool>,
    has_mismatch: bool,
}

impl Peers {
    pub(super) fn new(own_name: &str, hosts: &BTreeSet<&str>) -> Self {
        let mut peers = Self {
            own_name: own_name.to_owned(),
            has_joined: false,
            others: BTreeMap::new(),
        };
        peers.set_hosts(hosts);
        peers
    }

    pub(super) fn set_hosts(&mut self, hosts: &BTreeSet<&str>) {
        self.others.retain(|name, _| hosts.contains(name.as_str()));
        for &host in hosts.iter().filter(|&&host| host != self.own_name) {
            self.others.entry(host.to_owned()).or_default();
        }
    }

    pub(super) fn knows(&self, host: &str) -> bool {
        self.others.contains_key(host)
    }

    /// The leader is the first online host by name. The broker delivers presence and commands to
    /// all hosts in the same order, so they agree on the leader without an election.
    pub(super) fn leader(&self) -> Option<&str> {
        let present = self.presence().filter(|&(_, is_present)| is_present);
        present.map(|(name, _)| name).min()
    }

    /// Every host, and whether it is present.
    pub(super) fn presence(&self) -> impl Iterator<Item = (&str, bool)> {
        let others = self.others.iter();
        let others = others.map(|(name, peer)| (name.as_str(), peer.last_seen.is_some()));
        others.chain([(self.own_name.as_str(), self.has_joined)])
    }

    pub(super) fn host_status(&self, host: &str) -> HostStatus<'_> {
        let Some(peer) = self.others.get(host) else {
            return HostStatus::Offline(None);
        };
        match (peer.last_seen, &peer.status) {
            (None, last) => HostStatus::Offline(last.as_deref()),
            (Some(_), Some(status)) if peer.is_current => HostStatus::Reported(status),
            (Some(_), _) => HostStatus::Pending,
        }
    }

    /// The current reports.
    pub(super) fn statuses(&self) -> impl Iterator<Item = &FullStatus> {
        let current = self.others.values().filter(|peer| peer.is_current);
        current.filter_map(|peer| peer.status.as_ref())
    }

    pub(super) fn handle_presence(
        &mut self,
        host: &str,
        online: bool,
        now: Duration,
    ) -> Option<Announcement> {
        if host == self.own_name {
            self.has_joined = online;
        }
        let peer = self.others.get_mut(host)?;
        peer.last_seen = online.then_some(now);
        peer.is_current &= online;
        (peer.announced_online.replace(online) != Some(online)).then(|| {
            if online {
                (Severity::Info, format!("host {host} is online"))
            } else {
                (Severity::Error, format!("host {host} is offline"))
            }
        })
    }

    /// `mismatch` says why the host may be out of step. It is announced once, when it first
    /// appears.
    pub(super) fn handle_report(
        &mut self,
        host: &str,
        status: FullStatus,
        mismatch: Option<String>,
        now: Duration,
    ) -> Vec<Announcement> {
        let mut announcements = Vec::from_iter(self.handle_presence(host, true, now));
        if let Some(peer) = self.others.get_mut(host) {
            (peer.status, peer.is_current) = (Some(status), true);
            if !std::mem::replace(&mut peer.has_mismatch, mismatch.is_some()) {
                announcements.extend(mismatch.map(|mismatch| (Severity::Warning, mismatch)));
            }
        }
        announcements
    }

    /// Marks as offline the hosts that have not reported within the timeout.
    pub(super) fn expire(&mut self, now: Duration) -> Vec<Announcement> {
        let is_silent = |peer: &Peer| {
            peer.last_seen
                .is_some_and(|last_seen| now >= last_seen + PEER_TIMEOUT)
        };
        let silent = self.others.iter().filter(|(_, peer)| is_silent(peer));
        let silent: Vec<_> = silent.map(|(name, _)| name.clone()).collect();
        let mark_offline = |host: &String| self.handle_presence(host, false, now);
        silent.iter().filter_map(mark_offline).collect()
    }

    /// Marks every host as offline without announcing it, since the loss of the broker is one
    /// event.
    pub(super) fn handle_disconnection(&mut self) {
        self.has_joined = false;
        for peer in self.others.values_mut() {
            (peer.last_seen, peer.is_current) = (None, false);
        }
    }
}
