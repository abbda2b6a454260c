//! An MQTT command: its topic below the sign's own, a space, and its payload.

#![no_main]

use libfuzzer_sys::fuzz_target;
use tilesign_orchestrator::remote::mqtt_command;

fuzz_target!(|input: &[u8]| {
    let mut parts = input.splitn(2, |&byte| byte == b' ');
    let topic = String::from_utf8_lossy(parts.next().unwrap_or_default());
    if let Some(command) = mqtt_command(&topic, parts.next().unwrap_or_default()) {
        tilesign_fuzz::obey([command]);
    }
});
