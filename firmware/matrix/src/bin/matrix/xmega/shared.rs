//! Variables and flags that pass between priorities.

use core::arch::asm;
use core::cell::UnsafeCell;

use tilesign_xmega::io::GPIOR0;

/// RAM that priorities share. An atomic type would disable interrupts round each access.
#[repr(transparent)]
pub(super) struct Volatile<T>(UnsafeCell<T>);

// SAFETY: there is one core, and a byte is loaded or stored by one instruction.
unsafe impl Sync for Volatile<u8> {}
// SAFETY: a word could tear, but any two bytes are a `u16`.
unsafe impl Sync for Volatile<u16> {}

impl<T: Copy> Volatile<T> {
    pub(super) const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    pub(super) fn get(&self) -> T {
        // SAFETY: see `Sync`.
        unsafe { self.0.get().read_volatile() }
    }

    pub(super) fn set(&self, value: T) {
        // SAFETY: see `Sync`.
        unsafe { self.0.get().write_volatile(value) }
    }
}

/// The bits of GPIOR0, each of which one instruction can set, clear or test.
#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// No byte has followed the address. In a read, RXACK is then left over from the last.
    FirstByte,
    /// The next byte is the high one of a word.
    Halfway,
    /// The staged word may not reflect every bus event.
    Stale,
    /// An event has been queued since the queue was last looked at.
    Queued,
    /// The chip has been addressed and has seen no STOP.
    InTransfer,
    /// The next row is due to be staged.
    RowDue,
    /// The chip is in low-power mode, so the main loop must be told when it is addressed.
    Asleep,
    /// The ADC has a result.
    Converted,
}

#[expect(
    clippy::inline_always,
    reason = "only a constant bit makes one atomic instruction"
)]
impl Flag {
    #[inline(always)]
    pub(super) fn set(self) {
        self.change::<true>();
    }

    #[inline(always)]
    pub(super) fn clear(self) {
        self.change::<false>();
    }

    #[inline(always)]
    pub(super) fn is_set(self) -> bool {
        GPIOR0.read() & 1 << self as u8 != 0
    }

    #[inline(always)]
    pub(super) fn take(self) -> bool {
        let set = self.is_set();
        if set {
            self.clear();
        }
        set
    }

    #[inline(always)]
    fn change<const SET: bool>(self) {
        match self as u8 {
            0 => change_bit::<0, SET>(),
            1 => change_bit::<1, SET>(),
            2 => change_bit::<2, SET>(),
            3 => change_bit::<3, SET>(),
            4 => change_bit::<4, SET>(),
            5 => change_bit::<5, SET>(),
            6 => change_bit::<6, SET>(),
            _ => change_bit::<7, SET>(),
        }
    }
}

fn change_bit<const BIT: u8, const SET: bool>() {
    // SAFETY: changes one bit of GPIOR0, which has no function in hardware.
    unsafe {
        if SET {
            asm!("sbi 0, {}", const BIT, options(nostack, preserves_flags));
        } else {
            asm!("cbi 0, {}", const BIT, options(nostack, preserves_flags));
        }
    }
}
