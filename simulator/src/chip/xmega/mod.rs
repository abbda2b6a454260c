//! The ATxmega8E5 matrix chip: firmware logic, given an oscillator, an ADC and LEDs.

mod base;
mod boot_loader;
mod firmware;

use std::mem;
use std::time::Duration;

use fastrand::Rng;
use tilesign_matrix::{Calibration, TICK_US};
use tilesign_orchestrator::canvas::{Canvas, Pixel};
use tilesign_protocol::update::{APPLICATION_BYTES, FLASH_BYTES};
use tilesign_protocol::{COLUMNS, Led, ROWS, register};

pub use self::base::BaseChip;
use self::boot_loader::{BootLoader, stand_in_flash};
use self::firmware::{Firmware, Sensor};
use super::environment::{Environment, EnvironmentFaults};
use super::leds;
use super::model::{ChipConfig, I2cModel, I2cSlave, Model};
use super::oscillator::Oscillator;
use crate::conditions::random_within;
use crate::record::Scan;
use crate::time::{MILLISECOND, Nanos};

/// How often the firmware measures. Temperature and oscillator wander change slowly, so they are
/// updated at the same interval.
const MEASURING_PERIOD: Nanos = 131 * MILLISECOND;
/// From power-on to the first readings.
const FIRST_MEASUREMENT: Nanos = MILLISECOND;
/// Rows in a blink period after reset.
const ROWS_PER_BLINK: u16 = 1000;

pub(super) fn build(mut config: ChipConfig<'_>) -> Box<dyn I2cModel> {
    let (tile, conditions) = (config.tile, config.conditions);
    let address = config.address();
    let sensor = Sensor {
        codes_per_kelvin: 4.0 + random_within(0.12, &mut config.rng),
    };
    if conditions.base_only.contains(&tile.name) {
        let firmware = BaseChip::new(address, conditions.unmapped, config.rng.u64(..));
        return Box::new(Xmega::new(firmware, sensor, config));
    }
    let calibration = if conditions.blank_calibration.contains(&tile.name) {
        Calibration::BLANK
    } else {
        sensor.calibration()
    };
    let firmware = tilesign_matrix::Chip::new(address, calibration);
    let mut chip = Xmega::new(firmware, sensor, config);
    chip.boot_loader = BootLoader::new(address, &stand_in_flash());
    chip.firmware = loaded(chip.firmware, chip.boot_loader.as_ref());
    Box::new(chip)
}

/// The same application, knowing what is in the chip's flash.
fn loaded<F: Firmware>(firmware: F, boot_loader: Option<&BootLoader>) -> F {
    match boot_loader {
        Some(boot_loader) => firmware.with_flash(boot_loader.application()),
        None => firmware,
    }
}

struct Xmega<F> {
    address: u8,
    /// The application. While the boot loader runs, it is held in its dark state after a reset.
    firmware: F,
    after_reset: F,
    boot_loader: Option<BootLoader>,
    leds: Vec<leds::Led>,
    powered: bool,
    oscillator: Oscillator,
    sensor: Sensor,
    environment: Environment,
    now: Nanos,
    row_start: Nanos,
    /// None while the scan is stopped.
    row_end: Option<Nanos>,
    blink_lit: bool,
    next_measurement: Nanos,
    trace: Option<Vec<Scan>>,
}

impl<F: Firmware> Xmega<F> {
    fn new(firmware: F, sensor: Sensor, config: ChipConfig<'_>) -> Self {
        let address = config.address();
        let ChipConfig {
            tile,
            conditions,
            oscillator_error,
            mut rng,
        } = config;
        let mut chip = Self {
            address,
            after_reset: firmware.clone(),
            firmware,
            boot_loader: None,
            leds: leds::of(&tile.board),
            powered: true,
            oscillator: Oscillator::new(
                Nanos::from(TICK_US) * 1000,
                oscillator_error,
                conditions.wander_per_minute,
                rng.fork(),
            ),
            sensor,
            environment: Environment::new(rng.fork()),
            now: 0,
            row_start: 0,
            row_end: None,
            blink_lit: true,
            next_measurement: FIRST_MEASUREMENT,
            trace: None,
        };
        if conditions.oscillator_spread == 0.0 {
            chip.row_end = Some(0);
        } else {
            // The wall had power long before the host started, so the chips have drifted apart.
            for _ in 0..rng.u16(1..=ROWS_PER_BLINK) {
                chip.begin_row(0);
            }
            chip.row_end = chip.row_end.map(|end| rng.u64(..=end));
        }
        chip
    }

    #[inline]
    fn begin_row(&mut self, at: Nanos) {
        let Some(row) = self.firmware.next_row() else {
            self.row_end = None;
            return;
        };
        self.row_start = at;
        self.row_end = Some(at + self.oscillator.span_of(row.length_ticks));
        self.blink_lit = row.blink_lit;
        if let Some(trace) = &mut self.trace
            && row.index() == 0
        {
            trace.push(Scan {
                start: Duration::from_nanos(at),
                number: row.number / 8,
                blink_lit: row.blink_lit,
                frame: Scan::hash(self.firmware.shown()),
            });
        }
    }

    fn scan_until(&mut self, time: Nanos) {
        while let Some(end) = self.row_end
            && end <= time
        {
            self.begin_row(end);
        }
    }

    fn run_until(&mut self, now: Nanos) {
        while self.next_measurement <= now {
            self.scan_until(self.next_measurement);
            self.next_measurement += MEASURING_PERIOD;
            self.oscillator.wander(MEASURING_PERIOD);
            let load = self.load();
            let sample = self.environment.settle(MEASURING_PERIOD, load);
            self.firmware.measure(sample, self.sensor);
        }
        self.scan_until(now);
        self.now = self.now.max(now);
    }

    fn running_loader(&mut self) -> Option<&mut BootLoader> {
        self.boot_loader.as_mut().filter(|it| it.is_running())
    }

    /// `entered` says that the application asked for it, to reach the boot loader.
    fn reset(&mut self, entered: bool) {
        if let Some(boot_loader) = &mut self.boot_loader {
            boot_loader.reset(self.now, entered);
        }
        self.reset_application();
    }

    fn reset_application(&mut self) {
        self.firmware = loaded(self.after_reset.clone(), self.boot_loader.as_ref());
        self.next_measurement = self.now + FIRST_MEASUREMENT;
        self.update_scan_timer();
    }

    /// Starts or stops the timer, after anything that may have changed the control register.
    fn update_scan_timer(&mut self) {
        if !self.powered || self.running_loader().is_some() || !self.firmware.is_scanning() {
            self.row_end = None;
        } else if self.row_end.is_none() {
            self.begin_row(self.now);
        }
    }

    /// The LEDs' mean current, as a share of that with all of them on.
    fn load(&mut self) -> f64 {
        if !self.powered {
            return 0.0;
        }
        if !self.firmware.is_scanning() {
            // A static LED is lit eight times as long as a scanned one.
            let lines = self.firmware.static_lines();
            return f64::from(lines.rows.count_ones() * lines.columns.count_ones())
                / COLUMNS as f64;
        }
        let quarters_of = |&column: &u16| {
            let (low, high) = (column & 0x5555, column >> 1 & 0x5555);
            let lit = if self.blink_lit { high } else { high & low };
            4 * lit.count_ones() + (low & !high).count_ones()
        };
        let quarters: u32 = self.firmware.shown().columns.iter().map(quarters_of).sum();
        f64::from(quarters) / (4 * COLUMNS * ROWS) as f64 * f64::from(self.light()) / 255.0
    }
}

impl<F: Firmware> Model for Xmega<F> {
    fn advance(&mut self, now: Nanos) {
        if let Some(start) = self.running_loader().and_then(|it| it.advance(now)) {
            self.run_until(start);
            self.reset_application();
        }
        self.run_until(now);
    }

    fn power_off(&mut self) {
        self.powered = false;
        self.update_scan_timer();
    }

    fn power_on(&mut self) {
        self.powered = true;
        self.reset(false);
    }

    fn program(&mut self, flash: &[u8; FLASH_BYTES]) -> bool {
        if F::HAS_FLASH {
            self.boot_loader = BootLoader::new(self.address, flash);
            self.reset(false);
        }
        F::HAS_FLASH
    }

    fn application_flash(&self) -> Option<&[u8; APPLICATION_BYTES]> {
        self.boot_loader.as_ref().map(BootLoader::application)
    }

    fn draw(&self, picture: &mut Canvas) {
        let scanning = self.firmware.is_scanning();
        let lines = self.firmware.static_lines();
        for &leds::Led { at, output, .. } in &self.leds {
            let (column, row) = (output % COLUMNS, output / COLUMNS % ROWS);
            let led = if scanning {
                self.firmware.shown().get(column, row)
            } else if lines.rows >> row & 1 == 1 && lines.columns >> column & 1 == 1 {
                Led::On
            } else {
                Led::Off
            };
            let pixel = match led {
                Led::Off => Pixel::BLACK,
                Led::Dim => Pixel::DIM,
                Led::Blink => Pixel::WHITE.blinking(),
                Led::On => Pixel::WHITE,
            };
            picture.set(at, pixel);
        }
    }

    fn light(&mut self) -> u8 {
        if self.firmware.is_scanning() {
            self.firmware.brightness()
        } else {
            u8::MAX
        }
    }

    fn flip_bit(&mut self, register: u8, bit: u8) {
        self.firmware.flip_bit(register, bit);
        self.update_scan_timer();
    }

    fn flip_any_bit(&mut self, rng: &mut Rng) {
        let register = match rng.u8(..19) {
            16 => register::CONTROL,
            17 => register::SCAN_PERIOD,
            18 => register::BLINK_PERIOD,
            column => register::BITMAP + column,
        };
        self.flip_bit(register, rng.u8(..16));
    }

    fn register(&mut self, register: u8) -> Option<u16> {
        self.firmware.register(register)
    }

    fn blink_is_lit(&self) -> bool {
        self.blink_lit
    }

    fn is_asleep(&self) -> bool {
        self.firmware.is_asleep()
    }

    fn environment_faults(&mut self) -> Option<&mut EnvironmentFaults> {
        Some(&mut self.environment.faults)
    }

    fn take_scans(&mut self, keep_tracing: bool) -> Vec<Scan> {
        mem::replace(&mut self.trace, keep_tracing.then(Vec::new)).unwrap_or_default()
    }
}

impl<F: Firmware> I2cSlave for Xmega<F> {
    fn start(&mut self, at: Nanos, address: u8) -> bool {
        if self.running_loader().is_some() {
            self.advance(at);
        }
        if let Some(loader) = self.running_loader() {
            return loader.start(at, address);
        }
        if !self.firmware.answers(address) {
            return false;
        }
        self.advance(at);
        self.firmware.start(address);
        self.update_scan_timer();
        true
    }

    fn receive(&mut self, at: Nanos, byte: u8) -> bool {
        if let Some(loader) = self.running_loader() {
            return loader.receive(byte);
        }
        self.advance(at);
        let ticks_into_row = self.oscillator.ticks_in(self.now - self.row_start);
        self.firmware.receive(byte, ticks_into_row);
        self.update_scan_timer();
        true
    }

    fn transmit(&mut self, at: Nanos) -> u8 {
        if let Some(loader) = self.running_loader() {
            return loader.transmit();
        }
        self.advance(at);
        self.firmware.transmit()
    }

    fn stop(&mut self, at: Nanos) {
        if let Some(loader) = self.running_loader() {
            loader.stop(at);
        } else if self.boot_loader.is_some() && self.firmware.wants_loader() {
            self.advance(at);
            self.reset(true);
        }
    }

    fn take_stray_write(&mut self) -> Option<u8> {
        self.firmware.take_stray_write()
    }
}
