//! Flash, EEPROM and the controller that writes them.

use std::ops::Range;

use super::register::{AccessError, check_modelled};
use crate::{Cause, Image};

/// The byte address at which the boot section begins.
pub(super) const BOOT_START: u16 = 0x2000;
const FLASH_PAGE: usize = 128;
/// Only the first page of EEPROM is modelled.
const EEPROM_PAGE: usize = 32;
pub(super) const EEPROM: Range<u16> = 0x1000..0x1020;

const ADDR0: u16 = 0x00;
const ADDR2: u16 = 0x02;
const CMD: u16 = 0x0A;
const CTRLA: u16 = 0x0B;
const STATUS: u16 = 0x0F;

/// CMD.
const NO_OPERATION: u8 = 0x00;
const READ_SIGNATURE_ROW: u8 = 0x02;
const LOAD_FLASH_BUFFER: u8 = 0x23;
const ERASE_WRITE_APP_PAGE: u8 = 0x25;
const ERASE_WRITE_EEPROM_PAGE: u8 = 0x35;
/// STATUS.
const NVMBUSY: u8 = 0x80;
const FBUSY: u8 = 0x40;

const WHILE_BUSY: &str = "the NVM controller is used while it is busy";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Page {
    /// By its address.
    Flash(usize),
    Eeprom,
}

/// A page that is being erased and written, and the cycles between which that happens.
struct PageWrite {
    page: Page,
    cycles: Range<u64>,
}

pub(super) struct Nvm {
    pub(super) image: Image,
    /// Flash has changed since the processor's instructions were decoded.
    pub(super) is_stale: bool,
    pub(super) flash_writes: usize,
    pub(super) eeprom_writes: usize,
    eeprom: [u8; EEPROM_PAGE],
    command: u8,
    flash_buffer: [u8; FLASH_PAGE],
    /// Only the bytes that have been loaded are erased and written.
    eeprom_buffer: [Option<u8>; EEPROM_PAGE],
    writing: Option<PageWrite>,
}

impl Nvm {
    pub(super) fn new(image: Image) -> Self {
        Self {
            image,
            is_stale: false,
            flash_writes: 0,
            eeprom_writes: 0,
            eeprom: [0xFF; EEPROM_PAGE],
            command: NO_OPERATION,
            flash_buffer: [0xFF; FLASH_PAGE],
            eeprom_buffer: [None; EEPROM_PAGE],
            writing: None,
        }
    }

    /// A write that is cut short leaves its page with random bits erased.
    pub(super) fn reset(&mut self, cycle: u64) {
        self.advance(cycle);
        if let Some(PageWrite { page, cycles }) = self.writing.take() {
            let erasing = cycle < cycles.start.midpoint(cycles.end);
            let mut noise = cycle | 1;
            self.store(page, |old, new| {
                noise = noise.wrapping_mul(0x5851_F42D_4C95_7F2D);
                noise.to_be_bytes()[0] | if erasing { old } else { new }
            });
        }
        self.command = NO_OPERATION;
        self.flash_buffer.fill(0xFF);
        self.eeprom_buffer.fill(None);
    }

    pub(super) fn advance(&mut self, cycle: u64) {
        if let Some(write) = self.writing.take_if(|write| write.cycles.end <= cycle) {
            self.store(write.page, |_, new| new);
        }
    }

    pub(super) fn next_event(&self) -> Option<u64> {
        self.writing.as_ref().map(|write| write.cycles.end)
    }

    pub(super) fn is_writing_flash(&self) -> bool {
        let write = self.writing.as_ref();
        write.is_some_and(|write| write.page != Page::Eeprom)
    }

    pub(super) fn reads_signature_row(&self) -> bool {
        self.command == READ_SIGNATURE_ROW
    }

    /// LPM.
    pub(super) fn read_flash(&self, address: u16) -> Result<u8, Cause> {
        if self.command != NO_OPERATION || self.writing.is_some() {
            return Err(Cause::Misuse("LPM while the NVM controller has a command"));
        }
        let byte = self.image.flash().get(usize::from(address)).copied();
        byte.ok_or(Cause::OutsideImage(address.into()))
    }

    /// SPM. A write that it starts takes `cycles`.
    pub(super) fn write_flash(
        &mut self,
        address: u16,
        word: u16,
        cycles: Range<u64>,
    ) -> Result<(), Cause> {
        let offset = usize::from(address & !1) % FLASH_PAGE;
        match self.command {
            _ if self.writing.is_some() => return Err(Cause::Misuse(WHILE_BUSY)),
            _ if address >= BOOT_START => return Err(Cause::Misuse("SPM names the boot section")),
            // Loading can only clear bits.
            LOAD_FLASH_BUFFER => {
                self.flash_buffer[offset] &= word.to_le_bytes()[0];
                self.flash_buffer[offset + 1] &= word.to_le_bytes()[1];
            }
            ERASE_WRITE_APP_PAGE => {
                let page = Page::Flash(usize::from(address) / FLASH_PAGE * FLASH_PAGE);
                self.writing = Some(PageWrite { page, cycles });
                self.flash_writes += 1;
            }
            _ => return Err(Cause::Misuse("SPM with no command for it")),
        }
        Ok(())
    }

    pub(super) fn read_eeprom(&self, offset: usize) -> Result<u8, AccessError> {
        self.check_idle()?;
        Ok(self.eeprom[offset])
    }

    pub(super) fn load_eeprom_buffer(
        &mut self,
        offset: usize,
        value: u8,
    ) -> Result<(), AccessError> {
        self.check_idle()?;
        *self.eeprom_buffer[offset].get_or_insert(0xFF) &= value;
        Ok(())
    }

    pub(super) fn read(&self, offset: u16) -> Result<u8, AccessError> {
        Ok(match offset {
            CMD => self.command,
            STATUS if self.is_writing_flash() => NVMBUSY | FBUSY,
            STATUS if self.writing.is_some() => NVMBUSY,
            STATUS => 0,
            _ => return Err(AccessError::Unmodelled),
        })
    }

    /// A write that it starts takes `cycles`.
    pub(super) fn write(
        &mut self,
        offset: u16,
        value: u8,
        cycles: Range<u64>,
    ) -> Result<(), AccessError> {
        self.check_idle()?;
        match (offset, value) {
            (ADDR0..=ADDR2, _) => _ = check_modelled(value, 0)?,
            (
                CMD,
                NO_OPERATION
                | READ_SIGNATURE_ROW
                | LOAD_FLASH_BUFFER
                | ERASE_WRITE_APP_PAGE
                | ERASE_WRITE_EEPROM_PAGE,
            ) => self.command = value,
            (CTRLA, 1) if self.command == ERASE_WRITE_EEPROM_PAGE => {
                let page = Page::Eeprom;
                self.writing = Some(PageWrite { page, cycles });
                self.eeprom_writes += 1;
            }
            _ => return Err(AccessError::Unmodelled),
        }
        Ok(())
    }

    fn check_idle(&self) -> Result<(), AccessError> {
        match self.writing {
            Some(_) => Err(AccessError::Misuse(WHILE_BUSY)),
            None => Ok(()),
        }
    }

    /// Empties a page's buffer into it. `result` makes each byte from the old and the new.
    fn store(&mut self, page: Page, mut result: impl FnMut(u8, u8) -> u8) {
        match page {
            Page::Flash(address) => {
                let mut bytes = std::mem::replace(&mut self.flash_buffer, [0xFF; FLASH_PAGE]);
                for (new, &old) in bytes.iter_mut().zip(&self.image.flash()[address..]) {
                    *new = result(old, *new);
                }
                self.image = self.image.patched(address, &bytes);
                self.is_stale = true;
            }
            Page::Eeprom => {
                for (byte, loaded) in self.eeprom.iter_mut().zip(&mut self.eeprom_buffer) {
                    *byte = loaded.take().map_or(*byte, |new| result(*byte, new));
                }
            }
        }
    }
}
