//! The ATxmega8E5, with the peripherals that a matrix driver needs.

mod adc;
mod board;
mod clock;
mod memory;
mod pmic;
mod ports;
mod register;
mod status;
mod system;
mod timer;
mod twi;
mod watchdog;

use std::time::Duration;

pub use self::board::{Board, RowLoad, Sensor};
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
    resets: Vec<Reset>,
    lowest_sp: u16,
    sleeping_cycles: u64,
}

impl Xmega {
    /// Programs a chip and powers it on.
    pub fn new(image: &Image, board: Board) -> Result<Self, ImageError> {
        if image.flash().len() > usize::from(XmegaSystem::FLASH_WORDS) * 2 {
            return Err(ImageError::TooLarge(image.flash().len()));
        }
        Ok(Self {
            cpu: Cpu::reset::<XmegaSystem>(),
            program: Program::decode(image, XmegaSystem::FAMILY),
            system: XmegaSystem::new(image.clone(), board),
            time: Duration::ZERO,
            hang: None,
            resets: Vec::new(),
            lowest_sp: u16::MAX,
            sleeping_cycles: 0,
        })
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
        self.restart(Reset::Pin);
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

    /// The most bytes that the stack has held.
    pub fn deepest_stack(&self) -> usize {
        usize::from(XmegaSystem::SRAM.end - 1 - self.lowest_sp.min(self.cpu.lowest_sp()))
    }

    /// The longest hold of SCL since this was last called.
    pub fn take_longest_hold(&mut self) -> Option<Hold> {
        self.system.longest_hold.take()
    }

    fn restart(&mut self, cause: Reset) {
        self.lowest_sp = self.lowest_sp.min(self.cpu.lowest_sp());
        self.cpu = Cpu::reset::<XmegaSystem>();
        self.system.reset(cause);
        self.resets.push(cause);
        self.hang = None;
    }

    /// Runs one instruction, enters one handler, or waits for one event, no later than `limit`.
    #[inline]
    fn advance(&mut self, limit: u64) -> Result<(), Cause> {
        let system = &mut self.system;
        if system.clock.cycle >= system.next_event {
            system.update();
        }
        if let Some(cause) = system.pending_reset.take() {
            self.restart(cause);
            return Ok(());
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
        if self.cpu.pc() == 0 {
            return Err(Cause::Misuse("a jump to 0, as from an unhandled interrupt"));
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
            system.clock.cycle += system.clock.cycles_in(power.wake_time()) + WAKE_CYCLES;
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
            symbol: self.system.image.locate(pc),
            cycle: self.cycles(),
            time: self.system.clock.now(),
        }
    }
}

impl Device for Xmega {
    fn run_until(&mut self, time: Duration) -> Result<(), Fault> {
        self.time = time;
        // The cycle that `time` falls in moves when the image changes its clock.
        while self.cycles() < self.system.clock.cycle_at(time) {
            let (limit, source) = (self.system.clock.cycle_at(time), self.system.clock.source);
            while self.cycles() < limit && self.system.clock.source == source {
                let pc = self.cpu.pc();
                self.advance(limit).map_err(|cause| self.fault(cause, pc))?;
            }
        }
        if self.deepest_stack() + self.system.image.static_ram() > SRAM_BYTES {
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
