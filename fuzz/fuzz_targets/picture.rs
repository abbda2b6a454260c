//! A picture, which a layout names. Large JPEGs go through a reader of our own.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    tilesign_fuzz::play_with_file("scene = [{ image = 'own.jpg' }]", "own.jpg", file);
});
