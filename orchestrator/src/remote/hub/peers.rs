//! Which hosts are there, and what they last said.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::roster::Part;
use crate::status::{Severity, Status};

/// A host reports every second. Its last will usually comes sooner than this, but a broker that
/// crashed has none to send.
const SILENCE: Duration = Duration::from_secs(10);

pub(super) type Notice = (Severity, String);

#[derive(Debug)]
pub(super) struct Peers {
    own_name: String,
    /// Whether the broker has confirmed this host's own arrival.
    has_joined: bool,
    others: BTreeMap<String, Peer>,
}

#[derive(Debug, Default)]
struct Peer {
    /// The uptime at which it was last heard from; none while it is away.
    heard: Option<Duration>,
    status: Option<Status>,
    /// Whether that status came since it was last away.
    is_current: bool,
    announced_online: Option<bool>,
    is_doubted: bool,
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

    /// The host that speaks for the sign: the first by name of those present. All hosts hear of
    /// arrivals and of commands in the broker's one order, so they agree without conferring.
    pub(super) fn speaker(&self) -> Option<&str> {
        let present = self.roll().filter(|&(_, is_present)| is_present);
        present.map(|(name, _)| name).min()
    }

    /// Every host, and whether it is present.
    pub(super) fn roll(&self) -> impl Iterator<Item = (&str, bool)> {
        let others = self.others.iter();
        let others = others.map(|(name, peer)| (name.as_str(), peer.heard.is_some()));
        others.chain([(self.own_name.as_str(), self.has_joined)])
    }

    pub(super) fn part(&self, host: &str) -> Part<'_> {
        let Some(peer) = self.others.get(host) else {
            return Part::Silent(None);
        };
        match (peer.heard, &peer.status) {
            (None, last) => Part::Silent(last.as_ref()),
            (Some(_), Some(status)) if peer.is_current => Part::Reported(status),
            (Some(_), _) => Part::Awaited,
        }
    }

    /// The current reports.
    pub(super) fn statuses(&self) -> impl Iterator<Item = &Status> {
        let current = self.others.values().filter(|peer| peer.is_current);
        current.filter_map(|peer| peer.status.as_ref())
    }

    pub(super) fn handle_presence(
        &mut self,
        host: &str,
        online: bool,
        now: Duration,
    ) -> Option<Notice> {
        if host == self.own_name {
            self.has_joined = online;
        }
        let peer = self.others.get_mut(host)?;
        peer.heard = online.then_some(now);
        peer.is_current &= online;
        (peer.announced_online.replace(online) != Some(online)).then(|| {
            if online {
                (Severity::Info, format!("host {host} is online"))
            } else {
                (Severity::Error, format!("host {host} is offline"))
            }
        })
    }

    /// `doubt` is why the host may be out of step, which is said once for as long as there is any.
    pub(super) fn handle_report(
        &mut self,
        host: &str,
        status: Status,
        doubt: Option<String>,
        now: Duration,
    ) -> Vec<Notice> {
        let mut notices = Vec::from_iter(self.handle_presence(host, true, now));
        if let Some(peer) = self.others.get_mut(host) {
            (peer.status, peer.is_current) = (Some(status), true);
            if !std::mem::replace(&mut peer.is_doubted, doubt.is_some()) {
                notices.extend(doubt.map(|doubt| (Severity::Warning, doubt)));
            }
        }
        notices
    }

    /// Gives up on those that have been silent for too long.
    pub(super) fn expire(&mut self, now: Duration) -> Vec<Notice> {
        let is_silent = |peer: &Peer| peer.heard.is_some_and(|heard| now >= heard + SILENCE);
        let silent = self.others.iter().filter(|(_, peer)| is_silent(peer));
        let silent: Vec<_> = silent.map(|(name, _)| name.clone()).collect();
        let give_up = |host: &String| self.handle_presence(host, false, now);
        silent.iter().filter_map(give_up).collect()
    }

    /// The broker is gone. That is one event, not one for each host.
    pub(super) fn handle_disconnection(&mut self) {
        self.has_joined = false;
        for peer in self.others.values_mut() {
            (peer.heard, peer.is_current) = (None, false);
        }
    }
}
