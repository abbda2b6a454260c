//! Merges the events of all hosts into one list.

use std::collections::{HashMap, VecDeque};

use jiff::{SignedDuration, Timestamp};

use crate::status::Event;

const MAX_EVENTS: usize = 100;
/// Equal events from different hosts are merged if they are at most this far apart.
const MERGE_WINDOW: SignedDuration = SignedDuration::from_secs(2);

/// How the event begins when a connection to the broker ends.
pub(in crate::remote) const BROKER_LOST: &str = "lost the broker";
/// How the event begins when there has been no connection yet.
pub(in crate::remote) const BROKER_UNREACHABLE: &str = "cannot reach the broker";
/// Each host notices a silent broker by its own keep-alive, so up to 20 s after another host.
const OUTAGE_MERGE_WINDOW: SignedDuration = SignedDuration::from_secs(20);

#[derive(Debug, Default)]
pub(super) struct EventMerger {
    entries: VecDeque<MergedEvent>,
    /// The id and time of the last event merged from each host. The time is needed because ids
    /// start again when a host restarts.
    last_merged: HashMap<String, (u64, Timestamp)>,
}

#[derive(Debug)]
struct MergedEvent {
    event: Event,
    /// Each host that reported it, with that host's wording. It is never empty.
    reports: Vec<(String, String)>,
}

impl MergedEvent {
    fn wording_of(&self, host: &str) -> Option<&String> {
        let report = self.reports.iter().find(|(reporter, _)| reporter == host);
        report.map(|(_, wording)| wording)
    }
}

/// Whether two hosts' events describe the same occurrence. The reason for a broker outage is not
/// compared, because one host may see a reset where another sees the end of the stream.
fn is_same_occurrence(first: &Event, second: &Event) -> bool {
    let apart = first.time.duration_since(second.time).abs();
    let both_begin = |start| first.message.starts_with(start) && second.message.starts_with(start);
    if both_begin(BROKER_LOST) || both_begin(BROKER_UNREACHABLE) {
        apart <= OUTAGE_MERGE_WINDOW
    } else {
        first.message == second.message && apart <= MERGE_WINDOW
    }
}

impl EventMerger {
    /// Merges the new events from a host's list. On first contact, it skips those before
    /// `not_before`.
    pub(super) fn merge(&mut self, host: &str, events: &[Event], not_before: Timestamp) {
        let Some(last) = events.last() else { return };
        let last_merged = self
            .last_merged
            .insert(host.to_owned(), (last.id, last.time));
        let known = (events.iter()).rposition(|event| Some((event.id, event.time)) == last_merged);
        let fresh = events.iter().skip(known.map_or(0, |index| index + 1));
        for event in fresh.filter(|event| last_merged.is_some() || event.time >= not_before) {
            self.add(host, event);
        }
    }

    fn add(&mut self, host: &str, event: &Event) {
        let report = (host.to_owned(), event.message.clone());
        let same = self.entries.iter_mut().find(|entry| {
            is_same_occurrence(&entry.event, event) && entry.wording_of(host).is_none()
        });
        if let Some(entry) = same {
            entry.reports.push(report);
            return;
        }
        let id = self.entries.back().map_or(0, |last| last.event.id + 1);
        if self.entries.len() == MAX_EVENTS {
            self.entries.pop_front();
        }
        self.entries.push_back(MergedEvent {
            event: Event {
                id,
                ..event.clone()
            },
            reports: vec![report],
        });
    }

    /// The merged list. An event that `own_host` did not report is prefixed with the hosts that
    /// did.
    pub(super) fn events(&self, own_host: &str) -> Vec<Event> {
        let attribute = |entry: &MergedEvent| {
            let message = entry.wording_of(own_host).cloned().unwrap_or_else(|| {
                let hosts: Vec<_> = entry.reports.iter().map(|(host, _)| &**host).collect();
                format!("{}: {}", hosts.join(", "), entry.event.message)
            });
            Event {
                message,
                ..entry.event.clone()
            }
        };
        self.entries.iter().map(attribute).collect()
    }
}
