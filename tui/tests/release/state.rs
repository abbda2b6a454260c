//! State files that the release wrote are found and restored whole.

use std::os::unix::ffi::OsStrExt;

use serde_json::{Value, json};
use tilesign_orchestrator::engine::Memory;

use crate::facts::{self, Facts};
use crate::frozen::frozen_text;
use crate::sign::Sign;

/// A sign that finds `state` under the name that the release gave its file.
fn restore(state: &str) -> Sign {
    let sign = Sign::new("state/sign.toml", "");
    let layout = sign.path("sign.toml").canonicalize().unwrap();
    let checksum = crc32fast::hash(layout.as_os_str().as_bytes());
    sign.write(&format!("sign-{checksum:08x}-sim.json"), state);
    sign.start(&[])
}

/// All that a state file decides.
fn restored_facts(sign: &Sign) -> Facts {
    let mut seen = sign.observe();
    seen["picture"] = json!(crc32fast::hash(seen["rgb"].to_string().as_bytes()));
    let kept = [
        "scan_us",
        "blink_ms",
        "brightness",
        "scan",
        "adc",
        "state",
        "picture",
    ];
    let mut facts = facts::values("", &seen);
    facts.retain(|fact| kept.iter().any(|key| fact.contains(&format!(".{key} = "))));
    facts
}

#[test]
fn released_state_files_are_restored() {
    for name in ["settings", "messages", "asleep"] {
        let sign = restore(&frozen_text(&format!("state/{name}.json")));
        facts::assert_come_to_hold(&format!("state-{name}"), || restored_facts(&sign));
    }
}

/// A covered message or a scene's speed cannot be seen in one picture, but must not be dropped.
#[test]
fn nothing_in_them_is_lost_when_it_is_saved_again() {
    for name in ["settings", "messages", "asleep"] {
        let file: Value =
            serde_json::from_str(&frozen_text(&format!("state/{name}.json"))).unwrap();
        let released = Vec::from_iter(facts::values("", &file["memory"])).join("\n");
        let state: Memory = serde_json::from_value(file["memory"].clone()).unwrap();
        assert_eq!(
            facts::compare(&released, &facts::values("", &json!(state))),
            Ok(())
        );
    }
}

/// Renaming a key in the file has the effect that renaming it in the program would have.
#[test]
fn a_key_that_is_no_longer_read_is_noticed() {
    let sign = restore(&frozen_text("state/settings.json").replace("\"rates\"", "\"periods\""));
    let outcome = facts::compare(
        &frozen_text("facts/state-settings.txt"),
        &restored_facts(&sign),
    );
    assert!(outcome.unwrap_err().contains(".scan_us"));
}
