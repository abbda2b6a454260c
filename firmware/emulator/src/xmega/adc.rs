//! The ADC: single signed 12-bit conversions against the 1 V reference.

use super::clock::floor_to_u64;
use super::pmic::InterruptRequest;
use super::register::{AccessError, TempRegister, check_modelled};

const CTRLA: u16 = 0x00;
const CTRLB: u16 = 0x01;
const REFCTRL: u16 = 0x02;
const PRESCALER: u16 = 0x04;
const INTFLAGS: u16 = 0x06;
const CAL: u16 = 0x0C;
const CH0RES: u16 = 0x10;
const CH0_CTRL: u16 = 0x20;
const CH0_MUXCTRL: u16 = 0x21;
const CH0_INTCTRL: u16 = 0x22;
const CH0_INTFLAGS: u16 = 0x23;
const CH0_RES: u16 = 0x24;

const VECTOR: u8 = 34;
const SIGNED: u8 = 0x10;
const SENSOR_ON: u8 = 0x01;
const BANDGAP_ON: u8 = 0x02;
const START: u8 = 0x80;
const SINGLE_ENDED: u8 = 0x01;

/// In ADC clocks.
const CONVERSION: u64 = 7;
const START_UP: u64 = 24;
/// What spoils a result taken before the ADC has settled.
const UNSETTLED_VOLTS: f64 = 0.2;

/// ADCACAL0 in the signature row. Any value would do.
pub(super) const FACTORY_CALIBRATION: u8 = 0x44;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AdcInput {
    Temperature,
    TenthOfSupply,
    /// PA0-PA7, then PD0.
    Pin(usize),
}

#[derive(Default)]
pub(super) struct Adc {
    enabled: bool,
    mode: u8,
    reference: u8,
    prescaler: u8,
    calibration: u8,
    input_mode: u8,
    mux: u8,
    level: u8,
    done: bool,
    result: u16,
    temp: TempRegister,
    /// The cycle at which its start-up ends.
    ready_at: u64,
    /// The input that it has settled on.
    settled: Option<AdcInput>,
    /// The cycle at which a conversion ends, and its result.
    converting: Option<(u64, u16)>,
}

impl Adc {
    pub(super) fn advance(&mut self, cycle: u64) {
        if let Some((_, result)) = self.converting.take_if(|(end, _)| *end <= cycle) {
            (self.result, self.done) = (result, true);
        }
    }

    pub(super) fn next_event(&self) -> Option<u64> {
        self.converting.map(|(end, _)| end)
    }

    pub(super) fn request(&self) -> Option<InterruptRequest> {
        self.done.then_some(InterruptRequest {
            vector: VECTOR,
            level: self.level,
        })
    }

    /// Whether it, the bandgap or the sensor draws current.
    pub(super) fn is_powered(&self) -> bool {
        self.enabled || self.reference != 0
    }

    pub(super) fn read(&mut self, offset: u16) -> Result<u8, AccessError> {
        Ok(match offset {
            CTRLA => self.enabled.into(),
            CTRLB => self.mode,
            REFCTRL => self.reference,
            CH0_MUXCTRL => self.mux,
            INTFLAGS | CH0_INTFLAGS => self.done.into(),
            _ if matches!(offset & !1, CH0RES | CH0_RES) => self.temp.read(offset, self.result),
            _ => return Err(AccessError::Unmodelled),
        })
    }

    /// Returns whether the write asks for a conversion, which [`start`](Self::start) then makes.
    pub(super) fn write(
        &mut self,
        offset: u16,
        value: u8,
        cycle: u64,
    ) -> Result<bool, AccessError> {
        match offset {
            CTRLA => {
                let enabled = check_modelled(value, 0x01)? == 1;
                if enabled != self.enabled {
                    self.ready_at = cycle + START_UP * self.division();
                    (self.enabled, self.settled, self.converting) = (enabled, None, None);
                }
            }
            CTRLB => self.mode = check_modelled(value, SIGNED)?,
            REFCTRL if value == self.reference => {}
            REFCTRL => (self.reference, self.settled) = (check_modelled(value, 0x03)?, None),
            PRESCALER => self.prescaler = check_modelled(value, 0x07)?,
            CAL => self.calibration = value,
            CH0_CTRL => self.input_mode = check_modelled(value, START | SINGLE_ENDED)? & !START,
            CH0_MUXCTRL => self.mux = check_modelled(value, 0x78)?,
            CH0_INTCTRL => self.level = check_modelled(value, 0x03)?,
            INTFLAGS | CH0_INTFLAGS => self.done &= value & 1 == 0,
            _ => return Err(AccessError::Unmodelled),
        }
        Ok(offset == CH0_CTRL && value & START != 0)
    }

    /// The input is sampled at once, which gives a slow pin the least time.
    pub(super) fn start(
        &mut self,
        cycle: u64,
        clock_hz: u32,
        volts: impl FnOnce(AdcInput) -> f64,
    ) -> Result<(), AccessError> {
        let input = match (self.input_mode, self.mux) {
            (SINGLE_ENDED, mux @ ..=0x40) => AdcInput::Pin(usize::from(mux >> 3)),
            (0, 0x00) => AdcInput::Temperature,
            (0, 0x10) => AdcInput::TenthOfSupply,
            _ => return Err(AccessError::Unmodelled),
        };
        self.check(input, u64::from(clock_hz) / self.division())?;

        let settled = match (self.settled.replace(input), input) {
            (Some(AdcInput::Pin(_)), AdcInput::Pin(_)) => true,
            (last, _) => last == Some(input),
        };
        let volts = volts(input) + if settled { 0.0 } else { UNSETTLED_VOLTS };
        let code = u16::try_from(floor_to_u64(volts * 2048.0 + 0.5)).unwrap_or(u16::MAX);
        let end = cycle.max(self.ready_at) + CONVERSION * self.division();
        self.converting = Some((end, code.min(2047)));
        Ok(())
    }

    fn check(&self, input: AdcInput, adc_hz: u64) -> Result<(), AccessError> {
        let internal = !matches!(input, AdcInput::Pin(_));
        Err(AccessError::Misuse(if !self.enabled {
            "a conversion with the ADC disabled"
        } else if self.converting.is_some() {
            "a conversion started during another"
        } else if self.mode != SIGNED {
            "a conversion in unsigned mode, which has an erratum"
        } else if self.calibration != FACTORY_CALIBRATION {
            "a conversion before ADCA.CAL is loaded from the signature row"
        } else if self.reference & BANDGAP_ON == 0 {
            "a conversion with the bandgap off"
        } else if input == AdcInput::Temperature && self.reference & SENSOR_ON == 0 {
            "a conversion of the temperature with its sensor off"
        } else if adc_hz > if internal { 125_000 } else { 1_800_000 } {
            "the ADC's clock is too fast for this input"
        } else {
            return Ok(());
        }))
    }

    fn division(&self) -> u64 {
        4 << self.prescaler
    }
}
