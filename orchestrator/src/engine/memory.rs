//! What was set while the sign ran, in a form that outlasts a reload or a restart.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::chip::Power;
use crate::content::Cue;
use crate::units::Brightness;

/// The settings and open-ended messages that differ from the layout's.
///
/// Tiles go by name, so it fits a layout that has changed. Its serde form is what the state file holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedState {
    /// The scan and blink periods.
    pub(super) rates: Option<Override<(u16, u16)>>,
    pub(super) wall: TileMemory,
    /// Those that differ from the wall.
    pub(super) tiles: BTreeMap<String, TileMemory>,
    pub(super) messages: Vec<Message>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct TileMemory {
    pub brightness: Option<Override<Brightness>>,
    pub scan: bool,
    pub adc: bool,
    pub power: Power,
}

impl Default for TileMemory {
    fn default() -> Self {
        Self {
            brightness: None,
            scan: true,
            adc: true,
            power: Power::Awake,
        }
    }
}

/// A value in place of the layout's. Whoever then edits the layout's expects to see the result, so
/// that ends it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Override<T> {
    value: T,
    in_place_of: T,
}

impl<T: Copy + PartialEq> Override<T> {
    pub(super) fn of(value: T, layouts: T) -> Option<Self> {
        (value != layouts).then_some(Self {
            value,
            in_place_of: layouts,
        })
    }

    pub(super) fn resolve(this: Option<Self>, layouts: T) -> T {
        this.filter(|this| this.in_place_of == layouts)
            .map_or(layouts, |this| this.value)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Message {
    pub cue: Cue,
    /// Since the Unix epoch, so that hosts of one sign resume it in step.
    pub since_us: u64,
}

/// Keeps `messages` to those that would be showing, or waiting their turn, for ever.
pub(super) fn note(messages: &mut Vec<Message>, message: Message) {
    if message.cue == Cue::Playlist {
        messages.clear();
    } else if let Some(slot) = endless_slot(&message.cue) {
        messages.retain(|older| endless_slot(&older.cue) != Some(slot));
        messages.push(message);
    }
}

/// An open-ended message hides any older one of its priority and zone for good.
fn endless_slot(cue: &Cue) -> Option<(u8, Option<&str>)> {
    match cue {
        Cue::Message {
            scene,
            duration: None,
            priority,
        } if scene.duration.is_none() => Some((*priority, scene.zone.as_deref())),
        _ => None,
    }
}
