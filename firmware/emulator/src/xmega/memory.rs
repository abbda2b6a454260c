//! The memory map, with addresses as in avr-libc's `iox8e5.h`.

use std::ops::Range;

use super::adc::AdcInput;
use super::nvm::{BOOT_START, EEPROM};
use super::register::{AccessError, check_modelled};
use super::status::{Power, Reset};
use super::system::XmegaSystem;
use super::{ports, timer, twi};
use crate::Cause;
use crate::avr::{Family, Machine};

const CCP: u16 = 0x34;
const CLK_CTRL: u16 = 0x40;
const SLEEP_CTRL: u16 = 0x48;
const OSC_CTRL: u16 = 0x50;
const OSC_STATUS: u16 = 0x51;
const DFLLRC32M_CTRL: u16 = 0x60;
const PR: u16 = 0x70;
const RST_STATUS: u16 = 0x78;
const RST_CTRL: u16 = 0x79;
const WDT_CTRL: u16 = 0x80;
const WDT_STATUS: u16 = 0x82;
const PMIC_STATUS: u16 = 0xA0;
const PMIC_CTRL: u16 = 0xA2;
const NVM_CTRLA: u16 = 0x1CB;

const CCP_KEY: u8 = 0xD8;
const SPM_KEY: u8 = 0x9D;
const CCP_CYCLES: u64 = 4;

/// Which peripheral answers at an I/O address, and at what offset.
#[derive(Clone, Copy)]
enum Module {
    Gpior(usize),
    Port(usize, u16),
    PowerReduction(usize),
    Nvm(u16),
    Eeprom(usize),
    Adc(u16),
    Twi(u16),
    Timer(usize, u16),
    Other,
}

impl Module {
    fn at(address: u16) -> Self {
        let index = usize::from(address);
        match address {
            0x00..0x04 => Self::Gpior(index),
            0x10..0x20 if address % 4 < 3 => {
                let offset = [ports::DIR, ports::OUT, ports::IN][index % 4];
                Self::Port((index - 0x10) / 4, offset)
            }
            0x70 | 0x71 | 0x73 | 0x74 => Self::PowerReduction(usize::from(address - PR)),
            0x1C0..0x1D0 => Self::Nvm(address - 0x1C0),
            0x200..0x240 => Self::Adc(address - 0x200),
            0x480..0x490 => Self::Twi(address - 0x480),
            0x600..0x620 => Self::Port(ports::A, address - 0x600),
            0x640..0x660 => Self::Port(ports::C, address - 0x640),
            0x660..0x680 => Self::Port(ports::D, address - 0x660),
            0x7E0..0x800 => Self::Port(ports::R, address - 0x7E0),
            0x800..0x840 => Self::Timer(0, address - 0x800),
            0x840..0x880 => Self::Timer(1, address - 0x840),
            0x940..0x980 => Self::Timer(2, address - 0x940),
            _ if EEPROM.contains(&address) => Self::Eeprom(usize::from(address - EEPROM.start)),
            _ => Self::Other,
        }
    }
}

impl Machine for XmegaSystem {
    const FAMILY: Family = Family::Xmega;
    /// The application section, and the boot section after it.
    const FLASH_WORDS: u16 = 0x2800 / 2;
    const SRAM: Range<u16> = 0x2000..0x2400;

    #[inline]
    fn spend(&mut self, cycles: u8) {
        self.clock.cycle += u64::from(cycles);
    }

    #[inline]
    fn read(&mut self, address: u16) -> Result<u8, Cause> {
        if Self::SRAM.contains(&address) {
            return Ok(self.sram[usize::from(address - Self::SRAM.start)]);
        }
        let result = self.read_io(address);
        result.map_err(|error| to_cause(error, Cause::Read(address)))
    }

    #[inline]
    fn write(&mut self, address: u16, value: u8) -> Result<(), Cause> {
        let unprotected = self.clock.cycle <= std::mem::take(&mut self.io.unprotected_until);
        self.io.spm_until = 0;
        self.polling.note_change();
        if Self::SRAM.contains(&address) {
            self.sram[usize::from(address - Self::SRAM.start)] = value;
            return Ok(());
        }
        let result = self.write_io(address, value, unprotected);
        result.map_err(|error| to_cause(error, Cause::Write { address, value }))
    }

    fn read_program(&mut self, address: u16) -> Result<u8, Cause> {
        self.io.unprotected_until = 0;
        if self.nvm.reads_signature_row() {
            let byte = self
                .board
                .signature(address, self.conditions.factory_codes_are_signed);
            return byte.ok_or(Cause::Misuse("LPM of an unmodelled signature byte"));
        }
        self.nvm.read_flash(address)
    }

    fn write_program(&mut self, pc: u32, address: u16, word: u16) -> Result<(), Cause> {
        if pc < BOOT_START.into() {
            return Err(Cause::Misuse("SPM outside the boot section"));
        }
        if self.clock.cycle > std::mem::take(&mut self.io.spm_until) {
            return Err(Cause::Misuse("SPM outside the CCP window"));
        }
        self.nvm
            .write_flash(address, word, self.page_write_cycles())?;
        self.update();
        Ok(())
    }

    fn sleep(&mut self) -> Result<(), Cause> {
        self.io.unprotected_until = 0;
        self.io.power = match self.io.sleep_control {
            control if control & 1 == 0 => return Ok(()),
            0x01 => Power::Idle,
            0x05 | 0x07 => Power::Down,
            0x0D | 0x0F => Power::Standby,
            _ => return Err(Cause::Misuse("SLEEP in a reserved mode")),
        };
        if self.io.power.stops_peripherals() {
            if self.io.adc.next_event().is_some() {
                return Err(Cause::Misuse("the ADC's clock stops during a conversion"));
            }
            self.update();
        }
        Ok(())
    }

    fn feed_watchdog(&mut self) {
        self.polling.note_change();
        // Its event is then early, which does no harm.
        self.io.watchdog.feed(self.clock.now());
    }

    fn end_interrupt(&mut self) -> Result<(), Cause> {
        self.io.pmic.leave()?;
        self.update();
        Ok(())
    }
}

fn to_cause(error: AccessError, unmodelled: Cause) -> Cause {
    match error {
        AccessError::Unmodelled => unmodelled,
        AccessError::Misuse(what) => Cause::Misuse(what),
    }
}

impl XmegaSystem {
    /// Finds an address's module, and brings it up to the present.
    fn module_at(&mut self, address: u16) -> Result<Module, AccessError> {
        if self.clock.cycle >= self.next_event {
            self.update();
        }
        let module = Module::at(address);
        let reduced = match module {
            Module::Timer(index, _) => {
                self.io.timers[index].advance(self.clock.cycle);
                self.io.is_timer_reduced(index)
            }
            Module::Adc(_) => self.io.is_adc_reduced(),
            Module::Twi(_) => self.io.is_twi_reduced(),
            _ => false,
        };
        if reduced {
            return Err(AccessError::Misuse(
                "access to a peripheral that PR has stopped",
            ));
        }
        Ok(module)
    }

    fn read_io(&mut self, address: u16) -> Result<u8, AccessError> {
        let module = self.module_at(address)?;
        match module {
            Module::Twi(twi::STATUS) => self.polling.is_at_poll = true,
            Module::Timer(index, timer::INTFLAGS) => {
                let change = self.io.timers[index].next_flag();
                self.polling.expect_change(change.unwrap_or(u64::MAX));
            }
            _ => self.polling.note_change(),
        }
        match module {
            Module::Nvm(offset) => self.nvm.read(offset),
            Module::Eeprom(offset) => self.nvm.read_eeprom(offset),
            Module::Gpior(index) => Ok(self.io.gpior[index]),
            Module::Port(index, offset) => {
                let now = self.clock.now();
                self.ports.read((index, offset), &self.board, now)
            }
            Module::PowerReduction(index) => Ok(self.io.reduced[index]),
            Module::Adc(offset) => self.io.adc.read(offset),
            Module::Twi(offset) => self.io.twi.read(offset),
            Module::Timer(index, offset) => self.io.timers[index].read(offset),
            Module::Other => Ok(match address {
                CLK_CTRL => self.clock.source,
                SLEEP_CTRL => self.io.sleep_control,
                OSC_CTRL => self.clock.enabled,
                OSC_STATUS => self.clock.ready(),
                DFLLRC32M_CTRL => self.clock.dfll,
                RST_STATUS => self.reset_flags,
                WDT_CTRL => self.io.watchdog.control,
                WDT_STATUS => self.io.watchdog.is_busy().into(),
                PMIC_STATUS => self.io.pmic.running,
                PMIC_CTRL => self.io.pmic.enabled,
                _ => return Err(AccessError::Unmodelled),
            }),
        }
    }

    fn write_io(&mut self, address: u16, value: u8, unprotected: bool) -> Result<(), AccessError> {
        if matches!(address, CLK_CTRL | RST_CTRL | WDT_CTRL | NVM_CTRLA) && !unprotected {
            return Err(AccessError::Misuse(
                "a protected write outside the CCP window",
            ));
        }
        match self.module_at(address)? {
            Module::Gpior(index) => {
                self.io.gpior[index] = value;
                return Ok(());
            }
            Module::Port(index, offset) => {
                let now = self.clock.now();
                self.ports.write((index, offset), value, &self.board, now)?;
                self.record_lines();
                return Ok(());
            }
            Module::PowerReduction(index) => self.io.reduced[index] = value,
            Module::Nvm(offset) => self.nvm.write(offset, value, self.page_write_cycles())?,
            Module::Eeprom(offset) => self.nvm.load_eeprom_buffer(offset, value)?,
            Module::Adc(offset) => self.write_adc(offset, value)?,
            Module::Twi(offset) => self.io.twi.write(offset, value)?,
            Module::Timer(index, offset) => self.io.timers[index].write(offset, value)?,
            Module::Other => self.write_other(address, value)?,
        }
        self.update();
        Ok(())
    }

    /// The cycles that a page would take to write, from now.
    fn page_write_cycles(&self) -> Range<u64> {
        self.clock.cycle..self.clock.cycle + self.clock.cycles_in(self.conditions.page_write)
    }

    fn write_other(&mut self, address: u16, value: u8) -> Result<(), AccessError> {
        match address {
            CCP if value == CCP_KEY => self.io.unprotected_until = self.clock.cycle + CCP_CYCLES,
            CCP if value == SPM_KEY => self.io.spm_until = self.clock.cycle + CCP_CYCLES,
            CLK_CTRL => {
                self.clock.select(value)?;
                self.update_watchdog();
            }
            SLEEP_CTRL => self.io.sleep_control = check_modelled(value, 0x0F)?,
            OSC_CTRL => self.clock.enable(value)?,
            DFLLRC32M_CTRL => self.clock.enable_dfll(value)?,
            RST_STATUS => self.reset_flags &= !value,
            RST_CTRL if value == 1 => self.pending_reset = Some(Reset::Software),
            WDT_CTRL => {
                self.io.watchdog.configure(value, self.clock.now())?;
                self.update_watchdog();
            }
            PMIC_CTRL => self.io.pmic.enable(value)?,
            _ => return Err(AccessError::Unmodelled),
        }
        Ok(())
    }

    fn write_adc(&mut self, offset: u16, value: u8) -> Result<(), AccessError> {
        let (clock, board) = (&self.clock, &self.board);
        if self.io.adc.write(offset, value, clock.cycle)? {
            let volts = |input| match input {
                AdcInput::Temperature => board.sensor_volts(),
                AdcInput::TenthOfSupply => board.supply_volts / 10.0,
                // Leakage lifts a pin that nothing pulls down.
                AdcInput::Pin(_) if !self.conditions.pulls_during_conversion => board.supply_volts,
                AdcInput::Pin(pin) => self.ports.volts(pin, board, clock.now()),
            };
            self.io.adc.start(clock.cycle, clock.nominal_hz(), volts)?;
        }
        Ok(())
    }
}
