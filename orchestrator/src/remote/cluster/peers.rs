//! Tracks which hosts are online, and the last status of each.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::inventory::HostStatus;
use super::wire::HostReport;
use crate::state::ClockReading;
use crate::status::FullStatus;

/// A host reports every second. Its last will usually arrives before this timeout, but a broker
/// that has crashed sends none.
const PEER_TIMEOUT: Duration = Duration::from_secs(10);

/// After this many reports with the same two checksums, a record is missing and not just late.
const REPORTS_BEFORE_RESENDING: u32 = 3;

/// A host has come or gone.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct PresenceChange {
    pub host: String,
    pub is_online: bool,
    /// Whether this is the first news of it.
    pub is_first: bool,
}

#[derive(Debug)]
pub(super) struct Peers {
    own_name: String,
    /// The uptime at which the broker confirmed this host's own arrival.
    joined_at: Option<Duration>,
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
    /// Its clocks, and the uptime at which they were heard.
    clock: (ClockReading, Duration),
    /// This host's state checksum and the other's, and how many reports in a row have had them.
    checksums: ((u64, u64), u32),
}

impl Peers {
    pub(super) fn new(own_name: &str, hosts: &BTreeSet<&str>) -> Self {
        let mut peers = Self {
            own_name: own_name.to_owned(),
            joined_at: None,
            others: BTreeMap::new(),
        };
        peers.set_hosts(hosts);
        peers
    }

    /// Returns the hosts that have left the layout.
    pub(super) fn set_hosts(&mut self, hosts: &BTreeSet<&str>) -> Vec<String> {
        let left = self
            .others
            .keys()
            .filter(|name| !hosts.contains(name.as_str()));
        let left = left.cloned().collect();
        self.others.retain(|name, _| hosts.contains(name.as_str()));
        for &host in hosts.iter().filter(|&&host| host != self.own_name) {
            self.others.entry(host.to_owned()).or_default();
        }
        left
    }

    pub(super) const fn has_joined(&self) -> bool {
        self.joined_at.is_some()
    }

    /// What the online hosts' clocks read at the uptime `now`; none until all of them have reported.
    pub(super) fn clocks(&self, now: Duration) -> Option<Vec<ClockReading>> {
        self.joined_at?;
        let online = self.others.values().filter(|peer| peer.last_seen.is_some());
        let reading = |peer: &Peer| {
            let (reading, heard_at) = peer.clock;
            (peer.is_current).then(|| reading.after(now.saturating_sub(heard_at)))
        };
        online.map(reading).collect()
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
        others.chain([(self.own_name.as_str(), self.has_joined())])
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
    ) -> Option<PresenceChange> {
        if host == self.own_name {
            self.joined_at = online.then_some(now);
        }
        let peer = self.others.get_mut(host)?;
        peer.last_seen = online.then_some(now);
        peer.is_current &= online;
        let before = peer.announced_online.replace(online);
        (before != Some(online)).then(|| PresenceChange {
            host: host.to_owned(),
            is_online: online,
            is_first: before.is_none(),
        })
    }

    /// Returns true, once, when the host's state has differed from this one's for too long.
    pub(super) fn handle_report(
        &mut self,
        host: &str,
        report: HostReport,
        own_checksum: u64,
        now: Duration,
    ) -> bool {
        let Some(peer) = self.others.get_mut(host) else {
            return false;
        };
        (peer.status, peer.is_current) = (Some(report.status), true);
        peer.clock = (report.clock, now);
        let (pair, (before, count)) = ((own_checksum, report.state_checksum), peer.checksums);
        peer.checksums = (
            pair,
            if pair == before {
                count.saturating_add(1)
            } else {
                1
            },
        );
        pair.0 != pair.1 && peer.checksums.1 == REPORTS_BEFORE_RESENDING
    }

    /// Marks as offline the hosts that have not reported within the timeout.
    pub(super) fn expire(&mut self, now: Duration) -> Vec<PresenceChange> {
        let is_silent = |peer: &Peer| {
            let last_seen = peer.last_seen.or(self.joined_at);
            last_seen.is_some_and(|last_seen| now >= last_seen + PEER_TIMEOUT)
        };
        let silent = self.others.iter().filter(|(_, peer)| is_silent(peer));
        let silent: Vec<_> = silent.map(|(name, _)| name.clone()).collect();
        let mark_offline = |host: &String| self.handle_presence(host, false, now);
        silent.iter().filter_map(mark_offline).collect()
    }

    /// Marks every host as offline without announcing it, since the loss of the broker is one
    /// event.
    pub(super) fn handle_disconnection(&mut self) {
        self.joined_at = None;
        for peer in self.others.values_mut() {
            (peer.last_seen, peer.is_current) = (None, false);
        }
    }
}
