//! The `[[schedule]]` tables, and `when` wherever it stands.

use super::option::parse_option;
use crate::content::{ScheduleRule, TimeWindow};
use crate::layout::problem::ProblemCollector;
use crate::layout::read::document::{TomlTable, TomlValue};
use crate::units::Brightness;

pub(super) fn read(mut table: TomlTable<'_>, problems: &ProblemCollector) -> Option<ScheduleRule> {
    let header = table.span();
    let when = table.require("when", "\"22:00-06:00\"").and_then(read_when);
    let brightness = table.read_or("brightness", None, |value| {
        Some(Brightness::new(value.integer(0..=100)?).ok())
    });
    let sleep = table.read_or("sleep", None, |value| value.boolean().map(Some));
    let misspelt = table.finish().any_of(&["brightness", "sleep"]);
    let (brightness, sleep) = (brightness?, sleep?);
    if brightness.is_none() && sleep.is_none() && !misspelt {
        problems.error(
            header,
            "this schedule changes nothing",
            "add brightness = 30 or sleep = true",
        );
    }
    Some(ScheduleRule {
        when: when?,
        brightness,
        sleep,
    })
}

/// One window, or a list of them.
pub(super) fn read_when(value: TomlValue<'_>) -> Option<Vec<TimeWindow>> {
    match value.raw().as_array() {
        Some(items) if !items.is_empty() => value.list(parse_option),
        _ => parse_option(value).map(|window| vec![window]),
    }
}
