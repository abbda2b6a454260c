//! All hosts' events as one list.

use std::collections::{HashMap, VecDeque};

use jiff::{SignedDuration, Timestamp};

use crate::status::Event;

const KEPT: usize = 100;
/// Hosts that say the same thing within this time are telling of the same event.
const SAME_TIME: SignedDuration = SignedDuration::from_secs(2);

#[derive(Debug, Default)]
pub(super) struct Journal {
    entries: VecDeque<Entry>,
    /// The last event taken from each host. Its time tells a restarted host's ids from the old ones.
    taken: HashMap<String, (u64, Timestamp)>,
}

#[derive(Debug)]
struct Entry {
    event: Event,
    /// Those that told of it; never empty.
    hosts: Vec<String>,
}

impl Journal {
    /// Takes what is new among a host's latest events, but none from before `not_before`.
    pub(super) fn take(&mut self, host: &str, events: &[Event], not_before: Timestamp) {
        let Some(last) = events.last() else { return };
        let taken = self.taken.insert(host.to_owned(), (last.id, last.time));
        let known = (events.iter()).rposition(|event| Some((event.id, event.time)) == taken);
        let fresh = events.iter().skip(known.map_or(0, |place| place + 1));
        for event in fresh.filter(|event| taken.is_some() || event.time >= not_before) {
            self.add(host, event);
        }
    }

    fn add(&mut self, host: &str, event: &Event) {
        let same = self.entries.iter_mut().find(|entry| {
            entry.event.message == event.message
                && entry.event.time.duration_since(event.time).abs() <= SAME_TIME
                && !entry.hosts.iter().any(|teller| teller == host)
        });
        if let Some(entry) = same {
            entry.hosts.push(host.to_owned());
            return;
        }
        let id = self.entries.back().map_or(0, |last| last.event.id + 1);
        if self.entries.len() == KEPT {
            self.entries.pop_front();
        }
        self.entries.push_back(Entry {
            event: Event {
                id,
                ..event.clone()
            },
            hosts: vec![host.to_owned()],
        });
    }

    /// Those that `own_host` did not see for itself say who did.
    pub(super) fn events(&self, own_host: &str) -> Vec<Event> {
        let told = |Entry { event, hosts }: &Entry| {
            let mut event = event.clone();
            if !hosts.iter().any(|host| host == own_host) {
                event.message = format!("{}: {}", hosts.join(", "), event.message);
            }
            event
        };
        self.entries.iter().map(told).collect()
    }
}
