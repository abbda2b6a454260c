//! The ADC: address straps, temperature and supply.

use core::arch::asm;

use tilesign_matrix::Calibration;
use tilesign_matrix::parts::Sensors;

use super::bus::Lock;
use super::io::{self, Flag};
use super::system;

/// CTRLB. The factory calibrates in signed mode, and unsigned mode has an erratum.
const SIGNED_12_BITS: u8 = 0x10;
/// REFCTRL: 1 V, with the bandgap and the temperature sensor on.
const REFERENCE: u8 = 0x03;
/// The internal inputs need an ADC clock of 125 kHz, so a conversion takes 56 us.
const PRESCALE_256: u8 = 6;

/// CH0.CTRL.
const START_INTERNAL: u8 = 0x80;
const START_PIN: u8 = 0x81;
/// CH0.MUXCTRL.
const TEMPERATURE: u8 = 0x00;
const SUPPLY: u8 = 0x10;
/// CH0.INTFLAGS.
const DONE: u8 = 0x01;

const PULL_DOWN: u8 = 0x10;
const ROW_PINS: u8 = 8;
/// 0.125 V. Against the 27k pull-down, 200k gives 0.32 V from a supply of 2.7 V, and a pin's own
/// leakage 0.03 V.
const STRAP_THRESHOLD: i16 = 256;

/// Conversions averaged for a reading, after one that is thrown away while the input settles.
const SAMPLES: u8 = 4;

/// Bit n says whether row n's pin has a pull-up. Call it before interrupts are enabled.
///
/// The pins are measured, since only 11k or less would overcome the pull-down as a logic level.
pub(super) fn read_straps() -> u8 {
    io::ADC_CAL.write(signature_byte(0x20));
    io::ADC_CTRLB.write(SIGNED_12_BITS);
    io::ADC_PRESCALER.write(PRESCALE_256);
    power(true);

    // The pull-downs come on in the first pass and go off after the second, which gives each pin
    // 0.8 ms to charge a transistor's gate.
    let mut straps = 0;
    for step in (0..2 * ROW_PINS).rev() {
        let pin = step % ROW_PINS;
        convert_pin(pin);
        straps = straps << 1 | u8::from(convert_pin(pin) >= STRAP_THRESHOLD);
        io::porta_pinctrl(pin).write(if step >= ROW_PINS { PULL_DOWN } else { 0 });
    }
    io::ADC_CH0_INTCTRL.write(io::LOW);
    straps
}

#[inline(never)]
fn convert_pin(pin: u8) -> i16 {
    io::ADC_CH0_MUXCTRL.write(pin << 3);
    io::ADC_CH0_CTRL.write(START_PIN);
    while io::ADC_CH0_INTFLAGS.read() & DONE == 0 {}
    io::ADC_CH0_INTFLAGS.write(DONE);
    io::ADC_CH0_RES.read()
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

#[inline(never)]
fn signature_byte(offset: u8) -> u8 {
    const READ_SIGNATURE_ROW: u8 = 0x02;
    let byte;
    io::NVM_CMD.write(READ_SIGNATURE_ROW);
    // SAFETY: a read. No handler can run a misdirected LPM meanwhile, as interrupts are still off.
    unsafe {
        asm!("lpm {}, Z", out(reg) byte, in("Z") u16::from(offset), options(nostack, preserves_flags));
    }
    io::NVM_CMD.write(0);
    byte
}

fn power(on: bool) {
    io::ADC_REFCTRL.write(if on { REFERENCE } else { 0 });
    io::ADC_CTRLA.write(on.into());
}

/// A round of conversions: the temperature's, then the supply's.
pub(super) struct Measurement {
    wanted: bool,
    /// Conversions to come, counting the one in progress.
    left: u8,
    sum: i16,
}

impl Measurement {
    pub(super) const IDLE: Self = Self {
        wanted: false,
        left: 0,
        sum: 0,
    };

    const PER_INPUT: u8 = SAMPLES + 1;

    pub(super) fn begin(&mut self) {
        self.wanted = true;
    }

    /// Takes a result if there is one, and starts the next conversion.
    pub(super) fn poll(&mut self, lock: &mut Lock, sensors: &mut Sensors, enabled: bool) {
        let converted = Flag::Converted.take();
        if !enabled {
            power(false);
            self.left = 0;
            self.wanted = true;
            return;
        }
        if self.left == 0 && self.wanted {
            power(true);
            self.wanted = false;
            self.left = 2 * Self::PER_INPUT;
        } else if self.left != 0 && converted {
            self.take_result(lock, sensors);
        } else {
            return;
        }
        if self.left != 0 {
            let first = self.left > Self::PER_INPUT;
            io::ADC_CH0_MUXCTRL.write(if first { TEMPERATURE } else { SUPPLY });
            io::ADC_CH0_CTRL.write(START_INTERNAL);
        }
    }

    fn take_result(&mut self, lock: &mut Lock, sensors: &mut Sensors) {
        self.sum += io::ADC_CH0_RES.read();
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

// SAFETY: the vector table refers to handlers by these names.
#[unsafe(export_name = "__vector_34")]
extern "avr-interrupt" fn converted() {
    io::ADC_CH0_INTFLAGS.write(DONE);
    Flag::Converted.set();
    system::wake();
}
