//! Parses an MQTT message as a command.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::topics::unescape;
use crate::command::{Command, Setting};
use crate::content::{Cue, MessageSpec, Period, SceneSpec};

/// Far above any text or value that a sign accepts. Parsed JSON takes many times its length in
/// memory.
const MAX_JSON_BYTES: usize = 1 << 20;
const SETTINGS: &str = "power, brightness, scan, adc, sync, scan-us or blink-ms";

/// `topic` is the part below the sign's root. `is_retained` is set if the broker replayed the
/// payload.
pub(super) fn command(topic: &str, payload: &[u8], is_retained: bool) -> Result<Command, String> {
    let command = match topic.split_once('/').unwrap_or((topic, "")) {
        ("message" | "image", "") if payload.is_empty() => Command::Show(Cue::Playlist),
        ("message", "") => Command::Show(message(text(payload)?)?),
        ("image", "") => Command::Show(Cue::message(SceneSpec::image(payload.to_vec()))),
        ("dismiss", "") => Command::Show(Cue::Dismiss {
            id: text(payload)?.trim().to_owned(),
        }),
        ("command", "") => from_json(text(payload)?)?,
        ("value", name) => Command::Show(value(unescape(name), text(payload)?)?),
        ("set", what) => setting(what, text(payload)?.trim())?,
        _ => return Err("this topic takes no commands".into()),
    };
    match command {
        _ if !is_retained => Ok(command),
        Command::Show(Cue::Value { expires: None, .. }) if topic != "command" => Ok(command),
        _ => Err("the broker had retained this, so it may be old: \
                  only values that do not expire may be retained"
            .into()),
    }
}

fn text(payload: &[u8]) -> Result<&str, String> {
    let text = str::from_utf8(payload).map_err(|_| "the message is not UTF-8 text")?;
    // Strip the byte order mark and the final newline that a file or `echo` adds.
    Ok(text
        .trim_start_matches('\u{FEFF}')
        .trim_end_matches(['\r', '\n']))
}

/// Text may well begin with a brace, as `{time}` does, but not with a brace and a quote.
fn is_json(text: &str) -> bool {
    let inside = text.trim_start().strip_prefix('{');
    inside.is_some_and(|inside| inside.trim_start().starts_with(['"', '\'', '}']))
}

fn from_json<T: DeserializeOwned>(json: &str) -> Result<T, String> {
    serde_json::from_str(json)
        .map_err(|error| format!("not the JSON that this topic takes: {error}"))
}

fn from_limited_json<T: DeserializeOwned>(json: &str) -> Result<T, String> {
    if json.len() > MAX_JSON_BYTES {
        return Err(format!(
            "JSON here is limited to {} MiB; a larger picture goes to the image or command topic",
            MAX_JSON_BYTES >> 20
        ));
    }
    from_json(json)
}

fn message(text: &str) -> Result<Cue, String> {
    if text.is_empty() {
        return Ok(Cue::Playlist);
    }
    if !is_json(text) {
        return Ok(Cue::message(SceneSpec::text(text)));
    }
    // The message's own keys stand beside its scene's.
    let mut scene: Map<String, Value> = from_limited_json(text)?;
    if (scene.get("priority")).is_some_and(|priority| u8::deserialize(priority).is_err()) {
        return Err("priority is a number from 0 to 255".into());
    }
    let own = ["priority", "id", "queue", "repeat", "urgent"].into_iter();
    let mut keys: Map<_, _> = own.filter_map(|key| scene.remove_entry(key)).collect();
    keys.insert("scene".into(), scene.into());
    let message = MessageSpec::deserialize(Value::Object(keys));
    Ok(message.map_err(|error| error.to_string())?.into())
}

fn value(name: String, text: &str) -> Result<Cue, String> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct ValuePayload {
        value: Value,
        expires: Option<Period>,
    }
    let (value, expires) = if is_json(text) {
        let ValuePayload { value, expires } = from_limited_json(text)?;
        let value = match value {
            Value::Null => None,
            Value::String(text) => Some(text),
            Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
            _ => return Err("a value is text or a number".into()),
        };
        (value, expires)
    } else {
        ((!text.is_empty()).then(|| text.to_owned()), None)
    };
    Ok(Cue::Value {
        name,
        value,
        expires,
    })
}

/// `what` is a setting's name, and perhaps after a slash a tile's.
fn setting(what: &str, word: &str) -> Result<Command, String> {
    let (name, tile) = match what.split_once('/') {
        Some((name, tile)) => (name.replace('_', "-"), Some(unescape(tile))),
        None => (what.replace('_', "-"), None),
    };
    let is_one_of = |words: [&str; 3]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    let switch = || match (
        is_one_of(["on", "true", "1"]),
        is_one_of(["off", "false", "0"]),
    ) {
        (false, false) => Err(format!("{name} is on or off")),
        (on, _) => Ok(on),
    };
    // Home Assistant's sliders send 40.0.
    let digits = word.trim_end_matches(['%', ' ']);
    let number = digits.strip_suffix(".0").unwrap_or(digits).parse::<u16>();
    let number = number.map_err(|_| format!("{name} is a whole number, up to {}", u16::MAX));
    let setting = match name.as_str() {
        "power" if switch()? => return Ok(Command::Wake { tile }),
        "power" => return Ok(Command::Sleep { keep: None, tile }),
        "scan" => Setting::Scan(switch()?),
        "adc" => Setting::Adc(switch()?),
        "sync" => Setting::Sync(switch()?),
        "scan-us" => Setting::ScanUs(number?),
        "blink-ms" => Setting::BlinkMs(number?),
        "brightness" => Setting::parse_brightness(word)
            .ok_or("brightness is a number from 0 to 100, or a step such as +10 or -10")?,
        _ => return Err(format!("there is no such setting: use {SETTINGS}")),
    };
    Ok(Command::Set { setting, tile })
}
