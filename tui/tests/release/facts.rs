//! A fact is one line of text. Every fact of a release must still hold, and new ones may join them.

use std::collections::BTreeSet;
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::{Value, json};

use crate::frozen::frozen_path;
use crate::sign::{PATIENCE, retry};

pub(crate) type Facts = BTreeSet<String>;

/// The type of each field, such as `.tiles[].name: string`. The items of a list count as one.
pub(crate) fn types(path: &str, json: &Value) -> Facts {
    let (name, mut facts) = match json {
        // A null says nothing of the field's type.
        Value::Null => return Facts::new(),
        Value::Object(fields) => {
            let fields = fields.iter();
            return (fields.flat_map(|(key, it)| types(&format!("{path}.{key}"), it))).collect();
        }
        Value::Array(items) => {
            let path = format!("{path}[]");
            (
                "list",
                items.iter().flat_map(|it| types(&path, it)).collect(),
            )
        }
        Value::Bool(_) => ("boolean", Facts::new()),
        Value::Number(number) if number.is_f64() => ("number", Facts::new()),
        Value::Number(_) => ("integer", Facts::new()),
        Value::String(_) => ("string", Facts::new()),
    };
    facts.insert(format!("{path}: {name}"));
    facts
}

/// The value of each field, such as `.device.name = "lobby"`.
pub(crate) fn values(path: &str, json: &Value) -> Facts {
    match json {
        Value::Object(fields) => (fields.iter())
            .flat_map(|(key, it)| values(&format!("{path}.{key}"), it))
            .collect(),
        Value::Array(items) if !items.is_empty() => (items.iter().enumerate())
            .flat_map(|(index, it)| values(&format!("{path}[{index}]"), it))
            .collect(),
        _ => [format!("{path} = {json}")].into(),
    }
}

/// Fails with the lines of `released` that are not among the facts.
pub(crate) fn compare(released: &str, facts: &Facts) -> Result<(), String> {
    let lost = released
        .lines()
        .filter(|line| !facts.contains(*line))
        .collect::<Vec<_>>();
    match lost.len() {
        0 => Ok(()),
        count => Err(format!("{count} no longer hold:\n{}", lost.join("\n"))),
    }
}

/// Checks the facts in `facts/NAME.txt`.
#[track_caller]
pub(crate) fn assert_hold(name: &str, facts: &Facts) {
    check(name, Duration::ZERO, || facts.clone());
}

/// The same for a running sign, which needs time to take its readings and publish them.
#[track_caller]
pub(crate) fn assert_come_to_hold(name: &str, observe: impl FnMut() -> Facts) {
    check(name, PATIENCE, observe);
}

#[track_caller]
fn check(name: &str, patience: Duration, mut observe: impl FnMut() -> Facts) {
    let path = frozen_path(&format!("facts/{name}.txt"));
    if env::var_os("TILESIGN_FREEZE").is_some() && !path.exists() {
        observe();
        thread::sleep(patience / 4);
        fs::write(
            &path,
            observe()
                .into_iter()
                .map(|it| it + "\n")
                .collect::<String>(),
        )
        .unwrap();
    }
    let released = fs::read_to_string(&path).unwrap();
    assert!(!released.is_empty());
    if let Err(lost) = retry(patience, || compare(&released, &observe())) {
        panic!("of the released facts in {}, {lost}", path.display());
    }
}

#[test]
fn a_field_may_be_added_but_not_removed_renamed_or_retyped() {
    let released = ".fps: number\n.tiles: list\n.tiles[].errors: integer";
    let outcome = |json| compare(released, &types("", &json));
    let grown = json!({"fps": 1.5, "new": 1, "tiles": [{"errors": 0, "new": ""}]});
    assert_eq!(outcome(grown), Ok(()));
    for (broken, lost) in [
        (json!({"tiles": [{"errors": 0}]}), ".fps"),
        (json!({"fps": null, "tiles": [{"errors": 0}]}), ".fps"),
        (json!({"fps": "1.5", "tiles": [{"errors": 0}]}), ".fps"),
        (json!({"fps": 1.5, "tiles": [{"faults": 0}]}), ".errors"),
        (json!({"fps": 1.5, "tiles": [{"errors": 0.5}]}), ".errors"),
        (json!({"fps": 1.5, "tiles": {"errors": 0}}), ".tiles: list"),
    ] {
        assert!(outcome(broken).unwrap_err().contains(lost), "{lost}");
    }
}

#[test]
fn a_changed_value_or_topic_is_noticed() {
    let outcome = |topic, json| compare("a/config .ids[0] = \"x\"", &values(topic, &json));
    assert!(outcome("a/config ", json!({"ids": ["x", "y"]})).is_ok());
    assert!(outcome("a/config ", json!({"ids": ["y"]})).is_err());
    assert!(outcome("b/config ", json!({"ids": ["x"]})).is_err());
}
