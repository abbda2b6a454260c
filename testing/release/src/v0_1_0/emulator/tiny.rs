//! `tilesign_emulator::tiny`

use std::time::Duration;

use tilesign_emulator::i2c::Device;
use tilesign_emulator::tiny::Tiny;
use tilesign_emulator::{Image, ImageError};

use crate::checks::AutoTraits;

implements! { Tiny: Device + AutoTraits }
const _: fn(&Image, f64) -> Result<Tiny, ImageError> = Tiny::new;
const _: fn(&mut Tiny) = Tiny::reset;
const _: fn(&mut Tiny) = Tiny::hang;
const _: fn(&Tiny) -> usize = Tiny::watchdog_resets;
const _: fn(&Tiny) -> usize = Tiny::static_ram;
const _: fn(&Tiny) -> usize = Tiny::deepest_stack;
const _: fn(&mut Tiny) -> Vec<Duration> = Tiny::take_strip_edges;
const _: fn(&mut Tiny) -> Vec<Duration> = Tiny::take_holds;
