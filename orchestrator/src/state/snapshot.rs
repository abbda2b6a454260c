//! A copy of the state, to be saved or restored.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::record::{Micros, Record, SettingKind, Slot};
use crate::content::PictureData;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    /// The state's time when it was taken.
    pub saved_us: Micros,
    pub records: Vec<Arc<Record>>,
    /// Whether other hosts may hold copies of the state.
    #[serde(skip)]
    pub has_peers: bool,
}

/// Two snapshots of a state that has not changed are equal.
impl PartialEq for Snapshot {
    fn eq(&self, other: &Self) -> bool {
        self.records == other.records
    }
}

impl Snapshot {
    /// What must outlast a restart. On a sign with one host, no other copy can bring back what has
    /// been deleted, and a restart ends the aids to testing: a pattern, and `sync off`.
    pub(crate) fn lasting(mut self) -> Self {
        self.records.retain(|record| match record.slot {
            _ if self.has_peers => true,
            Slot::Wall(SettingKind::Sync) | Slot::Pattern | Slot::Forgotten(_) => false,
            // A tile's deleted setting says that it does not follow the wall's.
            Slot::Tile(..) => true,
            _ => record.entry.is_some(),
        });
        self
    }

    /// Checks records that were read from JSON, and gives them their pictures. Returns why each of
    /// those that are left out cannot be used.
    pub(super) fn complete(&mut self, find: impl Fn(&str) -> Option<PictureData>) -> Vec<String> {
        let mut faults = Vec::new();
        for record in std::mem::take(&mut self.records) {
            let slot = record.slot.to_string();
            let held = |digest: &str| {
                let mut pictures = self.records.iter().filter_map(|record| record.picture());
                pictures.find(|it| it.digest == digest)?.file.clone()
            };
            match Arc::unwrap_or_clone(record).complete(|it| held(it).or_else(|| find(it))) {
                Ok(record) => self.records.push(Arc::new(record)),
                Err(reason) => faults.push(format!("cannot restore {slot}: {reason}")),
            }
        }
        faults
    }
}
