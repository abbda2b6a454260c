//! Text with markup and fields, as a message and as the value `v`.

#![no_main]

use libfuzzer_sys::fuzz_target;
use serde_json::json;

fuzz_target!(|text: &str| {
    let scene = json!({"text": text, "countdown": "12:00", "wrap": text.len().is_multiple_of(2)});
    let cues = [
        json!({"value": {"name": "v", "value": text}}),
        json!({"message": {"scene": scene}}),
    ];
    let commands = cues.map(|cue| serde_json::from_value(json!({"show": cue})));
    tilesign_fuzz::obey(commands.into_iter().flatten());
});
