//! When the sign protects itself.

use crate::units::{Celsius, Millivolts};

/// The readings at which alarms are raised, and the current that the LEDs may draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// A tile this hot is dimmed.
    pub temperature_warning: Celsius,
    /// A tile this hot stops scanning.
    pub temperature_critical: Celsius,
    /// At a supply this low the wall is dimmed.
    pub supply_warning: Millivolts,
    /// At a supply this low it is dimmed much further.
    pub supply_critical: Millivolts,
    /// What the supply can give the LEDs, if the layout says.
    pub current_ma: Option<u32>,
}

/// The XMEGA is rated to 85 °C, and its brown-out fuse resets it at 2.8 V.
impl Default for Limits {
    fn default() -> Self {
        Self {
            temperature_warning: Celsius(70),
            temperature_critical: Celsius(85),
            supply_warning: Millivolts(3000),
            supply_critical: Millivolts(2850),
            current_ma: None,
        }
    }
}
