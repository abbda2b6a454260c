//! Joining the matrix chip's boot loader and its application into one image.

use std::ops::Range;

use anyhow::{Context, Result};
use object::{Object, ObjectSection};
use tilesign_protocol::update::{self, APPLICATION_BYTES, APPLICATION_LABEL_AT, FLASH_BYTES};

/// Of its folder and binary.
pub(crate) const NAME: &str = "loader";
/// The size of the boot section.
pub(crate) const BYTES: usize = FLASH_BYTES - APPLICATION_BYTES;

/// Puts the loader and the application's CRC in the places that the application's ELF file has
/// left for them.
pub(crate) fn add_to(application: &mut [u8], loader: &[u8]) -> Result<()> {
    let mut flash = [0xFF; FLASH_BYTES];
    for elf in [&*application, loader] {
        for name in [".text", ".label"] {
            let (address, range) = section(elf, name)?;
            let place = flash.get_mut(address..address + range.len());
            let place = place.with_context(|| format!("{name} lies beyond the end of flash"))?;
            place.copy_from_slice(&elf[range]);
        }
    }
    update::seal(&mut flash[..APPLICATION_BYTES]);

    let (_, label) = section(application, ".label")?;
    application[label].copy_from_slice(&flash[APPLICATION_LABEL_AT..APPLICATION_BYTES]);
    let (_, boot) = section(application, ".loader")?;
    application[boot].copy_from_slice(&flash[APPLICATION_BYTES..]);
    Ok(())
}

/// A section's address in flash, and its place in the file.
fn section(elf: &[u8], name: &str) -> Result<(usize, Range<usize>)> {
    let file = object::File::parse(elf).context("the linked image is not an ELF file")?;
    let section = file.section_by_name(name);
    let found = section.and_then(|section| Some((section.address(), section.file_range()?)));
    let (address, (start, length)) = found.with_context(|| format!("the image has no {name}"))?;
    let start = usize::try_from(start)?;
    Ok((address.try_into()?, start..start + usize::try_from(length)?))
}
