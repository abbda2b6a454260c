//! The fuzzer's way in.

use super::parse;
use crate::command::Command;

/// The command in an MQTT message to `topic`, which is the part below the sign's root.
pub fn mqtt_command(topic: &str, payload: &[u8]) -> Option<Command> {
    parse::command(topic, payload, false).ok()
}
