//! The I/O registers in use, under their datasheet names.

use core::marker::PhantomData;
use core::ptr::with_exposed_provenance_mut;

/// A register of type `T`, by its address in the data space.
#[derive(Clone, Copy)]
pub(super) struct Io<T>(usize, PhantomData<T>);

impl<T> Io<T> {
    const fn at(address: usize) -> Self {
        Self(address, PhantomData)
    }

    pub(super) const fn address(self) -> usize {
        self.0
    }

    pub(super) fn read(self) -> T {
        // SAFETY: only this file makes an `Io`, always at a register's address.
        unsafe { with_exposed_provenance_mut::<T>(self.0).read_volatile() }
    }

    pub(super) fn write(self, value: T) {
        // SAFETY: as for `read`; and none of these registers can touch memory.
        unsafe { with_exposed_provenance_mut::<T>(self.0).write_volatile(value) }
    }
}

/// A register's address in the data space, minus the address that OUT and SBI take.
pub(super) const OFFSET: usize = 0x20;

pub(super) const PINB: Io<u8> = Io::at(0x23);
pub(super) const DDRB: Io<u8> = Io::at(0x24);
pub(super) const PORTB: Io<u8> = Io::at(0x25);
pub(super) const DDRC: Io<u8> = Io::at(0x27);
pub(super) const PORTC: Io<u8> = Io::at(0x28);
pub(super) const DDRD: Io<u8> = Io::at(0x2A);
pub(super) const PORTD: Io<u8> = Io::at(0x2B);
pub(super) const SPCR: Io<u8> = Io::at(0x4C);
pub(super) const SPSR: Io<u8> = Io::at(0x4D);
pub(super) const SPDR: Io<u8> = Io::at(0x4E);
pub(super) const WDTCSR: Io<u8> = Io::at(0x60);
pub(super) const PCICR: Io<u8> = Io::at(0x68);
pub(super) const PCMSK0: Io<u8> = Io::at(0x6B);
pub(super) const TCCR1B: Io<u8> = Io::at(0x81);
/// Its halves pass through one TEMP byte, so only the main loop may read it.
pub(super) const TCNT1: Io<u16> = Io::at(0x84);
