//! Lines sent to the control socket.

#![no_main]

use libfuzzer_sys::fuzz_target;
use tilesign_orchestrator::remote::socket::command_in;

fuzz_target!(|lines: &[u8]| {
    let lines = lines.split(|&byte| byte == b'\n');
    let commands: Vec<_> = lines.filter_map(command_in).collect();
    if !commands.is_empty() {
        tilesign_fuzz::obey(commands);
    }
});
