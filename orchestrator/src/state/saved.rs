//! The state as other programs hold it, whose JSON begins with version 1 of the state file.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::record::{Entry, MessageEntry, Override, Record, SettingKind, Slot, Stamp};
use super::snapshot::Snapshot;
use crate::command::KeptLine;
use crate::content::{Cue, PictureData};
use crate::units::Brightness;

/// What was set while a sign ran: its settings, messages and values.
///
/// Tiles go by name, so it fits a layout that has changed. Its serde form can be stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedState {
    /// The scan and blink periods.
    rates: Option<Override<(u16, u16)>>,
    wall: SavedTile,
    /// Those that differ from the wall.
    tiles: BTreeMap<String, SavedTile>,
    /// Those that have no end.
    messages: Vec<SavedMessage>,
    /// The whole state. Where it is present, the fields above only repeat a part of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    state: Option<Snapshot>,
    /// By digest.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pictures: BTreeMap<String, PictureData>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
struct SavedTile {
    brightness: Option<Override<Brightness>>,
    scan: bool,
    adc: bool,
    power: SavedPower,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SavedPower {
    Awake,
    Asleep(Option<KeptLine>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SavedMessage {
    cue: Cue,
    since_us: i64,
}

impl Default for SavedTile {
    fn default() -> Self {
        Self {
            brightness: None,
            scan: true,
            adc: true,
            power: SavedPower::Awake,
        }
    }
}

impl SavedTile {
    fn take(&mut self, kind: SettingKind, entry: Option<&Entry>) {
        match entry {
            Some(Entry::Brightness(brightness)) => self.brightness = Some(*brightness),
            None if kind == SettingKind::Brightness => self.brightness = None,
            Some(Entry::Scan(scan)) => self.scan = *scan,
            Some(Entry::Adc(adc)) => self.adc = *adc,
            Some(Entry::Awake) => self.power = SavedPower::Awake,
            Some(Entry::Asleep(keep)) => self.power = SavedPower::Asleep(*keep),
            _ => {}
        }
    }

    /// The entries in which it differs from `base`.
    fn changes(self, base: Self) -> impl Iterator<Item = (SettingKind, Option<Entry>)> {
        let power = match self.power {
            SavedPower::Awake => Entry::Awake,
            SavedPower::Asleep(keep) => Entry::Asleep(keep),
        };
        let brightness = self.brightness.map(Entry::Brightness);
        [
            (self.brightness != base.brightness).then_some((SettingKind::Brightness, brightness)),
            (self.scan != base.scan).then_some((SettingKind::Scan, Some(Entry::Scan(self.scan)))),
            (self.adc != base.adc).then_some((SettingKind::Adc, Some(Entry::Adc(self.adc)))),
            (self.power != base.power).then_some((SettingKind::Power, Some(power))),
        ]
        .into_iter()
        .flatten()
    }
}

impl From<Snapshot> for SavedState {
    fn from(snapshot: Snapshot) -> Self {
        let mut saved = Self::default();
        for record in &snapshot.records {
            match (&record.slot, record.entry.as_ref()) {
                (_, Some(Entry::Rates(rates))) => saved.rates = Some(*rates),
                (Slot::Wall(kind), entry) => saved.wall.take(*kind, entry),
                (Slot::Tile(kind, name), entry) => {
                    let tile = saved.tiles.entry(name.clone()).or_insert(saved.wall);
                    tile.take(*kind, entry);
                }
                (_, Some(Entry::Message(message))) if message.length_us.is_none() => {
                    let (cue, since_us) = (message.spec().into(), record.since_us);
                    saved.messages.push(SavedMessage { cue, since_us });
                }
                _ => {}
            }
            let picture = record.picture();
            (saved.pictures)
                .extend(picture.and_then(|it| Some((it.digest.clone(), it.file.clone()?))));
        }
        saved.messages.sort_by_key(|message| message.since_us);
        saved.state = Some(snapshot).filter(|snapshot| !snapshot.records.is_empty());
        saved
    }
}

impl From<SavedState> for Snapshot {
    fn from(mut saved: SavedState) -> Self {
        let Some(mut snapshot) = saved.state.take() else {
            return migrate(saved);
        };
        for fault in snapshot.complete(|digest| saved.pictures.get(digest).cloned()) {
            tracing::warn!("{fault}");
        }
        snapshot
    }
}

/// Version 1 has no stamps. Those made up here are alike on every host, and before any new command.
fn migrate(saved: SavedState) -> Snapshot {
    let stamp = |count| Stamp {
        count,
        host: String::new(),
    };
    let rates = (saved.rates).map(|rates| (SettingKind::Rates, Some(Entry::Rates(rates))));
    let mut records = Vec::new();
    for (kind, entry) in saved.wall.changes(SavedTile::default()).chain(rates) {
        records.push(Record::new(Slot::Wall(kind), stamp(1), 0, entry));
    }
    for (name, tile) in saved.tiles {
        for (kind, entry) in tile.changes(saved.wall) {
            let slot = Slot::Tile(kind, name.clone());
            records.push(Record::new(slot, stamp(2), 0, entry));
        }
    }
    let mut count = 0;
    for SavedMessage { cue, since_us } in saved.messages {
        if let Cue::Post(spec) = cue.into_post() {
            count = u64::try_from(since_us).unwrap_or(0).max(count + 1);
            let mut message = MessageEntry::new(*spec);
            message.order = count;
            let (slot, entry) = (stamp(count).message_id(), Entry::Message(message.into()));
            records.push(Record::new(
                Slot::Message(slot),
                stamp(count),
                since_us,
                Some(entry),
            ));
        }
    }
    Snapshot {
        saved_us: records.iter().map(|it| it.since_us).max().unwrap_or(0),
        records: records.into_iter().map(Arc::new).collect(),
        has_peers: false,
    }
}
