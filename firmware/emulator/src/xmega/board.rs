//! What one chip is like, and what is soldered to it.

use crate::leds::Active;

/// A pin may leak 1 uA. That is modelled as a resistor to the supply, where it mimics a strap.
const LEAKAGE_OHMS: f64 = 3.3e6;
/// Across a conducting silicon junction at these small currents.
const JUNCTION_VOLTS: f64 = 0.6;

/// A chip and its circuit. The default has LEDs straight on its pins, and no straps.
#[derive(Clone, Debug)]
pub struct Board {
    /// The level that lights a row.
    pub rows: Active,
    /// The level that lights a column.
    pub columns: Active,
    /// The resistor from each of PA0-PA7 to the supply, in ohms.
    pub straps: [Option<f64>; 8],
    /// What else is on each of those pins.
    pub row_load: RowLoad,
    /// The capacitance on each of them, LEDs or a gate included.
    pub row_farads: f64,
    /// The internal pull-up and pull-down resistors.
    pub pull_ohms: f64,
    /// VCC and AVCC.
    pub supply_volts: f64,
    /// Of the die.
    pub temperature_c: f64,
    /// Its temperature sensor.
    pub sensor: Sensor,
    /// How fast the system clock runs: 0.01 is 1 % fast.
    pub clock_error: f64,
    /// How fast the watchdog's oscillator runs. The datasheet allows 0.3 either way.
    pub watchdog_error: f64,
    /// Whether the TWI slave also flags the STOPs of other chips' transfers, which is not known.
    pub flags_every_stop: bool,
}

impl Default for Board {
    fn default() -> Self {
        Self {
            rows: Active::Low,
            columns: Active::High,
            straps: [None; 8],
            row_load: RowLoad::None,
            row_farads: 100e-12,
            pull_ohms: 27e3,
            supply_volts: 3.3,
            temperature_c: 25.0,
            sensor: Sensor {
                room: (25, 1250),
                hot: (85, 1502),
                stored: true,
            },
            clock_error: 0.0,
            watchdog_error: 0.0,
            flags_every_stop: true,
        }
    }
}

/// What draws a steady current from a row pin.
#[derive(Clone, Copy, Debug)]
pub enum RowLoad {
    /// Nothing does: LEDs whose columns are off, or a MOSFET's gate.
    None,
    /// A resistor of so many ohms to ground.
    PullDown(f64),
    /// A resistor of so many ohms to the supply.
    PullUp(f64),
    /// The base of an NPN transistor with its emitter grounded, behind so many ohms.
    NpnBase(f64),
    /// The base of a PNP transistor with its emitter on the supply, behind so many ohms.
    PnpBase(f64),
}

/// A temperature sensor: the straight line through two points of degrees Celsius and signed code.
#[derive(Clone, Copy, Debug)]
pub struct Sensor {
    /// The factory's first point.
    pub room: (u8, u16),
    /// Its second.
    pub hot: (u8, u16),
    /// Whether the points are in the signature row. On early chips it is blank.
    pub stored: bool,
}

/// Where an undriven pin's voltage is heading, and its time constant in seconds.
pub(super) struct PinSettling {
    pub(super) volts: f64,
    pub(super) seconds: f64,
}

impl Board {
    /// A copy with a resistor on each ADDR pin whose bit is set in `pattern`.
    pub fn strapped(mut self, pattern: u8, ohms: f64) -> Self {
        self.straps = std::array::from_fn(|pin| (pattern >> pin & 1 == 1).then_some(ohms));
        self
    }

    /// Which way the LEDs' photocurrent flows: 1 into the row pins and -1 out of them. It leaves by
    /// the anodes. Transistors on the rows, which invert them, keep it from the pins.
    fn photocurrent_direction(&self) -> f64 {
        match (self.rows, self.columns) {
            (Active::High, Active::Low) => 1.0,
            (Active::Low, Active::High) => -1.0,
            _ => 0.0,
        }
    }

    /// The voltage on an undriven column whose LEDs together make `photocurrent` amperes.
    pub(super) fn column_volts(&self, pulled_to: Option<f64>, photocurrent: f64) -> f64 {
        let mut branches = vec![(self.supply_volts, LEAKAGE_OHMS)];
        branches.push(current_source(
            -self.photocurrent_direction() * photocurrent,
        ));
        branches.extend(pulled_to.map(|volts| (volts, self.pull_ohms)));
        self.solve(&branches).volts
    }

    /// Solves a row pin's network. `pulled_to` is the far end of the internal pull, if that is on.
    /// The row's LEDs together make `photocurrent` amperes, and their columns are off.
    pub(super) fn pin_settling(
        &self,
        pin: usize,
        pulled_to: Option<f64>,
        photocurrent: f64,
    ) -> PinSettling {
        let supply = self.supply_volts;
        let mut branches = vec![(supply, LEAKAGE_OHMS)];
        branches.push(current_source(self.photocurrent_direction() * photocurrent));
        branches.extend(self.straps[pin].map(|ohms| (supply, ohms)));
        branches.extend(pulled_to.map(|volts| (volts, self.pull_ohms)));

        let unloaded = self.solve(&branches).volts;
        branches.extend(match self.row_load {
            RowLoad::PullDown(ohms) => Some((0.0, ohms)),
            RowLoad::PullUp(ohms) => Some((supply, ohms)),
            RowLoad::NpnBase(ohms) if unloaded > JUNCTION_VOLTS => Some((JUNCTION_VOLTS, ohms)),
            RowLoad::PnpBase(ohms) if unloaded < supply - JUNCTION_VOLTS => {
                Some((supply - JUNCTION_VOLTS, ohms))
            }
            _ => None,
        });
        self.solve(&branches)
    }

    /// Millman's theorem, for branches of volts behind ohms. The pin's own diodes limit the result.
    fn solve(&self, branches: &[(f64, f64)]) -> PinSettling {
        let siemens: f64 = branches.iter().map(|(_, ohms)| ohms.recip()).sum();
        let amperes: f64 = branches.iter().map(|(volts, ohms)| volts / ohms).sum();
        PinSettling {
            volts: (amperes / siemens).clamp(-JUNCTION_VOLTS, self.supply_volts + JUNCTION_VOLTS),
            seconds: self.row_farads / siemens,
        }
    }

    /// The sensor's output, where a signed code of 2048 is one volt.
    pub(super) fn sensor_volts(&self) -> f64 {
        let point = |(celsius, code): (u8, u16)| (f64::from(celsius), f64::from(code) / 2048.0);
        let (room, hot) = (point(self.sensor.room), point(self.sensor.hot));
        room.1 + (self.temperature_c - room.0) * (hot.1 - room.1) / (hot.0 - room.0)
    }

    /// A byte of the production signature row.
    pub(super) fn signature(&self, offset: u16, is_signed: bool) -> Option<u8> {
        let Sensor { room, hot, stored } = self.sensor;
        // An unsigned code has twice the steps, and counts from about 200.
        let code_byte = |code: u16| {
            let code = if is_signed { code } else { 2 * code + 200 };
            code.to_le_bytes()[usize::from(offset % 2)]
        };
        let byte = match offset {
            0x20 => return Some(super::adc::FACTORY_CALIBRATION),
            0x1E => room.0,
            0x1F => hot.0,
            0x2C | 0x2D => code_byte(room.1),
            0x2E | 0x2F => code_byte(hot.1),
            _ => return None,
        };
        Some(if stored { byte } else { 0xFF })
    }
}

/// A current into a pin, as a branch of volts behind so many ohms that they draw none.
fn current_source(amperes: f64) -> (f64, f64) {
    const OHMS: f64 = 1e12;
    (amperes * OHMS, OHMS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strap_divides_the_supply_with_the_pull_down() {
        for (ohms, share) in [(10e3, 0.73), (47e3, 0.36), (200e3, 0.12)] {
            let pin_voltage = Board::default()
                .strapped(1, ohms)
                .pin_settling(0, Some(0.0), 0.0);
            assert!((pin_voltage.volts / 3.3 - share).abs() < 0.01, "{ohms}");
        }
    }

    #[test]
    fn light_lifts_a_row_of_anodes_and_lowers_a_row_of_cathodes() {
        let volts = |board: Board, amperes| board.pin_settling(0, Some(0.0), amperes).volts;
        let anodes = Board {
            rows: Active::High,
            columns: Active::Low,
            ..Board::default()
        };
        // 10 uA and the leakage of 1 uA, through 27k.
        assert!((volts(anodes, 10e-6) - 0.295).abs() < 0.005);
        // 47k supplies 70 uA at 0 V.
        assert!(volts(Board::default().strapped(1, 47e3), 71.2e-6).abs() < 0.005);
    }

    #[test]
    fn a_base_clamps_only_a_pin_that_would_rise_past_it() {
        let mut board = Board::default().strapped(1, 10e3);
        board.row_load = RowLoad::NpnBase(470.0);
        assert!((0.6..0.8).contains(&board.pin_settling(0, Some(0.0), 0.0).volts));
        assert!(board.pin_settling(1, Some(0.0), 0.0).volts < 0.03);
    }
}
