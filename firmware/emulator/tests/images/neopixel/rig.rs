//! Two boards on a bus. Every update is held to the strip's timing, and every rig to the budgets.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use fastrand::Rng;
use tilesign_emulator::i2c::Bus;
use tilesign_emulator::tiny::Tiny;

use super::strip::{self, Update};
use crate::rig::{linked_image, ms};

/// The addresses of the default image, with 16 LEDs, and of the one with 84.
pub(super) const SHORT: u8 = 0x40;
pub(super) const LONG: u8 = 0x41;

/// Longer than start-up, and than any update with its latch.
pub(super) const SETTLE: Duration = ms(5);

const STATIC_BUDGET_BYTES: usize = 448;
const STACK_BUDGET_BYTES: usize = 64;

pub(super) struct NeopixelRig {
    pub(super) bus: Bus<Tiny>,
    pub(super) expected_watchdog_resets: usize,
}

impl NeopixelRig {
    /// Started, and with the updates of power-on taken.
    pub(super) fn new(clock_hz: u32) -> Self {
        Self::with_clock_error(clock_hz, 0.0)
    }

    pub(super) fn with_clock_error(clock_hz: u32, clock_error: f64) -> Self {
        let chip = |name| Tiny::new(&linked_image(name), clock_error).unwrap();
        let chips = vec![chip("neopixel"), chip("neopixel-0x41-84-leds")];
        let mut rig = Self {
            bus: Bus::new(clock_hz, chips),
            expected_watchdog_resets: 0,
        };
        assert_eq!(rig.shown(SHORT), [[0; 48]], "power-on clears the strip");
        assert_eq!(rig.shown(LONG), [[0; 252]], "power-on clears the strip");
        rig
    }

    pub(super) fn chip(&mut self, address: u8) -> &mut Tiny {
        &mut self.bus.devices[usize::from(address - SHORT)]
    }

    pub(super) fn write(&mut self, address: u8, register: u8, values: &[u8]) {
        let bytes = [&[register], values].concat();
        self.bus.write(address, &bytes).unwrap();
    }

    pub(super) fn read(&mut self, address: u8, register: u8, count: usize) -> Vec<u8> {
        let mut values = vec![0; count];
        let read = self.bus.write_read(address, &[register], &mut values);
        read.map(|()| values).unwrap()
    }

    /// Lets the strips go quiet, and returns what one has been sent since the last call.
    pub(super) fn updates(&mut self, address: u8) -> Vec<Update> {
        self.bus.wait(SETTLE).unwrap();
        strip::decode(&self.chip(address).take_strip_edges())
    }

    /// The bytes of its [`updates`](Self::updates).
    pub(super) fn shown(&mut self, address: u8) -> Vec<Vec<u8>> {
        let updates = self.updates(address).into_iter();
        updates.map(|update| update.bytes).collect()
    }
}

impl Drop for NeopixelRig {
    fn drop(&mut self) {
        static DEEPEST: AtomicUsize = AtomicUsize::new(0);
        if std::thread::panicking() {
            return;
        }
        let resets = self.bus.devices.iter().map(Tiny::watchdog_resets);
        assert_eq!(resets.sum::<usize>(), self.expected_watchdog_resets);
        let chip = self.chip(LONG);
        let (statics, stack) = (chip.static_ram(), chip.deepest_stack());
        assert!(statics <= STATIC_BUDGET_BYTES && stack <= STACK_BUDGET_BYTES);
        if DEEPEST.fetch_max(stack, Ordering::Relaxed) < stack {
            println!(
                "budget: 84 LEDs take {statics} bytes of statics, and so far {stack} of stack"
            );
        }
    }
}

pub(super) fn noise(seed: u64, count: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| rng.u8(..)).collect()
}
