//! The resistors that set the address.
//!
//! LEDs that are wired straight to the pins turn light into a current, which at 0.3 uA each can
//! outweigh a strap. No level of the columns stops it, and in sunlight it is ten times what the
//! pull-down can take, so it cannot be measured and subtracted either. The chip therefore keeps the
//! last reading that it made in dim light, and uses that one in bright light.

use tilesign_xmega::io;
use tilesign_xmega::nvm::signature_byte;
use tilesign_xmega::pins::POLARITY;

use super::nvm;

/// CTRLB. The factory calibrates in signed mode, and unsigned mode has an erratum.
const SIGNED_12_BITS: u8 = 0x10;
/// The internal inputs need an ADC clock of 125 kHz, so a conversion takes 56 us.
const PRESCALE_256: u8 = 6;
/// CH0.CTRL.
const START_PIN: u8 = 0x81;
/// In the production signature row.
const ADCACAL0: u8 = 0x20;

const PULL_DOWN: u8 = 0x10;
const ROW_PINS: u8 = 8;
/// The ADC's numbers for PA7 and PD0.
const ROW_7: u8 = 7;
const COLUMN_6: u8 = 8;

/// 0.125 V. Against the 27k pull-down, 200k gives 0.32 V from a supply of 2.7 V, and a pin's own
/// leakage 0.03 V.
const STRAP_THRESHOLD: i16 = 256;
/// Light counts as bright at half of what could spoil a reading.
const LIGHT_THRESHOLD: i16 = STRAP_THRESHOLD / 2;

/// Bit n says whether ADDR pin n has a pull-up. The columns must be off.
///
/// The pins are measured, since only 11k or less would overcome the pull-down as a logic level.
pub(super) fn read() -> u8 {
    io::ADC_CAL.write(signature_byte(ADCACAL0));
    io::ADC_CTRLB.write(SIGNED_12_BITS);
    io::ADC_PRESCALER.write(PRESCALE_256);
    io::ADC_REFCTRL.write(io::ADC_REFERENCE);
    io::ADC_CTRLA.write(1);

    // The first pass only gives each pin 0.8 ms to charge a transistor's gate.
    set_row_pulls(PULL_DOWN);
    let mut straps = 0;
    for step in (0..2 * ROW_PINS).rev() {
        straps = straps << 1 | u8::from(measure(step % ROW_PINS) >= STRAP_THRESHOLD);
    }
    // Transistors on the rows invert them, and keep the LEDs' current from the straps.
    if POLARITY.rows_high == POLARITY.columns_low {
        straps = remember_or_recall(straps & 0x7F);
    }
    set_row_pulls(0);
    straps
}

/// EEPROM holds the straps and their complement, so that a blank or half-written pair is not used.
fn remember_or_recall(measured: u8) -> u8 {
    let (stored, check) = (io::EEPROM[0].read(), io::EEPROM[1].read());
    let remembered = (stored == !check).then_some(stored);
    if is_light_bright() {
        return remembered.unwrap_or(measured);
    }
    if remembered != Some(measured) {
        nvm::write_eeprom([measured, !measured]);
    }
    measured
}

/// Light drives current out of the anodes, so this measures a line of anodes that has no strap.
fn is_light_bright() -> bool {
    if POLARITY.rows_high {
        return measure(ROW_7) >= LIGHT_THRESHOLD;
    }
    io::PORTD_PIN0CTRL.write(PULL_DOWN);
    io::VPORTD_DIR.write(0xFE);
    let code = measure(COLUMN_6);
    io::VPORTD_DIR.write(0xFF);
    io::PORTD_PIN0CTRL.write(0);
    code >= LIGHT_THRESHOLD
}

#[inline(never)]
fn set_row_pulls(pull: u8) {
    for pin in 0..ROW_PINS {
        io::porta_pinctrl(pin).write(pull);
    }
}

/// The first conversion is thrown away while the input settles.
#[inline(never)]
fn measure(pin: u8) -> i16 {
    io::ADC_CH0_MUXCTRL.write(pin << 3);
    for _ in 0..2_u8 {
        io::ADC_CH0_CTRL.write(START_PIN);
        while io::ADC_CH0_INTFLAGS.read() & io::ADC_DONE == 0 {}
        io::ADC_CH0_INTFLAGS.write(io::ADC_DONE);
    }
    io::ADC_CH0_RES.read()
}
