//! `tilesign_emulator::leds`

use std::fmt::Debug;
use std::ops::Range;
use std::time::Duration;

use tilesign_emulator::leds::{Active, Lines, Recording};

use crate::checks::AutoTraits;

closed_enum! { Active { Low = 0, High = 1 } }
implements! { Active: Copy + Debug + Eq + AutoTraits }

closed_struct! { Lines { rows: u8, columns: u16 } }
implements! { Lines: Copy + Debug + Default + Eq + AutoTraits }
const _: fn(Lines, usize, usize) -> bool = Lines::light;

implements! { Recording: Clone + Debug + Default + AutoTraits }
const _: fn(&Recording) -> Range<Duration> = Recording::span;
fn recording_states(it: &Recording) -> impl Iterator<Item = (Range<Duration>, Lines)> {
    Recording::states(it)
}
const _: fn(&Recording, Range<Duration>) -> Recording = Recording::during;
fn recording_pulses(it: &Recording, condition: impl Fn(Lines) -> bool) -> Vec<Range<Duration>> {
    Recording::pulses(it, condition)
}
fn recording_onsets(it: &Recording, condition: impl Fn(Lines) -> bool) -> Vec<Duration> {
    Recording::onsets(it, condition)
}
const _: fn(&Recording, usize, usize) -> Duration = Recording::lit_time;
const _: fn(&Recording) -> Vec<Recording> = Recording::scans;
