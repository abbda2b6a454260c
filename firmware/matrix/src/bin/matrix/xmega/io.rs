//! The I/O registers in use, under their datasheet names. No crate describes an XMEGA.

use core::arch::asm;
use core::cell::UnsafeCell;
use core::marker::PhantomData;
use core::ptr::with_exposed_provenance_mut;

/// A register of type `T`. The halves of a `u16` pass through one TEMP byte per peripheral, so each
/// peripheral's wide registers must be used at one priority only.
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

pub(super) const GPIOR0: Io<u8> = Io::at(0x00);
pub(super) const GPIOR1: Io<u8> = Io::at(0x01);
pub(super) const GPIOR2: Io<u8> = Io::at(0x02);
pub(super) const GPIOR3: Io<u8> = Io::at(0x03);

pub(super) const VPORTA_DIR: Io<u8> = Io::at(0x10);
pub(super) const VPORTA_OUT: Io<u8> = Io::at(0x11);
pub(super) const VPORTC_DIR: Io<u8> = Io::at(0x14);
pub(super) const VPORTC_OUT: Io<u8> = Io::at(0x15);
pub(super) const VPORTD_DIR: Io<u8> = Io::at(0x18);
pub(super) const VPORTD_OUT: Io<u8> = Io::at(0x19);
pub(super) const VPORTR_DIR: Io<u8> = Io::at(0x1C);
pub(super) const VPORTR_OUT: Io<u8> = Io::at(0x1D);

pub(super) const CCP: Io<u8> = Io::at(0x34);
pub(super) const CLK_CTRL: Io<u8> = Io::at(0x40);
pub(super) const SLEEP_CTRL: Io<u8> = Io::at(0x48);
pub(super) const OSC_CTRL: Io<u8> = Io::at(0x50);
pub(super) const OSC_STATUS: Io<u8> = Io::at(0x51);
pub(super) const DFLLRC32M_CTRL: Io<u8> = Io::at(0x60);
pub(super) const RST_CTRL: Io<u8> = Io::at(0x79);
pub(super) const WDT_CTRL: Io<u8> = Io::at(0x80);
pub(super) const WDT_STATUS: Io<u8> = Io::at(0x82);
pub(super) const PMIC_CTRL: Io<u8> = Io::at(0xA2);
pub(super) const NVM_CMD: Io<u8> = Io::at(0x1CA);

pub(super) const ADC_CTRLA: Io<u8> = Io::at(0x200);
pub(super) const ADC_CTRLB: Io<u8> = Io::at(0x201);
pub(super) const ADC_REFCTRL: Io<u8> = Io::at(0x202);
pub(super) const ADC_PRESCALER: Io<u8> = Io::at(0x204);
pub(super) const ADC_CAL: Io<u8> = Io::at(0x20C);
pub(super) const ADC_CH0_CTRL: Io<u8> = Io::at(0x220);
pub(super) const ADC_CH0_MUXCTRL: Io<u8> = Io::at(0x221);
pub(super) const ADC_CH0_INTCTRL: Io<u8> = Io::at(0x222);
pub(super) const ADC_CH0_INTFLAGS: Io<u8> = Io::at(0x223);
pub(super) const ADC_CH0_RES: Io<i16> = Io::at(0x224);

pub(super) const TWI_CTRL: Io<u8> = Io::at(0x480);
pub(super) const TWI_CTRLA: Io<u8> = Io::at(0x488);
pub(super) const TWI_CTRLB: Io<u8> = Io::at(0x489);
pub(super) const TWI_STATUS: Io<u8> = Io::at(0x48A);
pub(super) const TWI_ADDR: Io<u8> = Io::at(0x48B);
pub(super) const TWI_DATA: Io<u8> = Io::at(0x48C);
pub(super) const TWI_ADDRMASK: Io<u8> = Io::at(0x48D);

pub(super) const fn porta_pinctrl(pin: u8) -> Io<u8> {
    Io::at(0x610 + pin as usize % 8)
}

pub(super) const TCC4_CTRLA: Io<u8> = Io::at(0x800);
pub(super) const TCC4_INTCTRLA: Io<u8> = Io::at(0x806);
pub(super) const TCC4_INTCTRLB: Io<u8> = Io::at(0x807);
pub(super) const TCC4_INTFLAGS: Io<u8> = Io::at(0x80C);
pub(super) const TCC4_CNT: Io<u16> = Io::at(0x820);
pub(super) const TCC4_PER: Io<u16> = Io::at(0x826);
pub(super) const TCC4_CCC: Io<u16> = Io::at(0x82C);
pub(super) const TCC4_PERBUF: Io<u16> = Io::at(0x836);
pub(super) const TCC4_CCABUF: Io<u16> = Io::at(0x838);
pub(super) const TCC4_CCBBUF: Io<u16> = Io::at(0x83A);
pub(super) const TCC4_CCCBUF: Io<u16> = Io::at(0x83C);

pub(super) const TCC5_CTRLA: Io<u8> = Io::at(0x840);
pub(super) const TCC5_INTCTRLA: Io<u8> = Io::at(0x846);
pub(super) const TCC5_INTFLAGS: Io<u8> = Io::at(0x84C);
pub(super) const TCC5_CNT: Io<u16> = Io::at(0x860);

pub(super) const TCD5_CTRLA: Io<u8> = Io::at(0x940);
pub(super) const TCD5_INTCTRLA: Io<u8> = Io::at(0x946);
pub(super) const TCD5_INTFLAGS: Io<u8> = Io::at(0x94C);
pub(super) const TCD5_PER: Io<u16> = Io::at(0x966);

/// Interrupt levels, as each peripheral takes them.
pub(super) const LOW: u8 = 1;
pub(super) const MEDIUM: u8 = 2;
pub(super) const HIGH: u8 = 3;

/// A timer's CTRLA.
pub(super) const TIMER_OFF: u8 = 0;
pub(super) const TIMER_DIV1: u8 = 1;
pub(super) const TIMER_DIV64: u8 = 5;

/// A timer's INTFLAGS. Entering the handler may not clear them.
pub(super) const OVFIF: u8 = 0x01;
pub(super) const CCAIF: u8 = 0x10;
pub(super) const CCBIF: u8 = 0x20;
pub(super) const CCCIF: u8 = 0x40;
