//! Reading flash and the production signature row.

use core::arch::asm;

use crate::io;

/// A byte of flash.
pub fn flash_byte(address: usize) -> u8 {
    let byte;
    // SAFETY: a read.
    unsafe { asm!("lpm {}, Z", out(reg) byte, in("Z") address, options(nostack, preserves_flags)) }
    byte
}

/// A byte of the production signature row. Call it before interrupts are enabled, since meanwhile
/// every read of flash goes to that row.
#[inline(never)]
pub fn signature_byte(offset: u8) -> u8 {
    const READ_SIGNATURE_ROW: u8 = 0x02;
    io::NVM_CMD.write(READ_SIGNATURE_ROW);
    let byte = flash_byte(offset.into());
    io::NVM_CMD.write(0);
    byte
}
