//! A firmware image in Intel HEX.

#![no_main]

use libfuzzer_sys::fuzz_target;
use tilesign_orchestrator::firmware_update::FirmwareImage;

fuzz_target!(|hex: &str| {
    let image = FirmwareImage::parse(hex).map_err(|error| error.to_string());
    drop(image.map(|image| (image.label(), image.crc())));
});
