//! Keeps `Cluster::new` working with a `SignControl` that gives no access to its engine, as in 0.1.0,
//! by passing changes of the state on as commands.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use crate::command::{Command, Setting};
use crate::content::{Cue, Nanos};
use crate::remote::SignControl;
use crate::state::{Entry, Record, Slot, Stamp};

#[derive(Debug, Default)]
pub(crate) struct CommandForwarder {
    /// The last stamp that was passed on for each slot.
    forwarded: BTreeMap<Slot, Stamp>,
}

impl CommandForwarder {
    pub(crate) fn forward(&mut self, mut records: Vec<Arc<Record>>, sign: &dyn SignControl) {
        records.sort();
        let before = std::mem::take(&mut self.forwarded);
        // A late command for the whole sign undoes later ones, which must then be given again.
        let mut is_replaying = false;
        for record in records {
            if is_replaying || before.get(&record.slot) != Some(&record.stamp) {
                is_replaying |= matches!(record.slot, Slot::Wall(_) | Slot::Playlist);
                for command in commands(&record) {
                    // The sign refuses those that are for another host's tile.
                    let _ = sign.command_since(command, duration(record.holds().start));
                }
            }
            (self.forwarded).insert(record.slot.clone(), record.stamp.clone());
        }
    }
}

fn duration(time: Nanos) -> Duration {
    Duration::from_nanos(time.try_into().unwrap_or(0))
}

fn commands(record: &Record) -> Vec<Command> {
    let tile = match &record.slot {
        Slot::Tile(_, tile) => Some(tile.clone()),
        _ => None,
    };
    let set = |setting| Command::Set {
        setting,
        tile: tile.clone(),
    };
    let value = |name: &String, value, expires| {
        let name = name.clone();
        Command::Show(Cue::Value {
            name,
            value,
            expires,
        })
    };
    let pattern = |pattern, duration| Command::Pattern { pattern, duration };
    vec![match (&record.slot, record.entry.clone()) {
        // One order or the other passes only through valid pairs.
        (_, Some(Entry::Rates(rates))) => {
            let (scan, blink) = (
                Setting::ScanUs(rates.value.0),
                Setting::BlinkMs(rates.value.1),
            );
            return [scan, blink, scan].map(set).into();
        }
        (_, Some(Entry::Sync(on))) => set(Setting::Sync(on)),
        (_, Some(Entry::Brightness(brightness))) => set(Setting::Brightness(brightness.value)),
        (_, Some(Entry::Scan(on))) => set(Setting::Scan(on)),
        (_, Some(Entry::Adc(on))) => set(Setting::Adc(on)),
        (_, Some(Entry::Awake)) => Command::Wake { tile },
        (_, Some(Entry::Asleep(keep))) => Command::Sleep { keep, tile },
        (
            _,
            Some(Entry::Pattern {
                pattern: it,
                duration,
            }),
        ) => pattern(Some(it), duration),
        (Slot::Pattern, None) => pattern(None, None),
        (Slot::Playlist, _) => Command::Show(Cue::Playlist),
        (_, Some(Entry::Message(message))) => {
            let (mut spec, holds) = (message.spec(), record.holds());
            spec.duration = (message.length_us).map(|_| duration(holds.end - holds.start).into());
            (spec.queue, spec.repeat) = (false, None);
            Command::Show(spec.into())
        }
        (Slot::Message(id), None) => Command::Show(Cue::Dismiss { id: id.clone() }),
        (Slot::Value(name), Some(Entry::Value { text, expires })) if text.is_json() => {
            let (name, json) = (name.clone(), text.text().to_owned());
            Command::Show(Cue::JsonValue {
                name,
                json,
                expires,
            })
        }
        (Slot::Value(name), Some(Entry::Value { text, expires })) => {
            value(name, Some(text.text().to_owned()), expires)
        }
        (Slot::Value(name), None) => value(name, None, None),
        _ => return Vec::new(),
    }]
}
