//! Everything around the processor, and the events that pass between its parts.

use std::time::Duration;

use super::adc::Adc;
use super::board::Board;
use super::clock::SystemClock;
use super::conditions::Conditions;
use super::nvm::Nvm;
use super::pmic::{InterruptRequest, Pmic};
use super::polling::Polling;
use super::ports::Ports;
use super::status::{Hold, Power, Reset};
use super::timer::Timer;
use super::twi::Twi;
use super::watchdog::Watchdog;
use crate::Image;
use crate::i2c::Wires;
use crate::leds::Recording;

pub(super) const SRAM_BYTES: usize = 1024;
/// In RST.STATUS.
const POWER_ON_RESET: u8 = 0x01;

/// Anything but zeros.
fn sram_at_power_on() -> [u8; SRAM_BYTES] {
    std::array::from_fn(|at| (at * 167).to_le_bytes()[0] | 1)
}

/// What a reset restores.
pub(super) struct XmegaPeripherals {
    pub(super) gpior: [u8; 4],
    pub(super) pmic: Pmic,
    /// TCC4, TCC5 and TCD5.
    pub(super) timers: [Timer; 3],
    pub(super) twi: Twi,
    pub(super) adc: Adc,
    pub(super) watchdog: Watchdog,
    /// PR.PRGEN to PR.PRPD.
    pub(super) reduced: [u8; 5],
    pub(super) sleep_control: u8,
    /// The last cycle in which a protected register can be written.
    pub(super) unprotected_until: u64,
    /// The same for SPM.
    pub(super) spm_until: u64,
    pub(super) power: Power,
}

impl XmegaPeripherals {
    fn new(board: &Board, conditions: &Conditions) -> Self {
        let mut timers = [Timer::new(12, 4), Timer::new(18, 2), Timer::new(36, 2)];
        for timer in &mut timers {
            timer.conditions = conditions.clone();
        }
        Self {
            gpior: [0; 4],
            pmic: Pmic::default(),
            timers,
            twi: Twi::new(conditions),
            adc: Adc::default(),
            watchdog: Watchdog::new(board.watchdog_error, conditions.watchdog_stops),
            reduced: [0; 5],
            sleep_control: 0,
            unprotected_until: 0,
            spm_until: 0,
            power: Power::Running,
        }
    }

    /// Whether PR has stopped TCC4, TCC5 or TCD5.
    pub(super) fn is_timer_reduced(&self, index: usize) -> bool {
        let (register, bit) = [(3, 0x01), (3, 0x02), (4, 0x02)][index];
        self.reduced[register] & bit != 0
    }

    pub(super) fn is_adc_reduced(&self) -> bool {
        self.reduced[1] & 0x02 != 0
    }

    pub(super) fn is_twi_reduced(&self) -> bool {
        self.reduced[3] & 0x40 != 0
    }
}

pub(super) struct XmegaSystem {
    pub(super) nvm: Nvm,
    pub(super) board: Board,
    pub(super) conditions: Conditions,
    pub(super) polling: Polling,
    pub(super) sram: [u8; SRAM_BYTES],
    pub(super) clock: SystemClock,
    pub(super) ports: Ports,
    pub(super) io: XmegaPeripherals,
    /// RST.STATUS.
    pub(super) reset_flags: u8,
    pub(super) pending_reset: Option<Reset>,
    /// The interrupt that the controller offers to the processor.
    pub(super) request: Option<InterruptRequest>,
    /// The cycle by which [`update`](Self::update) must be called again.
    pub(super) next_event: u64,
    watchdog_event: u64,
    pub(super) recording: Option<Recording>,
    wires: Wires,
    /// The hold of SCL that is under way, with no length yet.
    holding: Option<Hold>,
    pub(super) longest_hold: Option<Hold>,
}

impl XmegaSystem {
    pub(super) fn new(image: Image, board: Board, conditions: Conditions) -> Self {
        Self {
            sram: sram_at_power_on(),
            clock: SystemClock::new(board.clock_error),
            ports: Ports::new(&board, conditions.photocurrent),
            io: XmegaPeripherals::new(&board, &conditions),
            reset_flags: POWER_ON_RESET,
            pending_reset: None,
            request: None,
            next_event: 0,
            watchdog_event: 0,
            recording: None,
            wires: Wires::RELEASED,
            holding: None,
            longest_hold: None,
            nvm: Nvm::new(image),
            polling: Polling::default(),
            board,
            conditions,
        }
    }

    /// With no `cause`, the power has been off.
    pub(super) fn reset(&mut self, cause: Option<Reset>) {
        if let Some(cause) = cause {
            if cause != Reset::Software || self.conditions.flags_software_reset {
                self.reset_flags |= cause as u8;
            }
        } else {
            (self.reset_flags, self.sram) = (POWER_ON_RESET, sram_at_power_on());
        }
        self.pending_reset = None;
        self.nvm.reset(self.clock.cycle);
        self.clock.reset();
        self.ports.reset(&self.board, self.clock.now());
        self.io = XmegaPeripherals::new(&self.board, &self.conditions);
        self.record_lines();
        self.update_watchdog();
    }

    /// Brings the peripherals up to the present, and finds what they want and when they next will.
    pub(super) fn update(&mut self) {
        self.polling.note_change();
        let cycle = self.clock.cycle;
        if cycle >= self.watchdog_event {
            return self.update_watchdog();
        }
        let io = &mut self.io;
        let mut next_event = self.watchdog_event;
        for index in 0..io.timers.len() {
            let gated = io.power.stops_peripherals() || io.is_timer_reduced(index);
            let timer = &mut io.timers[index];
            timer.advance(cycle);
            timer.gated = gated;
            next_event = next_event.min(timer.next_event().unwrap_or(u64::MAX));
        }
        io.adc.advance(cycle);
        self.nvm.advance(cycle);
        let events = [io.adc.next_event(), self.nvm.next_event()];
        self.next_event = events.into_iter().flatten().fold(next_event, u64::min);

        let others = io.twi.request().into_iter().chain(io.adc.request());
        let timers = io.timers.iter().flat_map(Timer::requests);
        self.request = io.pmic.choose(others.chain(timers));

        if io.twi.wires().scl
            && let Some(mut hold) = self.holding.take()
        {
            hold.cycles = cycle - hold.since;
            self.longest_hold = self.longest_hold.max(Some(hold));
        }
    }

    /// The watchdog keeps real time, so call this also when the clock's rate has changed.
    pub(super) fn update_watchdog(&mut self) {
        if self.io.watchdog.advance(self.clock.now()) {
            self.pending_reset = Some(Reset::Watchdog);
        }
        let due = self.io.watchdog.next_event();
        let cycle = due.map_or(u64::MAX - 1, |time| self.clock.cycle_at(time));
        self.watchdog_event = cycle.max(self.clock.cycle) + 1;
        self.update();
    }

    /// `time` is that of the edge, which the instruction in progress may have run past.
    pub(super) fn handle_wires(&mut self, wires: Wires, time: Duration, pc: u32) {
        let old = std::mem::replace(&mut self.wires, wires);
        let every_stop = self.board.flags_every_stop && !self.io.power.stops_peripherals();
        if !self.io.is_twi_reduced() && self.io.twi.handle_edge(old, wires, every_stop) {
            if !self.io.twi.wires().scl && self.holding.is_none() {
                self.holding = Some(Hold {
                    cycles: 0,
                    since: self.clock.cycle_at(time).min(self.clock.cycle),
                    pc,
                    twi_status: self.io.twi.status,
                    power: self.io.power,
                });
                self.clock.cycle += self.clock.cycles_in(self.conditions.twi_flag_delay);
            }
            self.update();
        }
    }

    pub(super) fn record_lines(&mut self) {
        if let Some(recording) = &mut self.recording {
            recording.note(self.clock.now(), self.ports.lines(&self.board));
        }
    }
}
