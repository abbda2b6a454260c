//! The universal serial interface in its two-wire modes, after section 15 of the datasheet.

use crate::i2c::Wires;

/// USICR: two-wire mode, shifting on SCL's rising edge and counting both, with no interrupts.
const TWO_WIRE: u8 = 0x28;
/// USICR: also hold SCL when the count overflows.
const USIWM0: u8 = 0x10;

/// USISR.
const USISIF: u8 = 0x80;
const USIOIF: u8 = 0x40;
const USIPF: u8 = 0x20;
const USIDC: u8 = 0x10;
const COUNT: u8 = 0x0F;

pub(super) struct Usi {
    control: u8,
    /// USISR, less USIDC.
    status: u8,
    /// USIDR.
    pub(super) data: u8,
    /// The output latch, as it was when SCL rose. It is transparent while SCL is low.
    latched: bool,
    pub(super) wires: Wires,
}

impl Usi {
    pub(super) fn new(wires: Wires) -> Self {
        Self {
            control: 0,
            status: 0,
            data: 0,
            latched: false,
            wires,
        }
    }

    pub(super) fn is_enabled(&self) -> bool {
        self.control != 0
    }

    /// Returns whether the mode is one that is modelled.
    pub(super) fn write_control(&mut self, value: u8) -> bool {
        self.control = value;
        value == 0 || value & !USIWM0 == TWO_WIRE
    }

    pub(super) fn status(&self) -> u8 {
        let collides = (self.data >= 0x80) != self.wires.sda;
        self.status | if collides { USIDC } else { 0 }
    }

    pub(super) fn write_status(&mut self, value: u8) {
        self.status = self.status & !(value | COUNT) | value & COUNT;
    }

    /// What it would do to the wires, if both pins were outputs.
    pub(super) fn outputs(&self) -> Wires {
        let overflow = if self.control & USIWM0 == 0 {
            0
        } else {
            USIOIF
        };
        let holds = self.status & (USISIF | overflow) != 0;
        Wires {
            // A hold begins only once the master has pulled SCL low.
            scl: self.wires.scl || !holds,
            sda: if self.wires.scl {
                self.latched
            } else {
                self.data >= 0x80
            },
        }
    }

    pub(super) fn handle_wires(&mut self, wires: Wires) {
        let before = std::mem::replace(&mut self.wires, wires);
        if !self.is_enabled() {
            return;
        }
        if wires.scl != before.scl {
            if wires.scl {
                self.latched = self.data >= 0x80;
                self.data = self.data << 1 | u8::from(wires.sda);
            }
            let count = (self.status & COUNT) + 1;
            self.status = self.status & !COUNT | count & COUNT;
            self.status |= if count > COUNT { USIOIF } else { 0 };
        } else if wires.scl && wires.sda != before.sda {
            self.status |= if wires.sda { USIPF } else { USISIF };
        }
    }
}
