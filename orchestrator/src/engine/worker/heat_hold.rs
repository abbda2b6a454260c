//! Keeps a chip dark that is too hot already when the sign starts.
//!
//! An alarm needs two readings a second apart, and until then the chip would be lit. Nothing is
//! saved for this: the chip itself tells how hot it is, and whether it was left dark.

use crate::bus::BusError;
use crate::chip::{Driver, I2cPort, Power, Readings, Target};
use crate::engine::io::Port;
use crate::engine::policy::lowest_critical_temperature;
use crate::layout::Limits;
use crate::units::Celsius;

#[derive(Clone, Copy, Debug)]
pub(super) struct HeatHold {
    limit: Celsius,
    /// Once dark, a chip stays so down to this.
    stopped_limit: Celsius,
    /// None until the chip has been asked.
    is_held: Option<bool>,
}

impl HeatHold {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            limit: limits.temperature_critical,
            stopped_limit: lowest_critical_temperature(limits),
            is_held: None,
        }
    }

    /// With these limits, and what `old` knew of the chip.
    pub(super) const fn taking_over(self, old: Self) -> Self {
        Self {
            is_held: old.is_held,
            ..self
        }
    }

    /// Stops the scan in `targets` if need be, asking the chip before it is first lit.
    pub(super) fn apply(
        &mut self,
        driver: &mut Driver,
        port: &mut Port,
        targets: &mut [Target],
    ) -> Result<(), BusError> {
        let (Driver::Chip(chip), [Target { settings, .. }]) = (driver, targets) else {
            return Ok(());
        };
        if !settings.adc || !port.can_read() {
            // Only a reading could end the hold.
            self.is_held = Some(false);
        } else if self.is_held.is_none() && settings.power == Power::Awake {
            self.is_held = Some(chip.is_too_hot(port, self.limit, self.stopped_limit)?);
        }
        settings.scan &= !self.is_held();
        Ok(())
    }

    pub(super) fn is_held(self) -> bool {
        self.is_held == Some(true)
    }

    /// Ends the hold unless `readings` bear it out.
    pub(super) fn update(&mut self, readings: Readings) {
        let is_hot = readings.possible_temperature() >= Some(self.stopped_limit);
        self.is_held = Some(self.is_held() && readings.calibrated && is_hot);
    }
}
