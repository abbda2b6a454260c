//! The ATtiny85's memories, port, timer 0 and watchdog. Addresses are those of avr-libc's `iotnx5.h`.

use std::ops::Range;

use super::usi::Usi;
use crate::avr::{Family, Machine};
use crate::i2c::Wires;
use crate::{Cause, Image};

const USICR: u16 = 0x2D;
const USISR: u16 = 0x2E;
const USIDR: u16 = 0x2F;
const PINB: u16 = 0x36;
const DDRB: u16 = 0x37;
const PORTB: u16 = 0x38;
const WDTCR: u16 = 0x41;
const TCNT0: u16 = 0x52;
const TCCR0B: u16 = 0x53;
const TIFR: u16 = 0x58;

const SDA: u8 = 1 << 0;
const SCL: u8 = 1 << 2;
const STRIP: u8 = 1 << 3;

const TOV0: u8 = 0x02;
const TIMER_DIV64: u8 = 0b011;
const TIMER_TICK_CYCLES: u64 = 64;

const WDCE_WDE: u8 = 0x18;
/// The watchdog's shortest period, 16 ms.
const WATCHDOG_CYCLES: u64 = 128_000;

/// I2C wants SDA steady for 250 ns before SCL rises.
const SET_UP_CYCLES: u64 = 2;

pub(super) struct TinySystem {
    pub(super) image: Image,
    pub(super) cycle: u64,
    /// The cycles at which PB3 changed.
    pub(super) strip_edges: Vec<u64>,
    /// How many cycles each hold of SCL lasted.
    pub(super) holds: Vec<u64>,
    sram: [u8; 512],
    io: TinyPeripherals,
    held_since: Option<u64>,
    sda_changed: u64,
}

/// What a reset clears.
struct TinyPeripherals {
    usi: Usi,
    direction: u8,
    port: u8,
    /// The cycle of timer 0's next overflow, while it runs.
    overflow: Option<u64>,
    has_overflowed: bool,
    /// In cycles, while it runs.
    watchdog_period: Option<u64>,
    watchdog_fed: u64,
    watchdog_unlocked_until: u64,
}

impl TinyPeripherals {
    fn new(wires: Wires, cycle: u64, by_watchdog: bool) -> Self {
        Self {
            usi: Usi::new(wires),
            direction: 0,
            port: 0,
            overflow: None,
            has_overflowed: false,
            watchdog_period: by_watchdog.then_some(WATCHDOG_CYCLES),
            watchdog_fed: cycle,
            watchdog_unlocked_until: 0,
        }
    }
}

impl TinySystem {
    pub(super) fn new(image: Image) -> Self {
        Self {
            image,
            cycle: 0,
            strip_edges: Vec::new(),
            holds: Vec::new(),
            sram: [0xA5; 512],
            io: TinyPeripherals::new(Wires::RELEASED, 0, false),
            held_since: None,
            sda_changed: 0,
        }
    }

    pub(super) fn reset(&mut self, by_watchdog: bool) {
        if self.is_strip_high() {
            self.strip_edges.push(self.cycle);
        }
        self.io = TinyPeripherals::new(self.io.usi.wires, self.cycle, by_watchdog);
        self.note_hold(self.cycle);
    }

    pub(super) fn watchdog_deadline(&self) -> u64 {
        let period = self.io.watchdog_period;
        period.map_or(u64::MAX, |period| self.io.watchdog_fed + period)
    }

    pub(super) fn wires(&self) -> Wires {
        let usi = self.io.usi.outputs();
        let is_free = |pin, usi| self.io.direction & pin == 0 || self.io.port & pin != 0 && usi;
        Wires {
            scl: is_free(SCL, usi.scl),
            sda: is_free(SDA, usi.sda),
        }
    }

    pub(super) fn handle_wires(&mut self, wires: Wires, cycle: u64) {
        self.io.usi.handle_wires(wires);
        self.note_hold(cycle);
    }

    fn is_strip_high(&self) -> bool {
        self.io.direction & self.io.port & STRIP != 0
    }

    fn note_hold(&mut self, cycle: u64) {
        if !self.wires().scl {
            self.held_since.get_or_insert(cycle);
        } else if let Some(since) = self.held_since.take() {
            self.holds.push(cycle.saturating_sub(since));
        }
    }

    fn run_timer(&mut self) {
        while let Some(overflow) = self.io.overflow.as_mut().filter(|at| **at <= self.cycle) {
            *overflow += 256 * TIMER_TICK_CYCLES;
            self.io.has_overflowed = true;
        }
    }

    /// The prescaler runs freely, so the first tick comes early.
    fn load_timer(&mut self, count: u8) {
        self.run_timer();
        let tick = self.cycle / TIMER_TICK_CYCLES + 256 - u64::from(count);
        self.io.overflow = Some(tick * TIMER_TICK_CYCLES);
    }

    fn write_io(&mut self, address: u16, value: u8) -> Result<(), Cause> {
        let unmodelled = Err(Cause::Write { address, value });
        match (address, value) {
            (USICR, _) if !self.io.usi.write_control(value) => return unmodelled,
            (USICR, _) => {}
            (USISR, _) => self.io.usi.write_status(value),
            (USIDR, _) => self.io.usi.data = value,
            (DDRB, _) => self.io.direction = value,
            (PORTB, _) => self.io.port = value,
            (TCCR0B, TIMER_DIV64) if self.io.overflow.is_none() => self.load_timer(0),
            (TCNT0, _) if self.io.overflow.is_some() => self.load_timer(value),
            (TIFR, TOV0) => {
                self.run_timer();
                self.io.has_overflowed = false;
            }
            (WDTCR, WDCE_WDE) => self.io.watchdog_unlocked_until = self.cycle + 4,
            (WDTCR, 0x08..=0x0F) if self.cycle <= self.io.watchdog_unlocked_until => {
                self.io.watchdog_period = Some(WATCHDOG_CYCLES << (value & 7));
            }
            _ => return unmodelled,
        }
        Ok(())
    }

    /// Writes a register, and watches what that does to the pins.
    fn write_watched(&mut self, address: u16, value: u8) -> Result<(), Cause> {
        let (before, strip_before) = (self.wires(), self.is_strip_high());
        self.write_io(address, value)?;
        let after = self.wires();

        if self.is_strip_high() != strip_before {
            self.strip_edges.push(self.cycle);
        }
        if after.sda != before.sda {
            self.sda_changed = self.cycle;
        }
        self.note_hold(self.cycle);
        if !self.io.usi.is_enabled() && (self.io.direction | self.io.port) & (SDA | SCL) != 0 {
            Err(Cause::Misuse("the port drives or pulls up the bus"))
        } else if after.scl && !before.scl && self.cycle - self.sda_changed < SET_UP_CYCLES {
            Err(Cause::Misuse("SCL was freed too soon after SDA changed"))
        } else {
            Ok(())
        }
    }
}

impl Machine for TinySystem {
    const FAMILY: Family = Family::Tiny;
    const FLASH_WORDS: u16 = 4096;
    const SRAM: Range<u16> = 0x60..0x260;

    fn spend(&mut self, cycles: u8) {
        self.cycle += u64::from(cycles);
    }

    fn read(&mut self, address: u16) -> Result<u8, Cause> {
        let wires = self.io.usi.wires;
        Ok(match address {
            USISR => self.io.usi.status(),
            USIDR => self.io.usi.data,
            PINB => {
                self.io.port & !(SDA | SCL)
                    | (u8::from(wires.sda) * SDA)
                    | (u8::from(wires.scl) * SCL)
            }
            DDRB => self.io.direction,
            PORTB => self.io.port,
            TIFR => {
                self.run_timer();
                u8::from(self.io.has_overflowed) * TOV0
            }
            _ if Self::SRAM.contains(&address) => {
                self.sram[usize::from(address - Self::SRAM.start)]
            }
            _ => return Err(Cause::Read(address)),
        })
    }

    fn write(&mut self, address: u16, value: u8) -> Result<(), Cause> {
        if !Self::SRAM.contains(&address) {
            return self.write_watched(address, value);
        }
        self.sram[usize::from(address - Self::SRAM.start)] = value;
        Ok(())
    }

    fn read_program(&mut self, address: u16) -> Result<u8, Cause> {
        let byte = self.image.flash().get(usize::from(address));
        byte.copied().ok_or(Cause::OutsideImage(address.into()))
    }

    fn sleep(&mut self) -> Result<(), Cause> {
        Err(Cause::Misuse("sleep is not modelled"))
    }

    fn feed_watchdog(&mut self) {
        self.io.watchdog_fed = self.cycle;
    }

    fn end_interrupt(&mut self) -> Result<(), Cause> {
        Err(Cause::Misuse("interrupts are not modelled"))
    }
}
