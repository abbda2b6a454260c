//! The map, and its merge rule.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::record::{Entry, Forgotten, HostCounts, Micros, Record, Slot, Stamp};
use crate::content::{MAX_VALUES, PlayerId};

/// Mosquitto queues 1000 MQTT messages for a client, and a host that connects is sent every record
/// at once. This leaves room for 512 values, 64 messages and the settings.
pub(super) const MAX_DELETIONS: usize = if cfg!(test) { 8 } else { 256 };

/// The revision of an entry that no later revision may bring back.
const WITHDRAWN: u32 = u32::MAX;

/// Everything that was set at run time, as one host knows it.
#[derive(Debug, Default)]
pub(crate) struct State {
    host: String,
    records: BTreeMap<Slot, Arc<Record>>,
    /// The latest stamp of each host that is known here, first or second hand.
    seen: HostCounts,
    /// The slots whose commands were timed by the clock of this process.
    timed_here: BTreeSet<Slot>,
    changed: BTreeSet<Slot>,
}

impl State {
    pub(crate) fn new(host: &str) -> Self {
        Self {
            host: host.to_owned(),
            ..Self::default()
        }
    }

    pub(crate) fn get(&self, slot: &Slot) -> Option<&Arc<Record>> {
        self.records.get(slot)
    }

    /// In the order of their slots, so the wall's settings come first, and then the tiles'.
    pub(crate) fn records(&self) -> impl Iterator<Item = &Arc<Record>> {
        self.records.values()
    }

    /// The slots that have changed since this was last called.
    pub(crate) fn take_changed(&mut self) -> BTreeSet<Slot> {
        std::mem::take(&mut self.changed)
    }

    /// Whether [`State::merge`] would take the record.
    pub(crate) fn accepts(&self, record: &Record) -> bool {
        self.get(&record.slot).is_none_or(|held| **held < *record) && !self.is_deleted(record)
    }

    /// The one rule: a record is taken if it is later than the one in its slot, and than any that
    /// deletes it from another slot. Order and repetition make no difference.
    pub(crate) fn merge(&mut self, mut record: Record) {
        let own = [(&record.stamp.host, &record.stamp.count)];
        for (host, &count) in own.into_iter().chain(&record.seen) {
            let seen = self.seen.entry(host.clone()).or_default();
            *seen = count.max(*seen);
        }
        if !self.accepts(&record) {
            return;
        }
        if let Some(picture) = record.picture_mut() {
            let mut held = self.records().filter_map(|record| record.picture());
            if let Some(same) = held.find(|held| held.digest == picture.digest) {
                picture.clone_from(same);
            }
        }
        let (slot, record) = (record.slot.clone(), Arc::new(record));
        let before = self.records.insert(slot.clone(), Arc::clone(&record));
        if before.as_ref().is_none_or(|it| it.stamp != record.stamp) {
            self.timed_here.remove(&slot);
        }
        match slot {
            Slot::Value(_) if before.is_none_or(|it| it.entry.is_none()) => self.limit_values(),
            Slot::Wall(_) | Slot::Playlist | Slot::Message(_) | Slot::Forgotten(_) => self.purge(),
            _ => {}
        }
        self.changed.insert(slot);
    }

    /// Whether a record in another slot deletes this one.
    fn is_deleted(&self, Record { slot, stamp, .. }: &Record) -> bool {
        let is_before = |slot: Slot| self.get(&slot).is_some_and(|it| *stamp < it.stamp);
        let is_forgotten = || {
            let mut forgotten = self.records.range(Slot::Forgotten(String::new())..);
            forgotten.any(|(_, record)| match &record.entry {
                Some(Entry::Forgotten(it)) => it.deletes(slot, stamp),
                _ => false,
            })
        };
        match slot {
            Slot::Tile(kind, _) => is_before(Slot::Wall(*kind)),
            Slot::Pattern => is_before(Slot::Playlist),
            Slot::Message(_) => is_before(Slot::Playlist) || is_forgotten(),
            Slot::Position(PlayerId::Message(id)) => {
                let message = self.get(&Slot::Message(id.clone()));
                message.is_some_and(|it| it.entry.is_none() || *stamp < it.stamp)
                    || is_before(Slot::Playlist)
                    || is_forgotten()
            }
            Slot::Value(_) => is_forgotten(),
            _ => false,
        }
    }

    fn purge(&mut self) {
        let deleted = self.records().filter(|record| self.is_deleted(record));
        for slot in deleted.map(|it| it.slot.clone()).collect::<Vec<_>>() {
            self.records.remove(&slot);
            self.timed_here.remove(&slot);
            self.changed.insert(slot);
        }
    }

    /// Hosts that were apart may have too many values between them. The first to expire goes, or
    /// else the oldest.
    fn limit_values(&mut self) {
        let values = || (self.records()).filter(|it| matches!(it.entry, Some(Entry::Value { .. })));
        if values().count() > MAX_VALUES
            && let Some(first) = values().min_by_key(|it| (it.holds().end, &it.stamp))
        {
            self.withdraw(&first.slot.clone());
        }
    }

    /// The stamp for a new command. It follows the clock where it can, which ranks the command well
    /// among those that this host has not heard of.
    pub(crate) fn next_stamp(&self, now_us: Micros) -> Stamp {
        let next = self
            .seen
            .values()
            .max()
            .map_or(0, |it| it.saturating_add(1));
        Stamp {
            count: next.max(now_us.try_into().unwrap_or(0)),
            host: self.host.clone(),
        }
    }

    /// Records a command that this host has taken.
    pub(crate) fn set(&mut self, slot: Slot, stamp: Stamp, since_us: Micros, entry: Option<Entry>) {
        let mut record = Record::new(slot.clone(), stamp, since_us, entry);
        record.seen.clone_from(&self.seen);
        record.seen.remove(&self.host);
        self.merge(record);
        if self.records.contains_key(&slot) {
            self.timed_here.insert(slot);
        }
        self.forget_old_deletions(since_us);
    }

    /// Puts one record in place of the older half of the deletions, if there are too many.
    ///
    /// This is done only after a command. A host that is just being sent the others' records would
    /// otherwise delete the entries that are still on their way.
    fn forget_old_deletions(&mut self, since_us: Micros) {
        let named =
            || (self.records()).filter(|it| matches!(it.slot, Slot::Message(_) | Slot::Value(_)));
        let deletions = named().filter(|record| record.entry.is_none());
        let mut counts: Vec<_> = deletions.map(|record| record.stamp.count).collect();
        if counts.len() <= MAX_DELETIONS {
            return;
        }
        counts.sort_unstable();
        let horizon = counts[counts.len() - MAX_DELETIONS / 2 - 1];
        // What a host did after it was last heard of is not touched, however old that is by now.
        let up_to = self.seen.iter();
        let mut forgotten = Forgotten {
            up_to: (up_to.map(|(host, &count)| (host.clone(), count.min(horizon)))).collect(),
            except: BTreeMap::new(),
        };
        // The record that this replaces reaches further if old deletions have arrived since.
        let slot = Slot::Forgotten(self.host.clone());
        if let Some(Entry::Forgotten(earlier)) = self.get(&slot).and_then(|it| it.entry.as_ref()) {
            for (host, &count) in &earlier.up_to {
                let up_to = forgotten.up_to.entry(host.clone()).or_default();
                *up_to = count.max(*up_to);
            }
        }
        for record in named().filter(|it| it.entry.is_some() || it.stamp.count > horizon) {
            let position = match &record.slot {
                Slot::Message(id) => self.get(&Slot::Position(PlayerId::Message(id.clone()))),
                _ => None,
            };
            for kept in position.into_iter().chain([record]) {
                forgotten.spare(kept);
            }
        }
        let stamp = self.next_stamp(since_us);
        self.merge(Record::new(
            slot,
            stamp,
            since_us,
            Some(Entry::Forgotten(forgotten)),
        ));
    }

    /// Changes a slot's entry without a new stamp, so that any later command still wins.
    fn revise(&mut self, slot: &Slot, change: impl FnOnce(&mut Record)) {
        if let Some(held) = self.get(slot).filter(|held| held.entry.is_some()) {
            let mut record = Record::clone(held);
            change(&mut record);
            self.merge(record);
        }
    }

    /// Deletes an entry for good.
    pub(crate) fn withdraw(&mut self, slot: &Slot) {
        self.revise(slot, |it| (it.revision, it.entry) = (WITHDRAWN, None));
    }

    /// Deletes an entry whose time is up. Its host can still give it a new time, if it finds that
    /// its clock was wrong.
    pub(crate) fn expire(&mut self, slot: &Slot) {
        self.revise(slot, |record| record.entry = None);
    }

    /// Changes how long a message waits for its turn.
    pub(crate) fn change_wait(&mut self, slot: &Slot, by_us: Micros) {
        self.revise(slot, |record| {
            record.revision = record.revision.saturating_add(1);
            if let Some(Entry::Message(message)) = &mut record.entry {
                message.wait_us = message.wait_us.saturating_add(by_us);
            }
        });
    }

    fn set_since(&mut self, slot: &Slot, since_us: impl FnOnce(Micros) -> Micros) {
        self.revise(slot, |record| {
            record.revision = record.revision.saturating_add(1);
            record.since_us = since_us(record.since_us);
        });
    }

    /// The clock has jumped by `step_us`. The commands that it timed move with it, and so keep the
    /// time that they have left.
    pub(crate) fn follow_clock_step(&mut self, step_us: Micros) {
        for slot in self.timed_here.clone() {
            self.set_since(&slot, |since_us| since_us.saturating_add(step_us));
        }
    }

    /// This host's commands from earlier runs cannot lie after `latest_us`. Any that do were timed
    /// by a clock that was ahead, and begin at `now_us`.
    pub(crate) fn pull_back(&mut self, latest_us: Micros, now_us: Micros) {
        let is_ahead = |record: &&Arc<Record>| {
            record.since_us > latest_us
                && record.entry.is_some()
                && (record.stamp.host == self.host || record.stamp.host.is_empty())
                && !self.timed_here.contains(&record.slot)
        };
        let ahead = self.records().filter(is_ahead).map(|it| it.slot.clone());
        for slot in ahead.collect::<Vec<_>>() {
            self.set_since(&slot, |_| now_us);
        }
    }
}
