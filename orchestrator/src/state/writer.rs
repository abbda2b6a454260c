//! Decides when the state is saved: at once for what a person did, and otherwise at a rate that
//! will not wear out an SD card.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::file::{FilePart, StateFile};
use super::record::{Entry, Micros, Record, Slot};
use super::snapshot::Snapshot;
use crate::content::NEVER;

/// On average, a write of up to `SMALL_WRITE_BYTES` is made at most this often.
const WRITE_INTERVAL: Duration = Duration::from_secs(60);
const SMALL_WRITE_BYTES: u64 = 256 << 10;
/// How many writes may exceed that rate in a burst, so that a person's changes are saved at once.
const WRITE_BURST: u32 = 20;
/// A value that exceeds that rate by more changes than this counts as fast-changing.
const VALUE_BURST: u32 = 3;
/// A message this brief would be over before the machine had started again.
const BRIEF_MESSAGE_US: Micros = 60_000_000;

/// Limits a rate. It holds the uptime at which the whole burst will be available again.
#[derive(Clone, Copy, Debug, Default)]
struct WriteBudget(Duration);

impl WriteBudget {
    fn allows(self, burst: u32, now: Duration) -> bool {
        self.0 <= now + WRITE_INTERVAL * (burst - 1)
    }

    fn add(&mut self, bytes: u64, now: Duration) {
        let units = u32::try_from(bytes.div_ceil(SMALL_WRITE_BYTES)).unwrap_or(u32::MAX);
        self.0 = self.0.max(now) + WRITE_INTERVAL * units.max(1);
    }
}

#[derive(Debug)]
struct PartWriter {
    part: FilePart,
    /// What the file holds; none if it must be overwritten in any case.
    written: Option<Vec<Arc<Record>>>,
    /// Whether a change is waiting that should be saved at once.
    is_pressing: bool,
    pressing_writes: WriteBudget,
    /// Other changes wait for this, so that they leave the burst for those that cannot wait.
    lazy_writes: WriteBudget,
    has_failed: bool,
}

#[derive(Debug)]
pub(crate) struct StateWriter {
    file: StateFile,
    parts: [PartWriter; 2],
    picture_writes: WriteBudget,
    /// The state as it was last offered.
    offered: BTreeMap<Slot, Arc<Record>>,
    value_changes: BTreeMap<Slot, WriteBudget>,
}

impl StateWriter {
    /// `loaded` is what was read from the files. With none, any files are overwritten.
    pub(crate) fn new(file: StateFile, loaded: Option<&Snapshot>) -> Self {
        let nothing = Snapshot::default();
        let part_writer = |part| {
            let known = loaded.or((!file.path_of(part).exists()).then_some(&nothing));
            PartWriter {
                part,
                written: known.map(|state| records_of(state, part)),
                is_pressing: false,
                pressing_writes: WriteBudget::default(),
                lazy_writes: WriteBudget::default(),
                has_failed: false,
            }
        };
        let records = loaded.iter().flat_map(|state| &state.records);
        Self {
            parts: [FilePart::Commands, FilePart::Values].map(part_writer),
            offered: records.map(|it| (it.slot.clone(), it.clone())).collect(),
            picture_writes: WriteBudget::default(),
            value_changes: BTreeMap::new(),
            file,
        }
    }

    /// Whether the last attempt to write either file failed.
    pub(crate) fn is_failing(&self) -> bool {
        self.parts.iter().any(|part| part.has_failed)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.file.0
    }

    /// Writes what is due at the uptime `now`.
    pub(crate) fn poll(&mut self, state: Snapshot, now: Duration) -> io::Result<()> {
        let before = std::mem::take(&mut self.offered);
        for record in &state.records {
            let before = before.get(&record.slot);
            if before != Some(record) && self.is_pressing(record, before.map(Arc::as_ref), now) {
                let part = FilePart::of(&record.slot);
                let parts = self.parts.iter_mut().filter(|it| it.part == part);
                parts.for_each(|part| part.is_pressing = true);
            }
            self.offered.insert(record.slot.clone(), record.clone());
        }
        self.value_changes.retain(|_, budget| budget.0 > now);
        self.save(state, Some(now))
    }

    /// Writes all that is unsaved.
    pub(crate) fn finish(&mut self, state: Snapshot) -> io::Result<()> {
        self.save(state, None)
    }

    fn is_pressing(&mut self, record: &Record, before: Option<&Record>, now: Duration) -> bool {
        match &record.entry {
            // It expired or was covered, which a restart would find again.
            None => before.is_none_or(|before| before.stamp != record.stamp),
            Some(Entry::Position(_) | Entry::Forgotten(_)) => false,
            Some(Entry::Message(message)) => {
                let end_us = message
                    .length_us
                    .map(|it| it.saturating_add(message.wait_us));
                message.is_named() || end_us.is_none_or(|end_us| end_us > BRIEF_MESSAGE_US)
            }
            Some(Entry::Value { .. }) => {
                let changes = self.value_changes.entry(record.slot.clone()).or_default();
                let is_slow = changes.allows(VALUE_BURST, now);
                // A fast value stays fast for as long as it keeps changing.
                changes.add(0, now);
                changes.0 = changes.0.min(now + WRITE_INTERVAL * VALUE_BURST);
                is_slow
            }
            Some(_) => true,
        }
    }

    /// With no time, there is no limit on writing.
    fn save(&mut self, state: Snapshot, now: Option<Duration>) -> io::Result<()> {
        let state = state.lasting();
        let [commands, values] = [0, 1].map(|index| self.save_part(index, &state, now));
        commands.and(values)
    }

    fn save_part(
        &mut self,
        index: usize,
        state: &Snapshot,
        now: Option<Duration>,
    ) -> io::Result<()> {
        let writer = &mut self.parts[index];
        let mut records = records_of(state, writer.part);
        // The last save notes the time, from which a sign with no clock knows what is left.
        let needs_time = now.is_none() && records.iter().any(|it| it.holds().end != NEVER);
        if writer.written.as_ref() == Some(&records) && !needs_time {
            (writer.is_pressing, writer.has_failed) = (false, false);
            return Ok(());
        }
        let allows = |budget: WriteBudget, burst| now.is_none_or(|now| budget.allows(burst, now));
        let is_pressing = writer.is_pressing && allows(writer.pressing_writes, WRITE_BURST);
        if !is_pressing && !allows(writer.lazy_writes, 1) {
            return Ok(());
        }

        // A message whose picture must wait is left out, so that it holds up nothing else.
        let (now, mut outcome) = (now.unwrap_or_default(), Ok(()));
        records.retain(|record| {
            let Some(picture) = record.picture().filter(|it| !self.file.has_picture(it)) else {
                return true;
            };
            allows(self.picture_writes, WRITE_BURST) && {
                let written = self.file.write_picture(picture);
                self.picture_writes
                    .add(*written.as_ref().unwrap_or(&0), now);
                written.map_err(|error| outcome = Err(error)).is_ok()
            }
        });
        if writer.written.as_ref() == Some(&records) && !needs_time {
            writer.has_failed |= outcome.is_err();
            return outcome;
        }
        let part = Snapshot { records, ..*state };
        let written = self.file.write(writer.part, &part);
        let bytes = *written.as_ref().unwrap_or(&0);
        if is_pressing {
            writer.pressing_writes.add(bytes, now);
        }
        writer.lazy_writes = WriteBudget::default();
        writer.lazy_writes.add(bytes, now);
        writer.has_failed = written.is_err() || outcome.is_err();
        written?;
        if writer.part == FilePart::Commands {
            let pictures = part.records.iter().filter_map(|record| record.picture());
            let wanted: BTreeSet<_> = pictures.map(|picture| &*picture.digest).collect();
            self.file.keep_pictures(&wanted);
        }
        (writer.written, writer.is_pressing) = (Some(part.records), false);
        outcome
    }
}

fn records_of(state: &Snapshot, part: FilePart) -> Vec<Arc<Record>> {
    let records = state.records.iter();
    let records = records.filter(|record| FilePart::of(&record.slot) == part);
    records.cloned().collect()
}
