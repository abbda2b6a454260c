//! The two programs that an XMEGA tile may be running.

use tilesign_matrix::{Calibration, Chip, Lines, Row};
use tilesign_protocol::Bitmap;
use tilesign_protocol::extension::{BRIGHTNESS, KEY, UNLOCK};
use tilesign_protocol::update::APPLICATION_BYTES;

use super::BaseChip;
use crate::chip::environment::Sample;

/// Logic with no pins and no clock. The methods mean what those of [`Chip`] do.
pub(super) trait Firmware: Clone + Send + 'static {
    /// Whether it is tilesign's firmware, whose flash the simulator keeps.
    const HAS_FLASH: bool = false;

    fn with_flash(self, _flash: &[u8; APPLICATION_BYTES]) -> Self {
        self
    }

    fn wants_loader(&self) -> bool {
        false
    }

    fn answers(&self, address: u8) -> bool;
    fn start(&mut self, address: u8);
    fn receive(&mut self, byte: u8, ticks_into_row: u16);
    fn transmit(&mut self) -> u8;
    fn next_row(&mut self) -> Option<Row>;
    fn is_scanning(&self) -> bool;
    fn is_asleep(&self) -> bool;
    fn shown(&self) -> &Bitmap;
    fn static_lines(&self) -> Lines;
    fn brightness(&mut self) -> u8;
    fn measure(&mut self, sample: Sample, sensor: Sensor);
    fn register(&mut self, register: u8) -> Option<u16>;
    fn flip_bit(&mut self, register: u8, bit: u8);
    fn take_stray_write(&mut self) -> Option<u8>;
}

/// The temperature sensor, whose voltage is proportional to absolute temperature.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sensor {
    pub(super) codes_per_kelvin: f64,
}

impl Sensor {
    /// What the factory would have measured.
    pub(super) fn calibration(self) -> Calibration {
        Calibration {
            room_c: 25,
            hot_c: 85,
            room_code: self.code(25.0).cast_unsigned(),
            hot_code: self.code(85.0).cast_unsigned(),
        }
    }

    fn code(self, celsius: f64) -> i16 {
        nearest((celsius + 273.15) * self.codes_per_kelvin).min(2047)
    }
}

#[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
fn nearest(value: f64) -> i16 {
    value.round() as i16
}

impl Firmware for Chip {
    const HAS_FLASH: bool = true;

    fn with_flash(self, flash: &[u8; APPLICATION_BYTES]) -> Self {
        self.with_flash(flash)
    }

    fn wants_loader(&self) -> bool {
        self.wants_loader()
    }

    fn answers(&self, address: u8) -> bool {
        self.answers(address)
    }

    fn start(&mut self, address: u8) {
        self.start(address);
    }

    fn receive(&mut self, byte: u8, ticks_into_row: u16) {
        self.receive(byte, ticks_into_row);
    }

    fn transmit(&mut self) -> u8 {
        self.transmit()
    }

    #[inline]
    fn next_row(&mut self) -> Option<Row> {
        self.next_row()
    }

    fn is_scanning(&self) -> bool {
        self.is_scanning()
    }

    fn is_asleep(&self) -> bool {
        self.is_asleep()
    }

    fn shown(&self) -> &Bitmap {
        self.shown()
    }

    fn static_lines(&self) -> Lines {
        self.static_lines()
    }

    fn brightness(&mut self) -> u8 {
        if self.register(UNLOCK) == KEY {
            self.register(BRIGHTNESS).to_le_bytes()[0]
        } else {
            u8::MAX
        }
    }

    fn measure(&mut self, sample: Sample, sensor: Sensor) {
        // The ADC compares a tenth of the supply with 1 V.
        let supply_code = nearest(sample.millivolts * 2048.0 / 10_000.0);
        self.measure(sensor.code(sample.celsius), supply_code);
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        Some(self.register(register))
    }

    fn flip_bit(&mut self, register: u8, bit: u8) {
        self.flip_bit(register, bit);
    }

    fn take_stray_write(&mut self) -> Option<u8> {
        None
    }
}

impl Firmware for BaseChip {
    fn answers(&self, address: u8) -> bool {
        address == self.address()
    }

    fn start(&mut self, address: u8) {
        self.start(address);
    }

    fn receive(&mut self, byte: u8, _: u16) {
        self.receive(byte);
    }

    fn transmit(&mut self) -> u8 {
        self.transmit()
    }

    #[inline]
    fn next_row(&mut self) -> Option<Row> {
        self.next_row()
    }

    fn is_scanning(&self) -> bool {
        self.is_scanning()
    }

    fn is_asleep(&self) -> bool {
        self.is_asleep()
    }

    fn shown(&self) -> &Bitmap {
        self.shown()
    }

    fn static_lines(&self) -> Lines {
        self.static_lines()
    }

    fn brightness(&mut self) -> u8 {
        u8::MAX
    }

    fn measure(&mut self, sample: Sample, _: Sensor) {
        self.measure(nearest(sample.celsius), nearest(sample.millivolts));
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        Self::register(self, register)
    }

    fn flip_bit(&mut self, register: u8, bit: u8) {
        if let Some(word) = Self::register(self, register) {
            self.store(register, word ^ 1 << (bit % 16));
        }
    }

    fn take_stray_write(&mut self) -> Option<u8> {
        self.take_stray_write()
    }
}
