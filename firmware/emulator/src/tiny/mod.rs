//! The ATtiny85 at 8 MHz, with what an I2C slave that drives a strip from PB3 needs.
//!
//! It has no interrupts: an image that enables them is stopped.

mod system;
mod usi;

use std::time::Duration;

use self::system::TinySystem;
use crate::avr::{Cpu, Machine, Program};
use crate::i2c::{Device, Wires};
use crate::{Cause, Fault, Image, ImageError};

/// A chip running an image, from power-on at time zero.
pub struct Tiny {
    cpu: Cpu,
    program: Program,
    system: TinySystem,
    hz: f64,
    /// The cycle that it was last asked to run to. An instruction may have carried it further.
    reached: u64,
    is_hung: bool,
    watchdog_resets: usize,
    lowest_sp: u16,
}

impl Tiny {
    /// Programs a chip and powers it on. A `clock_error` of 0.01 is 1 % fast.
    pub fn new(image: &Image, clock_error: f64) -> Result<Self, ImageError> {
        if image.flash().len() > usize::from(TinySystem::FLASH_WORDS) * 2 {
            return Err(ImageError::TooLarge(image.flash().len()));
        }
        Ok(Self {
            cpu: Cpu::reset::<TinySystem>(),
            program: Program::decode(image, TinySystem::FAMILY),
            system: TinySystem::new(image.clone()),
            hz: 8e6 * (1.0 + clock_error),
            reached: 0,
            is_hung: false,
            watchdog_resets: 0,
            lowest_sp: u16::MAX,
        })
    }

    /// Pulses the reset pin.
    pub fn reset(&mut self) {
        self.restart(false);
    }

    /// Hangs the processor until the next reset.
    pub fn hang(&mut self) {
        self.is_hung = true;
    }

    /// How often the watchdog has run out.
    pub fn watchdog_resets(&self) -> usize {
        self.watchdog_resets
    }

    /// Bytes of RAM that statics take.
    pub fn static_ram(&self) -> usize {
        self.system.image.static_ram()
    }

    /// The most bytes that the stack has held.
    pub fn deepest_stack(&self) -> usize {
        usize::from(TinySystem::SRAM.end - 1 - self.lowest_sp.min(self.cpu.lowest_sp()))
    }

    /// When PB3 changed since this was last called. It starts low.
    pub fn take_strip_edges(&mut self) -> Vec<Duration> {
        let cycles = std::mem::take(&mut self.system.strip_edges);
        cycles.iter().map(|&cycle| self.time_of(cycle)).collect()
    }

    /// How long each hold of SCL lasted since this was last called, from SCL's falling edge to the
    /// end of the instruction that freed it.
    pub fn take_holds(&mut self) -> Vec<Duration> {
        let cycles = std::mem::take(&mut self.system.holds);
        cycles.iter().map(|&cycles| self.time_of(cycles)).collect()
    }

    fn time_of(&self, cycles: u64) -> Duration {
        Duration::from_secs_f64(cycles as f64 / self.hz)
    }

    fn restart(&mut self, by_watchdog: bool) {
        self.lowest_sp = self.lowest_sp.min(self.cpu.lowest_sp());
        self.cpu = Cpu::reset::<TinySystem>();
        self.system.reset(by_watchdog);
        self.watchdog_resets += usize::from(by_watchdog);
        self.is_hung = false;
    }

    #[inline]
    fn advance(&mut self) -> Result<(), Cause> {
        let deadline = self.system.watchdog_deadline();
        if self.system.cycle >= deadline {
            self.restart(true);
        } else if self.is_hung {
            self.system.cycle = deadline.min(self.reached);
        } else {
            self.cpu.step(&self.program, &mut self.system)?;
        }
        if self.cpu.interrupts_enabled() {
            return Err(Cause::Misuse("interrupts are not modelled"));
        }
        Ok(())
    }

    fn fault(&self, cause: Cause, pc: u32) -> Fault {
        Fault {
            cause,
            pc,
            symbol: self.system.image.locate(pc),
            cycle: self.system.cycle,
            time: self.time_of(self.system.cycle),
        }
    }
}

impl Device for Tiny {
    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "a count of whole cycles"
    )]
    fn run_until(&mut self, time: Duration) -> Result<(), Fault> {
        self.reached = (time.as_secs_f64() * self.hz) as u64;
        while self.system.cycle < self.reached {
            let pc = self.cpu.pc();
            self.advance().map_err(|cause| self.fault(cause, pc))?;
        }
        if self.deepest_stack() + self.static_ram() > TinySystem::SRAM.len() {
            let cause = Cause::Misuse("the stack has grown into the statics");
            return Err(self.fault(cause, self.cpu.pc()));
        }
        Ok(())
    }

    fn handle_wires(&mut self, wires: Wires) {
        self.system.handle_wires(wires, self.reached);
    }

    fn wires(&self) -> Wires {
        self.system.wires()
    }
}
