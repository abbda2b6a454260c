//! The flash of XMEGA tiles, as a programmer reaches it.

use tilesign_orchestrator::time::Moment;
use tilesign_protocol::update::{APPLICATION_BYTES, FLASH_BYTES};

use super::Wall;

impl Wall {
    /// Writes all of a tile's flash, and resets its chip. Returns whether there is such a tile with
    /// tilesign's firmware.
    ///
    /// The code in `flash` is never run. Its labels and its CRC decide what the boot loader does,
    /// and without a loader's label the chip is one with version 1 of the firmware.
    pub fn program(&self, now: Moment, tile: &str, flash: &[u8; FLASH_BYTES]) -> bool {
        let hardware = self.hardware.read();
        let tile = hardware.tile_named(tile);
        tile.is_some_and(|tile| hardware.with_model(now, tile, |model, _| model.program(flash)))
    }

    /// The application in a tile's flash. None if there is no such tile with a boot loader.
    pub fn application_flash(&self, now: Moment, tile: &str) -> Option<[u8; APPLICATION_BYTES]> {
        let hardware = self.hardware.read();
        hardware.with_model(now, hardware.tile_named(tile)?, |model, _| {
            model.application_flash().copied()
        })
    }
}
