//! The `[limits]` table: when the sign protects itself.

use super::document::{TomlTable, TomlValue};
use crate::layout::limits::Limits;
use crate::units::{Celsius, Millivolts};

/// Defaults stand in for what is absent or wrong.
pub(in crate::layout) fn read_limits(root: &mut TomlTable<'_>) -> Limits {
    let default = Limits::default();
    let Some(mut table) = root.table("limits") else {
        return default;
    };
    let [temperature_warning, temperature_critical] = read_ascending_pair(
        &mut table,
        [
            ("temperature_warning_c", default.temperature_warning.0),
            ("temperature_critical_c", default.temperature_critical.0),
        ],
        |value| value.integer(0..=150),
    )
    .map(Celsius);
    let [supply_critical, supply_warning] = read_ascending_pair(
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
fn read_ascending_pair(
    table: &mut TomlTable<'_>,
    keys: [(&'static str, i16); 2],
    read: impl Fn(TomlValue<'_>) -> Option<i16>,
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
