//! The `[[schedule]]` tables, and `when` wherever it stands.

use super::scene::word;
use crate::content::{Rule, Window};
use crate::layout::reader::{Problems, Table, Value};
use crate::units::Brightness;

pub(super) fn read(mut table: Table<'_>, problems: &Problems) -> Option<Rule> {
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
    Some(Rule {
        when: when?,
        brightness,
        sleep,
    })
}

/// One window, or a list of them.
pub(super) fn read_when(value: Value<'_>) -> Option<Vec<Window>> {
    match value.raw().as_array() {
        Some(items) if !items.is_empty() => value.list(word),
        _ => word(value).map(|window| vec![window]),
    }
}
