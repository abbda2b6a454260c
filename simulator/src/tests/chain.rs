use std::mem;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use parking_lot::Mutex;
use tilesign_orchestrator::address::Route;
use tilesign_orchestrator::bus::SpiBus;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::time::{Clock, ManualClock};

use crate::Lateness;
use crate::chip::{Chip, Model, SpiModel};
use crate::time::Nanos;
use crate::wire::{Handle, Wire};

/// Eight bits that are latched as the select rises.
#[derive(Default)]
struct ShiftRegister {
    shifting: u8,
    latched: u8,
}

impl Model for ShiftRegister {
    fn advance(&mut self, _: Nanos) {}
    fn set_power(&mut self, _: bool) {}
    fn draw(&self, _: &mut Canvas) {}
    fn flip_bit(&mut self, _: u8, _: u8) {}
    fn flip_any_bit(&mut self, _: &mut Rng) {}

    fn light(&mut self) -> u8 {
        0
    }

    fn register(&mut self, _: u8) -> Option<u16> {
        Some(self.latched.into())
    }
}

impl SpiModel for ShiftRegister {
    fn select(&mut self, _: Nanos) {}

    fn exchange(&mut self, _: Nanos, byte: u8) -> u8 {
        mem::replace(&mut self.shifting, byte)
    }

    fn release(&mut self, _: Nanos) {
        self.latched = self.shifting;
    }
}

#[test]
fn the_first_byte_of_a_frame_goes_furthest_and_each_takes_its_gap() {
    let mut wire = Wire::new("chain".into(), Lateness::NONE, Rng::with_seed(0));
    let mut tile = super::layout().tiles.remove(0);
    for position in [2, 0, 1] {
        tile.route = Route::Spi { position };
        wire.attach(&tile, Chip::Spi(Box::<ShiftRegister>::default()));
    }
    let (wire, clock) = (Arc::new(Mutex::new(wire)), Arc::new(ManualClock::default()));
    let mut chain = Handle::open(&wire, 1_000_000, clock.clone()).unwrap();
    chain
        .send(&[12, 11, 10], Duration::from_micros(64))
        .unwrap();

    let nodes = &mut wire.lock().nodes;
    let latched = nodes.iter_mut().map(|node| node.chip.model().register(0));
    assert_eq!(latched.flatten().collect::<Vec<_>>(), [12, 10, 11]);
    assert_eq!(clock.now().uptime, Duration::from_micros(3 * (8 + 64)));
}
