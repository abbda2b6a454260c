//! The ATxmega8E5, with the peripherals that a matrix driver needs.

mod adc;
mod board;
mod clock;
mod conditions;
mod memory;
mod nvm;
mod pmic;
mod polling;
mod ports;
mod register;
mod status;
mod system;
mod timer;
mod twi;
mod watchdog;

use std::time::Duration;

pub use self::board::{Board, RowLoad, Sensor};
pub use self::conditions::Conditions;
use self::nvm::BOOT_START;
pub use self::status::{Hold, Power, Reset};
use self::system::{SRAM_BYTES, XmegaSystem};
use crate::avr::{Cpu, Machine, Program};
use crate::i2c::{Device, Wires};
use crate::leds::Recording;
use crate::{Cause, Fault, Image, ImageError};

/// What waking costs beyond the wake time. The datasheet says four and the manual five.
const WAKE_CYCLES: u64 = 5;

/// A fault to inject, which lasts until the next reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hang {
    /// The main program stops where it is, and handlers still run.
    MainLoop,
    /// No instruction runs.
    Everything,
}

/// A chip running an image, from power-on at time zero.
pub struct Xmega {
    cpu: Cpu,
    program: Program,
    system: XmegaSystem,
    /// The time that it was last asked to run to.
    time: Duration,
    hang: Option<Hang>,
    power_cut: Option<Duration>,
    /// Whether it has started in the boot section, and has yet to jump to address 0.
    is_in_loader: bool,
    resets: Vec<Reset>,
    lowest_sp: u16,
    sleeping_cycles: u64,
}

impl Xmega {
    /// Programs a chip and powers it on.
    pub fn new(image: &Image, board: Board) -> Result<Self, ImageError> {
        Self::with_conditions(image, board, Conditions::default())
    }

    /// The same, in other than the default conditions.
    pub fn with_conditions(
        image: &Image,
        board: Board,
        conditions: Conditions,
    ) -> Result<Self, ImageError> {
        if image.flash().len() > usize::from(XmegaSystem::FLASH_WORDS) * 2 {
            return Err(ImageError::TooLarge(image.flash().len()));
        }
        let mut chip = Self {
            cpu: Cpu::reset::<XmegaSystem>(),
            program: Program::decode(image, XmegaSystem::FAMILY),
            system: XmegaSystem::new(image.clone(), board, conditions),
            time: Duration::ZERO,
            hang: None,
            power_cut: None,
            is_in_loader: false,
            resets: Vec::new(),
            lowest_sp: u16::MAX,
            sleeping_cycles: 0,
        };
        chip.reset_cpu();
        Ok(chip)
    }

    /// Changes how fast its clock runs: 0.01 is 1 % fast.
    pub fn set_clock_error(&mut self, error: f64) {
        self.system.clock.set_error(error);
        self.system.update_watchdog();
    }

    /// Changes the die's temperature.
    pub fn set_temperature(&mut self, celsius: f64) {
        self.system.board.temperature_c = celsius;
    }

    /// Changes the supply.
    pub fn set_supply(&mut self, volts: f64) {
        self.system.board.supply_volts = volts;
    }

    /// Pulses the reset pin.
    pub fn reset(&mut self) {
        self.restart(Some(Reset::Pin));
    }

    /// Changes the current that light makes in each LED of each row, in amperes.
    pub fn set_photocurrent(&mut self, amperes: [f64; 8]) {
        self.system.ports.photocurrent = amperes;
    }

    /// Changes the resistors from PA0-PA7 to the supply, in ohms.
    pub fn set_straps(&mut self, straps: [Option<f64>; 8]) {
        self.system.board.straps = straps;
    }

    /// Cuts the power and restores it at once. A page that is being written is left corrupt. This
    /// is not one of the [`resets`](Self::resets), and time goes on.
    pub fn power_cycle(&mut self) {
        self.restart(None);
    }

    /// Does a [`power_cycle`](Self::power_cycle) at `time`, whatever the bus is doing then.
    pub fn power_cycle_at(&mut self, time: Duration) {
        self.power_cut = Some(time);
    }

    /// What flash holds now.
    pub fn flash(&self) -> &[u8] {
        self.system.nvm.image.flash()
    }

    /// How many times it has begun to write a page of flash.
    pub fn flash_writes(&self) -> usize {
        self.system.nvm.flash_writes
    }

    /// How many times it has begun to write EEPROM.
    pub fn eeprom_writes(&self) -> usize {
        self.system.nvm.eeprom_writes
    }

    /// Whether a boot loader is running, and has not yet started the application.
    pub fn is_in_loader(&self) -> bool {
        self.is_in_loader
    }

    /// Hangs the processor.
    pub fn hang(&mut self, hang: Hang) {
        self.hang = Some(hang);
    }

    /// Starts recording the LEDs afresh.
    pub fn record(&mut self) {
        self.system.recording = Some(Recording::default());
        self.system.record_lines();
    }

    /// Stops recording, and returns what the LEDs have done since [`record`](Self::record).
    pub fn recording(&mut self) -> Recording {
        self.system.record_lines();
        self.system.recording.take().unwrap_or_default()
    }

    /// The processor's registers.
    pub fn cpu(&self) -> &Cpu {
        &self.cpu
    }

    /// Cycles of its clock since power-on, asleep or not.
    pub fn cycles(&self) -> u64 {
        self.system.clock.cycle
    }

    /// How many of them it slept through, in any mode.
    pub fn sleeping_cycles(&self) -> u64 {
        self.sleeping_cycles
    }

    /// Whether it sleeps at this moment.
    pub fn power(&self) -> Power {
        self.system.io.power
    }

    /// Whether the ADC, its reference or the temperature sensor is switched on.
    pub fn is_adc_powered(&self) -> bool {
        self.system.io.adc.is_powered()
    }

    /// Every reset since power-on.
    pub fn resets(&self) -> &[Reset] {
        &self.resets
    }

    /// The most bytes that the application's stack has held. A boot loader has all of SRAM to itself.
    pub fn deepest_stack(&self) -> usize {
        usize::from((XmegaSystem::SRAM.end - 1).saturating_sub(self.lowest_sp()))
    }

    /// The longest hold of SCL since this was last called.
    pub fn take_longest_hold(&mut self) -> Option<Hold> {
        self.system.longest_hold.take()
    }

    fn lowest_sp(&self) -> u16 {
        if self.is_in_loader {
            self.lowest_sp
        } else {
            self.lowest_sp.min(self.cpu.lowest_sp())
        }
    }

    /// With no `cause`, the power has been off.
    fn restart(&mut self, cause: Option<Reset>) {
        self.lowest_sp = self.lowest_sp();
        self.system.reset(cause);
        self.reset_cpu();
        self.resets.extend(cause);
        self.hang = None;
    }

    fn reset_cpu(&mut self) {
        self.cpu = Cpu::reset::<XmegaSystem>();
        self.is_in_loader =
            self.system.conditions.boot_reset && self.flash().len() > BOOT_START.into();
        self.start_at(if self.is_in_loader { BOOT_START } else { 0 });
    }

    /// Only a boot loader writes flash, and it cannot write itself, so no other moment needs the
    /// instructions to be decoded again.
    fn start_at(&mut self, address: u16) {
        if std::mem::take(&mut self.system.nvm.is_stale) {
            self.program = Program::decode(&self.system.nvm.image, XmegaSystem::FAMILY);
        }
        self.cpu.start_at(address);
    }

    /// Runs one instruction, enters one handler, or waits for one event, no later than `limit`.
    #[inline]
    fn advance(&mut self, limit: u64) -> Result<(), Cause> {
        let system = &mut self.system;
        if system.clock.cycle >= system.next_event {
            system.update();
        }
        if let Some(cause) = system.pending_reset.take() {
            self.restart(Some(cause));
            return Ok(());
        }
        if system.nvm.is_writing_flash() {
            if system.conditions.halts_for_flash {
                system.clock.cycle = system.next_event.min(limit);
                return Ok(());
            }
            if self.cpu.pc() < BOOT_START.into() {
                return Err(Cause::Misuse("the application runs while it is written"));
            }
        }
        if system.io.power != Power::Running {
            self.sleep_until(limit);
            return Ok(());
        }

        if let Some(request) = system.request
            && self.cpu.is_interruptible()
            && system.clock.cycle >= system.io.unprotected_until
            && self.hang != Some(Hang::Everything)
        {
            system.io.pmic.enter(request);
            system.update();
            return self.cpu.interrupt(system, u16::from(request.vector) * 2);
        }
        match self.hang {
            Some(hang) if hang == Hang::Everything || system.io.pmic.running == 0 => {
                system.clock.cycle = system.next_event.min(limit);
                self.cpu.spin();
                return Ok(());
            }
            _ => self.cpu.step(&self.program, system)?,
        }
        if system.polling.is_at_poll {
            let (cycle, limit) = (system.clock.cycle, system.next_event.min(limit));
            system.clock.cycle += system.polling.skip(&self.cpu, cycle, limit);
        }
        if self.cpu.pc() == 0 {
            if !std::mem::take(&mut self.is_in_loader) {
                return Err(Cause::Misuse("a jump to 0, as from an unhandled interrupt"));
            }
            self.start_at(0);
        }
        Ok(())
    }

    fn sleep_until(&mut self, limit: u64) {
        let system = &mut self.system;
        let power = system.io.power;
        let roused = if power.stops_peripherals() {
            system.io.twi.has_address_match() && system.request == system.io.twi.request()
        } else {
            system.request.is_some()
        };
        if roused && self.cpu.interrupts_enabled() {
            let wake_time = power.wake_time(&system.conditions);
            system.clock.cycle += system.clock.cycles_in(wake_time) + WAKE_CYCLES;
            system.io.power = Power::Running;
            system.update();
        } else {
            let until = system.next_event.min(limit);
            self.sleeping_cycles += until - system.clock.cycle;
            system.clock.cycle = until;
        }
    }

    fn fault(&self, cause: Cause, pc: u32) -> Fault {
        Fault {
            cause,
            pc,
            symbol: self.system.nvm.image.locate(pc),
            cycle: self.cycles(),
            time: self.system.clock.now(),
        }
    }
}

impl Device for Xmega {
    fn run_until(&mut self, time: Duration) -> Result<(), Fault> {
        if let Some(cut) = self.power_cut.take_if(|cut| *cut <= time) {
            self.run_until(cut)?;
            self.power_cycle();
        }
        self.time = time;
        // The cycle that `time` falls in moves when the image changes its clock.
        while self.cycles() < self.system.clock.cycle_at(time) {
            let (limit, source) = (self.system.clock.cycle_at(time), self.system.clock.source);
            while self.cycles() < limit && self.system.clock.source == source {
                let pc = self.cpu.pc();
                self.advance(limit).map_err(|cause| self.fault(cause, pc))?;
            }
        }
        if self.deepest_stack() + self.system.nvm.image.static_ram() > SRAM_BYTES {
            let cause = Cause::Misuse("the stack has grown into the statics");
            return Err(self.fault(cause, self.cpu.pc()));
        }
        Ok(())
    }

    fn handle_wires(&mut self, wires: Wires) {
        self.system.handle_wires(wires, self.time, self.cpu.pc());
    }

    fn wires(&self) -> Wires {
        self.system.io.twi.wires()
    }
}
