//! A BDF or PCF font, which a layout names.

#![no_main]

const SCENE: &str = "scene = [{ text = 'LI Ag éЖ', font = 'own.bdf' }]";

libfuzzer_sys::fuzz_target!(|file: &[u8]| tilesign_fuzz::play_with_file(SCENE, "own.bdf", file));
