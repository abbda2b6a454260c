//! Writing flash and EEPROM.

use core::arch::asm;

use tilesign_loader::Flash;
use tilesign_protocol::update::PAGE_BYTES;
use tilesign_xmega::io;
use tilesign_xmega::nvm::flash_byte;

/// CMD. No command here can reach the boot section. The one that erases the whole application is
/// avoided, since on this chip it is reported to erase the boot section too.
const LOAD_FLASH_BUFFER: u8 = 0x23;
const ERASE_WRITE_APP_PAGE: u8 = 0x25;
const ERASE_WRITE_EEPROM_PAGE: u8 = 0x35;
/// CTRLA.
const CMDEX: u8 = 0x01;
/// STATUS.
const NVMBUSY: u8 = 0x80;
/// CCP.
const SPM_KEY: u8 = 0x9D;

/// The first 8 KiB of flash.
pub(super) struct ApplicationSection;

impl Flash for ApplicationSection {
    fn read(&self, address: usize) -> u8 {
        flash_byte(address)
    }

    /// A reset and each write leave the page buffer empty, so it needs no erasing.
    fn write_page(&mut self, address: usize, bytes: &[u8; PAGE_BYTES]) {
        let mut at = address;
        for &word in bytes.as_chunks().0 {
            store_program(LOAD_FLASH_BUFFER, at, u16::from_le_bytes(word));
            at += 2;
        }
        store_program(ERASE_WRITE_APP_PAGE, address, 0);
    }
}

#[inline(never)]
fn store_program(command: u8, address: usize, word: u16) {
    io::NVM_CMD.write(command);
    // SAFETY: no code of the application is running. SPM takes its word from r1:r0, which the
    // compiler keeps for itself, so both are restored. It must follow the key within four cycles.
    unsafe {
        asm!(
            "push r0",
            "movw r0, {word}",
            "out {ccp}, {key}",
            "spm",
            "clr r1",
            "pop r0",
            ccp = const io::CCP.address(),
            key = in(reg) SPM_KEY,
            word = in(reg_pair) word,
            in("Z") address,
        );
    }
    finish();
}

/// Replaces the first bytes of EEPROM, and no others.
pub(super) fn write_eeprom([first, second]: [u8; 2]) {
    io::EEPROM[0].write(first);
    io::EEPROM[1].write(second);
    io::NVM_ADDR0.write(0);
    io::NVM_ADDR1.write(0);
    io::NVM_ADDR2.write(0);
    io::NVM_CMD.write(ERASE_WRITE_EEPROM_PAGE);
    io::NVM_CTRLA.write_protected(CMDEX);
    finish();
}

/// Waits, in case the processor was not halted, and then lets LPM read flash again.
#[inline(never)]
fn finish() {
    while io::NVM_STATUS.read() & NVMBUSY != 0 {}
    io::NVM_CMD.write(0);
}
