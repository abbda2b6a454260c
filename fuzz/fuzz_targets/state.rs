//! The JSON of a state file of any version, from which a sign then starts.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|file: &[u8]| {
    if let Some(saved) = tilesign_fuzz::state_in(file) {
        tilesign_fuzz::play(tilesign_fuzz::sign(saved));
    }
});
