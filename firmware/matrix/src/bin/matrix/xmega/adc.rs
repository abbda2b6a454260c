//! The ADC: temperature and supply.

use tilesign_matrix::Calibration;
use tilesign_matrix::parts::Sensors;
use tilesign_xmega::io;
use tilesign_xmega::nvm::signature_byte;

use super::bus::Lock;
use super::shared::Flag;

/// CH0.CTRL.
const START_INTERNAL: u8 = 0x80;
/// CH0.MUXCTRL.
const TEMPERATURE: u8 = 0x00;
const SUPPLY: u8 = 0x10;

/// Conversions averaged for a reading, after one that is thrown away while the input settles.
const SAMPLES: u8 = 4;

/// The loader has set the ADC up.
pub(super) fn start() {
    io::ADC_CH0_INTCTRL.write(io::LOW);
}

/// Call it before interrupts are enabled.
pub(super) fn calibration() -> Calibration {
    let word = |offset| u16::from_le_bytes([signature_byte(offset), signature_byte(offset + 1)]);
    Calibration {
        room_c: signature_byte(0x1E),
        hot_c: signature_byte(0x1F),
        room_code: word(0x2C),
        hot_code: word(0x2E),
    }
}

fn power(on: bool) {
    io::ADC_REFCTRL.write(if on { io::ADC_REFERENCE } else { 0 });
    io::ADC_CTRLA.write(on.into());
}

/// A round of conversions: the temperature's, then the supply's.
pub(super) struct Measurement {
    /// Conversions to come, counting the one in progress.
    left: u8,
    sum: i16,
}

impl Measurement {
    pub(super) const IDLE: Self = Self { left: 0, sum: 0 };

    const PER_INPUT: u8 = SAMPLES + 1;
    /// One more than a round has: the first is yet to start. What the ADC holds then is thrown away.
    const WANTED: u8 = 2 * Self::PER_INPUT + 1;

    /// Asks for a round, unless one is under way.
    pub(super) fn begin(&mut self) {
        if self.left == 0 {
            self.left = Self::WANTED;
        }
    }

    /// Takes a result if there is one, and starts the next conversion.
    pub(super) fn poll(&mut self, lock: &mut Lock, sensors: &mut Sensors, enabled: bool) {
        let converted = Flag::Converted.take();
        power(enabled);
        if !enabled {
            self.left = Self::WANTED;
        } else if converted || self.left == Self::WANTED {
            self.take_result(lock, sensors);
            if self.left != 0 {
                let first = self.left > Self::PER_INPUT;
                io::ADC_CH0_MUXCTRL.write(if first { TEMPERATURE } else { SUPPLY });
                io::ADC_CH0_CTRL.write(START_INTERNAL);
            }
        }
    }

    fn take_result(&mut self, lock: &mut Lock, sensors: &mut Sensors) {
        self.sum = self.sum.wrapping_add(io::ADC_CH0_RES.read());
        self.left -= 1;
        let mean = self.sum >> SAMPLES.ilog2();
        if self.left == SAMPLES || self.left == Self::PER_INPUT + SAMPLES {
            // Starting from a half rounds the mean to the nearest.
            self.sum = (SAMPLES / 2).into();
        } else if self.left == Self::PER_INPUT {
            sensors.store_temperature(lock, mean);
        } else if self.left == 0 {
            Sensors::store_supply(lock, mean);
        }
    }
}
