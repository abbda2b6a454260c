//! The I/O registers in use, under their datasheet names, and the board's pins.

use core::ptr::with_exposed_provenance_mut;

/// A register, by the address that IN and OUT take.
#[derive(Clone, Copy)]
pub(super) struct Io(u8);

impl Io {
    pub(super) const fn address(self) -> u8 {
        self.0
    }

    pub(super) fn read(self) -> u8 {
        // SAFETY: only this file makes an `Io`, always at a register's address.
        unsafe { self.pointer().read_volatile() }
    }

    pub(super) fn write(self, value: u8) {
        // SAFETY: as for `read`; and none of these registers can touch memory.
        unsafe { self.pointer().write_volatile(value) }
    }

    /// In the data space, r0 to r31 come first.
    fn pointer(self) -> *mut u8 {
        with_exposed_provenance_mut(0x20 + usize::from(self.0))
    }
}

pub(super) const USICR: Io = Io(0x0D);
pub(super) const USISR: Io = Io(0x0E);
pub(super) const USIDR: Io = Io(0x0F);
pub(super) const PINB: Io = Io(0x16);
pub(super) const DDRB: Io = Io(0x17);
pub(super) const PORTB: Io = Io(0x18);
pub(super) const WDTCR: Io = Io(0x21);
pub(super) const TCNT0: Io = Io(0x32);
pub(super) const TCCR0B: Io = Io(0x33);
pub(super) const TIFR: Io = Io(0x38);

/// Port B.
pub(super) const SDA: u8 = 1 << 0;
pub(super) const SCL: u8 = 1 << 2;
pub(super) const STRIP: u8 = 1 << 3;
pub(super) const UNUSED: u8 = 1 << 1 | 1 << 4;
