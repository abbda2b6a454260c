//! What one slot of the state holds.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::ops::Range;
use std::sync::OnceLock;

use ring::digest::{SHA256, digest};
use serde::{Deserialize, Serialize};

use crate::command::{KeptLine, Pattern};
use crate::content::{
    MessageSpec, NEVER, Nanos, Period, PictureData, PlayerId, ValueData, check_value, nanos,
};
use crate::units::Brightness;

/// Microseconds, which JSON's numbers hold exactly. An instant is counted from the Unix epoch.
pub(crate) type Micros = i64;

pub(crate) fn to_micros(time: Nanos) -> Micros {
    Micros::try_from(time.div_euclid(1000)).unwrap_or(Micros::MAX)
}

pub(crate) fn from_micros(time: Micros) -> Nanos {
    Nanos::from(time) * 1000
}

/// Puts all commands in one order, which is the same on every host.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Stamp {
    /// Above that of every command that its host knew of, whatever the clocks say.
    pub count: u64,
    /// Empty on a sign with one host.
    pub host: String,
}

impl Stamp {
    /// The id of a message that was given none. No chosen id begins with `@`.
    pub(crate) fn message_id(&self) -> String {
        match &*self.host {
            "" => format!("@{:x}", self.count),
            host => format!("@{:x}-{host}", self.count),
        }
    }
}

/// For each host, the count of one of its stamps.
pub(super) type HostCounts = BTreeMap<String, u64>;

/// One thing that can be set.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Slot {
    /// A setting of the whole wall. It deletes the earlier ones of single tiles.
    Wall(SettingKind),
    /// A setting of the named tile.
    Tile(SettingKind, String),
    Pattern,
    /// The last return to the playlist. It deletes every earlier message and pattern.
    Playlist,
    Message(String),
    Value(String),
    /// Where a player has got to, which depends on the values that it has shown.
    Position(PlayerId),
    /// Stands for the old deletions that the named host has let go. It sorts last.
    Forgotten(String),
}

impl Slot {
    /// With no tile, the wall's.
    pub(crate) fn setting(kind: SettingKind, tile: Option<String>) -> Self {
        tile.map_or(Self::Wall(kind), |tile| Self::Tile(kind, tile))
    }
}

/// No two slots have the same name.
impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wall(kind) => write!(f, "{}", kind.name()),
            Self::Tile(kind, tile) => write!(f, "{}.{tile}", kind.name()),
            Self::Pattern => write!(f, "pattern"),
            Self::Playlist => write!(f, "playlist"),
            Self::Message(id) => write!(f, "message.{id}"),
            Self::Value(name) => write!(f, "value.{name}"),
            Self::Position(PlayerId::Zone(zone)) => write!(f, "position.zone.{zone}"),
            Self::Position(PlayerId::Message(id)) => write!(f, "position.message.{id}"),
            Self::Forgotten(host) => write!(f, "forgotten.{host}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SettingKind {
    /// The scan and blink periods share a slot, since not every pair of them is valid.
    Rates,
    Sync,
    Brightness,
    Scan,
    Adc,
    Power,
}

impl SettingKind {
    const fn name(self) -> &'static str {
        match self {
            Self::Rates => "rates",
            Self::Sync => "sync",
            Self::Brightness => "brightness",
            Self::Scan => "scan",
            Self::Adc => "adc",
            Self::Power => "power",
        }
    }
}

/// What a slot is set to.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Entry {
    /// The scan period in microseconds, and the blink period in milliseconds.
    Rates(Override<(u16, u16)>),
    Sync(bool),
    Brightness(Override<Brightness>),
    Scan(bool),
    Adc(bool),
    Awake,
    Asleep(Option<KeptLine>),
    Pattern {
        pattern: Pattern,
        duration: Option<Period>,
    },
    Message(Box<MessageEntry>),
    Value {
        text: ValueData,
        expires: Option<Period>,
    },
    /// A player's offset in nanoseconds.
    Position(i64),
    Forgotten(Forgotten),
}

/// A setting in place of the layout's. Editing the layout's own ends it, since whoever edits that
/// expects to see the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Override<T> {
    pub value: T,
    pub in_place_of: T,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MessageEntry {
    /// Its picture has been taken out.
    spec: MessageSpec,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<StoredPicture>,
    /// Among messages of one priority, the highest shows.
    pub order: u64,
    /// From the command to the message's turn.
    pub wait_us: Micros,
    /// Worked out once by the host that took the command, since a pass depends on the values.
    pub length_us: Option<Micros>,
}

/// A picture file. JSON holds only its digest, and its bytes travel and are stored beside that.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct StoredPicture {
    pub digest: String,
    #[serde(skip)]
    pub file: Option<PictureData>,
}

fn digest_of(file: &PictureData) -> String {
    let mut hex = String::new();
    for byte in &digest(&SHA256, file.bytes()).as_ref()[..16] {
        let _ = write!(hex, "{byte:02x}");
    }
    hex
}

impl MessageEntry {
    /// It reads the whole picture, so it is not for the render thread.
    pub(crate) fn new(mut spec: MessageSpec) -> Self {
        let picture = spec.scene.image.take().map(|file| StoredPicture {
            digest: digest_of(&file),
            file: Some(file),
        });
        Self {
            spec,
            picture,
            order: 0,
            wait_us: 0,
            length_us: None,
        }
    }

    /// The message as it was sent.
    pub(crate) fn spec(&self) -> MessageSpec {
        let mut spec = self.spec.clone();
        spec.scene.image = self.picture.as_ref().and_then(|it| it.file.clone());
        spec
    }

    pub(super) const fn is_named(&self) -> bool {
        self.spec.id.is_some()
    }
}

/// Deletes every message, value and position up to a stamp of each host, but for those listed.
/// One of these takes the place of many deletions, and keeps out what they kept out.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Forgotten {
    pub(super) up_to: HostCounts,
    /// The slots that were still in use, by name, and the stamp that each held. Later records for
    /// them are spared too, as one may be a deletion that this host had yet to hear of.
    pub(super) except: BTreeMap<String, Stamp>,
}

impl Forgotten {
    pub(super) fn deletes(&self, slot: &Slot, stamp: &Stamp) -> bool {
        self.reaches(stamp) && (self.except.get(&slot.to_string())).is_none_or(|kept| stamp < kept)
    }

    pub(super) fn spare(&mut self, Record { slot, stamp, .. }: &Record) {
        // Any later record has at least this count, so none is in reach if this is above them all.
        if self.up_to.values().any(|&count| stamp.count <= count) {
            self.except.insert(slot.to_string(), stamp.clone());
        }
    }

    fn reaches(&self, stamp: &Stamp) -> bool {
        (self.up_to.get(&stamp.host)).is_some_and(|&count| stamp.count <= count)
    }
}

/// A slot's contents. Records compare by which of them is the later.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub slot: Slot,
    pub stamp: Stamp,
    /// Counts the changes since the command, such as a new time after the clock was set.
    #[serde(default)]
    pub(super) revision: u32,
    /// When the command took effect.
    pub since_us: Micros,
    /// None is a deletion.
    pub entry: Option<Entry>,
    /// The latest stamps that its host knew of the others, and so what it may have replaced.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) seen: HostCounts,
    #[serde(skip)]
    digest: OnceLock<u64>,
}

/// A copy is made in order to be changed, so it does not keep the digest.
impl Clone for Record {
    fn clone(&self) -> Self {
        Self {
            revision: self.revision,
            seen: self.seen.clone(),
            ..Self::new(
                self.slot.clone(),
                self.stamp.clone(),
                self.since_us,
                self.entry.clone(),
            )
        }
    }
}

impl Record {
    pub(super) fn new(slot: Slot, stamp: Stamp, since_us: Micros, entry: Option<Entry>) -> Self {
        Self {
            slot,
            stamp,
            revision: 0,
            since_us,
            entry,
            seen: HostCounts::new(),
            digest: OnceLock::new(),
        }
    }

    /// Differs between any two records that differ.
    pub(crate) fn digest(&self) -> u64 {
        *self.digest.get_or_init(|| {
            let hash = digest(&SHA256, &self.to_json());
            u64::from_le_bytes(hash.as_ref().first_chunk().copied().unwrap_or_default())
        })
    }

    /// On one line, and without the bytes of a picture.
    pub(crate) fn to_json(&self) -> Vec<u8> {
        // Only a map whose keys are not strings can fail, and a record has none.
        serde_json::to_vec(self).unwrap_or_default()
    }

    pub(crate) fn message(&self) -> Option<&MessageEntry> {
        match &self.entry {
            Some(Entry::Message(message)) => Some(message),
            _ => None,
        }
    }

    pub(crate) fn picture(&self) -> Option<&StoredPicture> {
        self.message()?.picture.as_ref()
    }

    pub(super) fn picture_mut(&mut self) -> Option<&mut StoredPicture> {
        match &mut self.entry {
            Some(Entry::Message(message)) => message.picture.as_mut(),
            _ => None,
        }
    }

    /// Checks a record that was read from JSON, and gives it the file of the picture that it names.
    pub(crate) fn complete(
        mut self,
        find_picture: impl FnOnce(&str) -> Option<PictureData>,
    ) -> Result<Self, String> {
        match (&self.slot, &self.entry) {
            (Slot::Value(name), Some(Entry::Value { text, .. })) => {
                check_value(name, Some(text)).map_err(|error| error.to_string())?;
            }
            (Slot::Message(_), Some(Entry::Message(_))) | (_, None) => {}
            (Slot::Value(_) | Slot::Message(_), _) | (_, Some(Entry::Message(_))) => {
                return Err("its entry does not fit its slot".into());
            }
            _ => {}
        }
        if let Some(picture) = self.picture_mut() {
            // The digest becomes a file's name.
            let is_digest = picture.digest.bytes().all(|it| it.is_ascii_hexdigit());
            let file = is_digest.then(|| find_picture(&picture.digest)).flatten();
            let file = file.filter(|file| digest_of(file) == picture.digest);
            picture.file = Some(file.ok_or("its picture is missing or damaged")?);
        }
        Ok(self)
    }

    /// The time during which its entry is in force.
    pub(crate) fn holds(&self) -> Range<Nanos> {
        let (wait, length) = match &self.entry {
            Some(Entry::Message(message)) => (message.wait_us, message.length_us.map(from_micros)),
            Some(Entry::Pattern { duration: time, .. } | Entry::Value { expires: time, .. }) => {
                (0, time.map(|time| nanos(time.get())))
            }
            _ => (0, None),
        };
        let start = from_micros(self.since_us) + from_micros(wait);
        start..length.map_or(NEVER, |length| start + length)
    }
}

impl Ord for Record {
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        let version = |record: &Self| (record.revision, record.entry.is_none());
        // Two hosts can revise a record at once, and a host that lost its disk can repeat a stamp.
        (self.stamp.cmp(&other.stamp))
            .then_with(|| version(self).cmp(&version(other)))
            .then_with(|| self.digest().cmp(&other.digest()))
    }
}

impl PartialOrd for Record {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Record {}
