//! The I/O registers in use, under their datasheet names. No crate describes an XMEGA.

#![expect(missing_docs, reason = "the datasheet describes each register")]

use core::arch::asm;
use core::marker::PhantomData;
use core::ptr::with_exposed_provenance_mut;

/// A register of type `T`. The halves of a `u16` pass through one TEMP byte per peripheral, so each
/// peripheral's wide registers must be used at one priority only.
#[derive(Clone, Copy)]
pub struct Io<T>(usize, PhantomData<T>);

impl<T> Io<T> {
    const fn at(address: usize) -> Self {
        Self(address, PhantomData)
    }

    pub const fn address(self) -> usize {
        self.0
    }

    pub fn read(self) -> T {
        // SAFETY: only this file makes an `Io`, always at a register's address.
        unsafe { with_exposed_provenance_mut::<T>(self.0).read_volatile() }
    }

    pub fn write(self, value: T) {
        // SAFETY: as for `read`; and none of these registers can touch RAM.
        unsafe { with_exposed_provenance_mut::<T>(self.0).write_volatile(value) }
    }
}

impl Io<u8> {
    /// Writes a register that is under configuration change protection.
    pub fn write_protected(self, value: u8) {
        // SAFETY: as for `write`. It must follow the key within four cycles, which only one block
        // of assembly can promise.
        unsafe {
            asm!(
                "out {ccp}, {key}",
                "st Z, {value}",
                ccp = const CCP.address(),
                key = in(reg) 0xD8_u8,
                value = in(reg) value,
                in("Z") self.address(),
                options(nostack, preserves_flags),
            );
        }
    }
}

pub const GPIOR0: Io<u8> = Io::at(0x00);
pub const GPIOR1: Io<u8> = Io::at(0x01);
pub const GPIOR2: Io<u8> = Io::at(0x02);
pub const GPIOR3: Io<u8> = Io::at(0x03);

pub const VPORTA_DIR: Io<u8> = Io::at(0x10);
pub const VPORTA_OUT: Io<u8> = Io::at(0x11);
pub const VPORTC_DIR: Io<u8> = Io::at(0x14);
pub const VPORTC_OUT: Io<u8> = Io::at(0x15);
pub const VPORTD_DIR: Io<u8> = Io::at(0x18);
pub const VPORTD_OUT: Io<u8> = Io::at(0x19);
pub const VPORTR_DIR: Io<u8> = Io::at(0x1C);
pub const VPORTR_OUT: Io<u8> = Io::at(0x1D);

pub const CCP: Io<u8> = Io::at(0x34);
pub const CLK_CTRL: Io<u8> = Io::at(0x40);
pub const SLEEP_CTRL: Io<u8> = Io::at(0x48);
pub const OSC_CTRL: Io<u8> = Io::at(0x50);
pub const OSC_STATUS: Io<u8> = Io::at(0x51);
pub const DFLLRC32M_CTRL: Io<u8> = Io::at(0x60);
pub const RST_STATUS: Io<u8> = Io::at(0x78);
pub const RST_CTRL: Io<u8> = Io::at(0x79);
pub const WDT_CTRL: Io<u8> = Io::at(0x80);
pub const WDT_STATUS: Io<u8> = Io::at(0x82);
pub const PMIC_CTRL: Io<u8> = Io::at(0xA2);

pub const NVM_ADDR0: Io<u8> = Io::at(0x1C0);
pub const NVM_ADDR1: Io<u8> = Io::at(0x1C1);
pub const NVM_ADDR2: Io<u8> = Io::at(0x1C2);
pub const NVM_CMD: Io<u8> = Io::at(0x1CA);
pub const NVM_CTRLA: Io<u8> = Io::at(0x1CB);
pub const NVM_STATUS: Io<u8> = Io::at(0x1CF);
/// The first bytes of EEPROM. A write only loads its page buffer.
pub const EEPROM: [Io<u8>; 2] = [Io::at(0x1000), Io::at(0x1001)];

pub const ADC_CTRLA: Io<u8> = Io::at(0x200);
pub const ADC_CTRLB: Io<u8> = Io::at(0x201);
pub const ADC_REFCTRL: Io<u8> = Io::at(0x202);
pub const ADC_PRESCALER: Io<u8> = Io::at(0x204);
pub const ADC_CAL: Io<u8> = Io::at(0x20C);
pub const ADC_CH0_CTRL: Io<u8> = Io::at(0x220);
pub const ADC_CH0_MUXCTRL: Io<u8> = Io::at(0x221);
pub const ADC_CH0_INTCTRL: Io<u8> = Io::at(0x222);
pub const ADC_CH0_INTFLAGS: Io<u8> = Io::at(0x223);
pub const ADC_CH0_RES: Io<i16> = Io::at(0x224);

pub const TWI_CTRL: Io<u8> = Io::at(0x480);
pub const TWI_CTRLA: Io<u8> = Io::at(0x488);
pub const TWI_CTRLB: Io<u8> = Io::at(0x489);
pub const TWI_STATUS: Io<u8> = Io::at(0x48A);
pub const TWI_ADDR: Io<u8> = Io::at(0x48B);
pub const TWI_DATA: Io<u8> = Io::at(0x48C);
pub const TWI_ADDRMASK: Io<u8> = Io::at(0x48D);

pub const fn porta_pinctrl(pin: u8) -> Io<u8> {
    Io::at(0x610 + pin as usize % 8)
}
pub const PORTD_PIN0CTRL: Io<u8> = Io::at(0x670);

pub const TCC4_CTRLA: Io<u8> = Io::at(0x800);
pub const TCC4_INTCTRLA: Io<u8> = Io::at(0x806);
pub const TCC4_INTCTRLB: Io<u8> = Io::at(0x807);
pub const TCC4_INTFLAGS: Io<u8> = Io::at(0x80C);
pub const TCC4_CNT: Io<u16> = Io::at(0x820);
pub const TCC4_PER: Io<u16> = Io::at(0x826);
pub const TCC4_CCA: Io<u16> = Io::at(0x828);
pub const TCC4_CCB: Io<u16> = Io::at(0x82A);
pub const TCC4_CCC: Io<u16> = Io::at(0x82C);
pub const TCC4_PERBUF: Io<u16> = Io::at(0x836);

pub const TCC5_CTRLA: Io<u8> = Io::at(0x840);
pub const TCC5_INTCTRLA: Io<u8> = Io::at(0x846);
pub const TCC5_INTFLAGS: Io<u8> = Io::at(0x84C);
pub const TCC5_CNT: Io<u16> = Io::at(0x860);

pub const TCD5_CTRLA: Io<u8> = Io::at(0x940);
pub const TCD5_INTCTRLA: Io<u8> = Io::at(0x946);
pub const TCD5_INTFLAGS: Io<u8> = Io::at(0x94C);
pub const TCD5_PER: Io<u16> = Io::at(0x966);

/// Interrupt levels, as each peripheral takes them.
pub const LOW: u8 = 1;
pub const MEDIUM: u8 = 2;
pub const HIGH: u8 = 3;

/// A timer's CTRLA.
pub const TIMER_OFF: u8 = 0;
pub const TIMER_DIV1: u8 = 1;
pub const TIMER_DIV64: u8 = 5;

/// A timer's INTFLAGS. Entering the handler may not clear them.
pub const OVFIF: u8 = 0x01;
pub const CCAIF: u8 = 0x10;
pub const CCBIF: u8 = 0x20;
pub const CCCIF: u8 = 0x40;

/// WDT.CTRL. Every write must set `WDT_CHANGE`.
pub const WDT_CHANGE: u8 = 0x01;
pub const WDT_ENABLE: u8 = 0x02;
/// 512 ms, less 30 % at worst, against loops that run every 131 ms or sooner.
pub const WDT_PERIOD: u8 = 6 << 2;

/// The TWI slave's CTRLA: enabled, with flags for data, address and STOP, but no interrupt.
pub const TWI_ON: u8 = 0x3C;

/// CH0.INTFLAGS.
pub const ADC_DONE: u8 = 0x01;
/// The ADC's REFCTRL: 1 V, with the bandgap and the temperature sensor on.
pub const ADC_REFERENCE: u8 = 0x03;

/// Makes the TWI slave answer a second address, or none.
pub fn set_second_address(address: Option<u8>) {
    TWI_ADDRMASK.write(address.map_or(0, |address| address << 1 | 1));
}
