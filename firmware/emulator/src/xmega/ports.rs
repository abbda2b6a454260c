//! Ports A, C, D and R, and the voltages that the ADC can measure.

use std::time::Duration;

use super::Board;
use super::register::{AccessError, check_modelled};
use crate::leds::{Active, Lines};

pub(super) const DIR: u16 = 0x00;
pub(super) const OUT: u16 = 0x04;
pub(super) const IN: u16 = 0x08;
const PIN0CTRL: u16 = 0x10;
const PIN7CTRL: u16 = 0x17;

const PULL: u8 = 0x18;
const PULL_DOWN: u8 = 0x10;
const PULL_UP: u8 = 0x18;
const INVERTED: u8 = 0x40;
const INPUT_DISABLED: u8 = 0x07;

/// In the order of the virtual ports.
pub(super) const A: usize = 0;
pub(super) const C: usize = 1;
pub(super) const D: usize = 2;
pub(super) const R: usize = 3;

#[derive(Clone, Copy, Default)]
struct Port {
    dir: u8,
    out: u8,
    inverted: u8,
    controls: [u8; 8],
}

impl Port {
    /// The pins that are driven to this level.
    fn driven(self, level: Active) -> u8 {
        let high = self.out ^ self.inverted;
        self.dir & if level == Active::High { high } else { !high }
    }

    /// The voltage that a pin is driven to, if it is an output.
    fn driven_volts(self, pin: usize, board: &Board) -> Option<f64> {
        let volts = f64::from(self.driven(Active::High) >> pin & 1) * board.supply_volts;
        (self.dir >> pin & 1 == 1).then_some(volts)
    }

    /// The far end of a pin's pull resistor, if that is on.
    fn pulled_to(self, pin: usize, board: &Board) -> Option<f64> {
        match self.controls[pin] & PULL {
            PULL_DOWN => Some(0.0),
            PULL_UP => Some(board.supply_volts),
            _ => None,
        }
    }
}

pub(super) struct Ports {
    /// Of each LED of each row, in amperes.
    pub(super) photocurrent: [f64; 8],
    registers: [Port; 4],
    /// The voltages of port A when its circuit last changed, and when that was.
    settled: ([f64; 8], Duration),
}

impl Ports {
    /// The pins begin charged, which is the worst case for reading straps.
    pub(super) fn new(board: &Board, photocurrent: [f64; 8]) -> Self {
        Self {
            photocurrent,
            registers: [Port::default(); 4],
            settled: ([board.supply_volts; 8], Duration::ZERO),
        }
    }

    pub(super) fn reset(&mut self, board: &Board, now: Duration) {
        self.settle(board, now);
        self.registers = [Port::default(); 4];
    }

    /// A row that is not driven off counts as on, since a strap or a charged gate may hold it so.
    pub(super) fn lines(&self, board: &Board) -> Lines {
        let rows = self.registers[A];
        let columns = |port: usize| u16::from(self.registers[port].driven(board.columns));
        Lines {
            rows: rows.driven(board.rows) | !rows.dir,
            columns: columns(C) >> 2 | columns(D) << 6 | columns(R) << 14,
        }
    }

    /// The voltage on PA0-PA7, or on PD0 if `pin` is 8.
    pub(super) fn volts(&self, pin: usize, board: &Board, now: Duration) -> f64 {
        let (port, bit) = (self.registers[if pin < 8 { A } else { D }], pin % 8);
        if let Some(volts) = port.driven_volts(bit, board) {
            return volts;
        }
        let pulled_to = port.pulled_to(bit, board);
        let Some(photocurrent) = self.photocurrent.get(pin) else {
            return board.column_volts(pulled_to, self.photocurrent.iter().sum());
        };
        let pin_voltage = board.pin_settling(pin, pulled_to, 16.0 * photocurrent);
        let elapsed = now.saturating_sub(self.settled.1).as_secs_f64();
        pin_voltage.volts
            + (self.settled.0[pin] - pin_voltage.volts) * (-elapsed / pin_voltage.seconds).exp()
    }

    pub(super) fn read(
        &self,
        (index, offset): (usize, u16),
        board: &Board,
        now: Duration,
    ) -> Result<u8, AccessError> {
        let port = self.registers[index];
        Ok(match offset {
            DIR..OUT => port.dir,
            OUT..IN => port.out,
            IN if index == A => {
                let is_high = |pin| self.volts(pin, board, now) > 0.45 * board.supply_volts;
                let levels = (0..8).map(|pin| u8::from(is_high(pin)) << pin);
                levels.sum::<u8>() ^ port.inverted
            }
            PIN0CTRL..=PIN7CTRL => port.controls[usize::from(offset - PIN0CTRL)],
            _ => return Err(AccessError::Unmodelled),
        })
    }

    pub(super) fn write(
        &mut self,
        (index, offset): (usize, u16),
        value: u8,
        board: &Board,
        now: Duration,
    ) -> Result<(), AccessError> {
        if index == A && !(OUT..IN).contains(&offset) {
            self.settle(board, now);
        }
        // DIR and OUT are each followed by registers that set, clear and toggle their bits.
        let changed = |old: u8| [value, old | value, old & !value, old ^ value];
        let port = &mut self.registers[index];
        match offset {
            DIR..OUT => port.dir = changed(port.dir)[usize::from(offset - DIR)],
            OUT..IN => port.out = changed(port.out)[usize::from(offset - OUT)],
            PIN0CTRL..=PIN7CTRL if matches!(value & PULL, 0 | PULL_DOWN | PULL_UP) => {
                let pin = usize::from(offset - PIN0CTRL);
                port.controls[pin] = check_modelled(value, PULL | INVERTED | INPUT_DISABLED)?;
                port.inverted = port.inverted & !(1 << pin) | u8::from(value >= INVERTED) << pin;
            }
            _ => return Err(AccessError::Unmodelled),
        }
        if index == C && port.dir & 0b11 != 0 {
            return Err(AccessError::Misuse("SDA or SCL is made an output"));
        }
        Ok(())
    }

    fn settle(&mut self, board: &Board, now: Duration) {
        self.settled = (std::array::from_fn(|pin| self.volts(pin, board, now)), now);
    }
}
