//! Plays a script to a sign.
//!
//! Each line is an input that must be accepted. It may end in `=> POINTER VALUE`, which says what
//! that JSON pointer must then come to find in [`Sign::observe`]. A `#` begins a comment line.

use std::time::Duration;

use serde_json::Value;

use crate::frozen::frozen_text;
use crate::sign::{PATIENCE, Sign, retry};

type Sender<'a> = &'a dyn Fn(&str) -> Result<(), String>;

pub(crate) fn play(
    script: &str,
    sign: &Sign,
    patience: Duration,
    send: Sender<'_>,
) -> Result<(), String> {
    for line in (script.lines()).filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (input, effect) = line.split_once("=>").unwrap_or((line, ""));
        send(input.trim()).map_err(|error| format!("{line}\nwas refused: {error}"))?;
        if let Some((pointer, expected)) = effect.trim().split_once(' ') {
            let expected: Value = serde_json::from_str(expected).unwrap();
            retry(patience, || match sign.observe().pointer(pointer) {
                Some(found) if *found == expected => Ok(()),
                found => Err(format!("{line}\nleft {found:?}")),
            })?;
        }
    }
    Ok(())
}

/// Plays `scripts/NAME.txt`.
#[track_caller]
pub(crate) fn assert_plays(name: &str, sign: &Sign, send: Sender<'_>) {
    let script = frozen_text(&format!("scripts/{name}.txt"));
    if let Err(error) = play(&script, sign, PATIENCE, send) {
        panic!("a line of the released {name}.txt no longer works:\n{error}");
    }
}

/// As when an MQTT topic has gone, of which the sender hears nothing.
#[test]
fn an_input_that_has_no_effect_is_noticed() {
    let sign = Sign::scripted("");
    let outcome = |script| play(script, &sign, Duration::ZERO, &|_| Ok(()));
    assert!(outcome("set/brightness 40 => /brightness 40").is_err());
    assert!(outcome("set/brightness 40 => /gone 40").is_err());
}
