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
    pub(super) wall: SavedTile,
    /// Those that differ from the wall.
    pub(super) tiles: BTreeMap<String, SavedTile>,
    pub(crate) messages: Vec<SavedMessage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedTile {
    pub brightness: Option<Override<Brightness>>,
    pub scan: bool,
    pub adc: bool,
    pub power: Power,
}

impl Default for SavedTile {
    fn default() -> Self {
        Self {
            brightness: None,
            scan: true,
            adc: true,
            power: Power::Awake,
        }
    }
}

/// A value set in place of the layout's. Editing the layout's value ends the override, since
/// whoever edits it expects to see the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Override<T> {
    value: T,
    in_place_of: T,
}

impl<T: Copy + PartialEq> Override<T> {
    pub(super) fn of(value: T, in_layout: T) -> Option<Self> {
        (value != in_layout).then_some(Self {
            value,
            in_place_of: in_layout,
        })
    }

    pub(super) fn resolve(this: Option<Self>, in_layout: T) -> T {
        this.filter(|this| this.in_place_of == in_layout)
            .map_or(in_layout, |this| this.value)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SavedMessage {
    pub cue: Cue,
    /// Since the Unix epoch, so that hosts of one sign resume it in step.
    pub since_us: u64,
}

impl SavedMessage {
    /// Keeps `messages` to those that would be showing, or waiting their turn, for ever.
    pub(crate) fn add_to(self, messages: &mut Vec<Self>) {
        if self.cue == Cue::Playlist {
            messages.clear();
        } else if let Some(slot) = self.open_ended_slot() {
            messages.retain(|older| older.open_ended_slot() != Some(slot));
            messages.push(self);
        }
    }

    /// An open-ended message hides any older one of its priority and zone for good.
    fn open_ended_slot(&self) -> Option<(u8, Option<&str>)> {
        match &self.cue {
            Cue::Message {
                scene,
                duration: None,
                priority,
            } if scene.duration.is_none() => Some((*priority, scene.zone.as_deref())),
            _ => None,
        }
    }
}
