//! Temperature and supply voltage from the ADC's signed 12-bit codes.

use crate::registers::RegisterAccess;
use crate::time_base::divide;

/// The factory's two readings of the temperature sensor, from the production signature row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Calibration {
    /// ROOMTEMP.
    pub room_c: u8,
    /// HOTTEMP.
    pub hot_c: u8,
    /// TEMPSENSE2 and TEMPSENSE3.
    pub room_code: u16,
    /// TEMPSENSE0 and TEMPSENSE1.
    pub hot_code: u16,
}

impl Calibration {
    /// What chips made before mid-2013 hold.
    pub const BLANK: Self = Self {
        room_c: 0xFF,
        hot_c: 0xFF,
        room_code: 0xFFFF,
        hot_code: 0xFFFF,
    };

    fn is_plausible(self) -> bool {
        self.room_c < self.hot_c
            && self.hot_c != 0xFF
            && self.room_code < self.hot_code
            && self.hot_code < 2048
    }
}

/// Turns codes into readings.
#[derive(Clone, Debug)]
pub struct Sensors {
    /// A point on the sensor's line.
    room_c: u8,
    room_code: i16,
    /// Its slope. No codes means that there is no line yet.
    degrees: u16,
    codes: u16,
}

impl Sensors {
    /// Without a calibration the first reading is taken to be 25 C, and the sensor's voltage to be
    /// proportional to absolute temperature.
    pub fn new(access: &mut impl RegisterAccess, calibration: Calibration) -> Self {
        if calibration.is_plausible() {
            Self {
                room_c: calibration.room_c,
                room_code: calibration.room_code.cast_signed(),
                degrees: (calibration.hot_c - calibration.room_c).into(),
                codes: calibration.hot_code - calibration.room_code,
            }
        } else {
            access.with(|registers| registers.uncalibrated = true);
            Self {
                room_c: 25,
                room_code: 0,
                degrees: 273 + 25,
                codes: 0,
            }
        }
    }

    /// Stores a reading of the temperature sensor, if the ADC is enabled.
    #[cfg_attr(target_arch = "avr", inline(never))]
    pub fn store_temperature(&mut self, access: &mut impl RegisterAccess, code: i16) {
        if self.codes == 0 {
            self.room_code = code;
            self.codes = code.unsigned_abs();
        }
        let rise = scale(code.wrapping_sub(self.room_code), self.degrees, self.codes);
        store(
            access,
            Reading::Temperature,
            rise.wrapping_add(self.room_c.into()),
        );
    }

    /// Stores a reading of a tenth of the supply against 1 V, if the ADC is enabled.
    pub fn store_supply(access: &mut impl RegisterAccess, code: i16) {
        store(access, Reading::Supply, scale(code, 10_000, 2048));
    }
}

#[derive(Clone, Copy)]
enum Reading {
    Temperature,
    Supply,
}

/// Inlined, this would let the compiler put off the division until the bus is waiting.
#[inline(never)]
fn store(access: &mut impl RegisterAccess, reading: Reading, value: i16) {
    access.with(|registers| match reading {
        _ if !registers.is_measuring() => {}
        Reading::Temperature => registers.temperature_c = value,
        Reading::Supply => registers.supply_mv = value,
    });
}

/// `value * times / over`, to the nearest.
#[inline(never)]
fn scale(value: i16, times: u16, over: u16) -> i16 {
    let product = i32::from(value) * i32::from(times) + i32::from(over / 2);
    let [low, high, ..] = divide(product, over.into()).to_le_bytes();
    i16::from_le_bytes([low, high])
}
