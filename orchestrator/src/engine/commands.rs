//! Turns a command into what it sets in the state.

use super::active_layout::ActiveLayout;
use super::error::CommandError;
use super::policy::Scope;
use crate::command::{Command, Setting};
use crate::content::{ContentError, Cue, Message, PreparedAction};
use crate::layout::Tile;
use crate::state::{Entry, MessageEntry, Override, Record, SettingKind, Slot};
use crate::units::{Brightness, Rates};

/// A command that has been checked, and whose slow work is done.
pub(super) enum StateChange {
    Set(Slot, Option<Entry>),
    Post(Box<(MessageEntry, Message)>),
    /// Half of the rates. The other half is filled in under the lock.
    Rate(Setting),
    /// A step from the brightness of the wall or of the named tile, which is read under the lock.
    BrightnessStep(i8, Option<String>),
}

impl StateChange {
    /// `tiles` are those that the command may name, which may be other hosts' too.
    pub(super) fn prepare(
        command: Command,
        active: &ActiveLayout,
        tiles: &[Tile],
    ) -> Result<Self, CommandError> {
        let setting = |kind, entry, tile: Option<String>| {
            Scope::find(tile.as_deref(), tiles)?;
            Ok(Self::Set(Slot::setting(kind, tile), Some(entry)))
        };
        match command {
            Command::Show(cue) => Ok(Self::of_cue(cue, active)?),
            Command::Pattern { pattern, duration } => {
                let entry = pattern.map(|pattern| Entry::Pattern { pattern, duration });
                Ok(Self::Set(Slot::Pattern, entry))
            }
            Command::Wake { tile } => setting(SettingKind::Power, Entry::Awake, tile),
            Command::Sleep { keep, tile } => {
                let scope = Scope::find(tile.as_deref(), tiles)?;
                keep.map_or(Ok(()), |keep| scope.check_line(keep, tiles))?;
                setting(SettingKind::Power, Entry::Asleep(keep), tile)
            }
            Command::Set { setting: it, tile } => {
                let wall_wide = |name| match Scope::find(tile.as_deref(), tiles)? {
                    Scope::Wall => Ok(()),
                    Scope::Tile(_) => Err(CommandError::WallWide(name)),
                };
                match it {
                    Setting::ScanUs(_) => wall_wide("the scan period").map(|()| Self::Rate(it)),
                    Setting::BlinkMs(_) => wall_wide("the blink period").map(|()| Self::Rate(it)),
                    Setting::Sync(on) => {
                        wall_wide("synchronisation")?;
                        setting(SettingKind::Sync, Entry::Sync(on), None)
                    }
                    Setting::Brightness(value) => setting(
                        SettingKind::Brightness,
                        brightness_entry(value, active),
                        tile,
                    ),
                    Setting::BrightnessStep(step) => {
                        Scope::find(tile.as_deref(), tiles)?;
                        Ok(Self::BrightnessStep(step, tile))
                    }
                    Setting::Scan(on) => setting(SettingKind::Scan, Entry::Scan(on), tile),
                    Setting::Adc(on) => setting(SettingKind::Adc, Entry::Adc(on), tile),
                }
            }
        }
    }

    fn of_cue(cue: Cue, active: &ActiveLayout) -> Result<Self, ContentError> {
        let cue = cue.into_post();
        let prepared = (active.layout.programme).prepare(cue.clone(), &active.surface)?;
        Ok(match (cue, prepared.0) {
            (Cue::Post(spec), PreparedAction::Message(message)) => {
                Self::Post(Box::new((MessageEntry::new(*spec), *message)))
            }
            (
                _,
                PreparedAction::Value {
                    name,
                    data,
                    expires,
                },
            ) => {
                let entry = data.map(|text| Entry::Value { text, expires });
                Self::Set(Slot::Value(name), entry)
            }
            (Cue::Dismiss { id }, _) => Self::Set(Slot::Message(id), None),
            _ => Self::Set(Slot::Playlist, None),
        })
    }
}

pub(super) fn brightness_entry(value: Brightness, active: &ActiveLayout) -> Entry {
    let in_place_of = active.layout.brightness;
    Entry::Brightness(Override { value, in_place_of })
}

/// The entry for the `rates` in force with one of them changed.
pub(super) fn rates_entry(
    change: Setting,
    rates: Rates,
    in_layout: Rates,
) -> Result<Entry, CommandError> {
    let rates = match change {
        Setting::ScanUs(scan_us) => Rates::new(scan_us, rates.blink_ms())?,
        Setting::BlinkMs(blink_ms) => Rates::new(rates.scan_us(), blink_ms)?,
        _ => rates,
    };
    let [value, in_place_of] = [rates, in_layout].map(|it| (it.scan_us(), it.blink_ms()));
    Ok(Entry::Rates(Override { value, in_place_of }))
}

/// Decodes and typesets the message in a record, if it has one.
pub(super) fn prepare_message(
    record: &Record,
    active: &ActiveLayout,
) -> Option<Result<Message, ContentError>> {
    let (Slot::Message(id), Some(entry)) = (&record.slot, record.message()) else {
        return None;
    };
    let prepared = (active.layout.programme).prepare_accepted(entry.spec(), &active.surface);
    Some(prepared.map(|mut message| {
        (message.id, message.order) = (Some(id.clone()), entry.order.into());
        message
    }))
}

/// The event for a setting of the wall or of one of this host's tiles. `rates` are those before it.
pub(super) fn event(
    slot: &Slot,
    entry: Option<&Entry>,
    rates: Rates,
    active: &ActiveLayout,
) -> Option<String> {
    let what = match *entry? {
        Entry::Rates(Override { value, .. }) if value.0 == rates.scan_us() => {
            Setting::BlinkMs(value.1).to_string()
        }
        Entry::Rates(Override { value, .. }) => Setting::ScanUs(value.0).to_string(),
        Entry::Sync(on) => Setting::Sync(on).to_string(),
        Entry::Brightness(Override { value, .. }) => Setting::Brightness(value).to_string(),
        Entry::Scan(on) => Setting::Scan(on).to_string(),
        Entry::Adc(on) => Setting::Adc(on).to_string(),
        Entry::Awake => "wake".to_owned(),
        Entry::Asleep(_) => "sleep".to_owned(),
        _ => return None,
    };
    match slot {
        Slot::Tile(_, name) => {
            let is_here = active.layout.tiles.iter().any(|tile| tile.name == *name);
            is_here.then(|| format!("{name}: {what}"))
        }
        _ => Some(what),
    }
}
