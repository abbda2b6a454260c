//! The `[limits]` table: when the sign protects itself.

use super::reader::{Table, Value};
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

/// Defaults stand in for what is absent or wrong.
pub(super) fn read(root: &mut Table<'_>) -> Limits {
    let default = Limits::default();
    let Some(mut table) = root.table("limits") else {
        return default;
    };
    let [temperature_warning, temperature_critical] = rising(
        &mut table,
        [
            ("temperature_warning_c", default.temperature_warning.0),
            ("temperature_critical_c", default.temperature_critical.0),
        ],
        |value| value.integer(0..=150),
    )
    .map(Celsius);
    let [supply_critical, supply_warning] = rising(
        &mut table,
        [
            ("supply_critical_mv", default.supply_critical.0),
            ("supply_warning_mv", default.supply_warning.0),
        ],
        |value| value.integer(1000..=4000),
    )
    .map(Millivolts);
    let current_ma = table
        .get("current_ma")
        .and_then(|value| value.integer(10..=1_000_000));
    table.finish();
    Limits {
        temperature_warning,
        temperature_critical,
        supply_warning,
        supply_critical,
        current_ma,
    }
}

/// Two keys with their defaults, of which the first must be the lower.
fn rising(
    table: &mut Table<'_>,
    keys: [(&'static str, i16); 2],
    read: impl Fn(Value<'_>) -> Option<i16>,
) -> [i16; 2] {
    let [(low_key, _), (high_key, _)] = keys;
    let [Some(low), Some(high)] = keys.map(|(key, default)| table.read_or(key, default, &read))
    else {
        return keys.map(|(_, default)| default);
    };
    if low >= high
        && let Some(culprit) = table.get(low_key).or(table.get(high_key))
    {
        culprit.reject::<()>(
            format!("{low_key} is {low}, which is not below {high_key}, {high}"),
            "set both keys, with the warning short of the critical limit",
        );
    }
    [low, high]
}
