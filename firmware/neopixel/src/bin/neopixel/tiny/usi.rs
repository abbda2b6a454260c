//! The universal serial interface as an I2C slave.
//!
//! The USI is a shift register and a 4-bit count of SCL's edges. It holds SCL low after every START,
//! and optionally when the count overflows. Half a clock at 100 kHz is 40 cycles, so a hold shorter
//! than that is never seen: every path from a flag to its release is kept short.

#![expect(
    clippy::inline_always,
    reason = "a call and its return hold SCL for 7 cycles"
)]

use core::arch::asm;

use tilesign_neopixel::{End, Port};

use super::io::{self, SCL, SDA};
use super::watchdog;

/// USICR: two-wire mode, shifting as SCL rises; and the same with a hold at each overflow.
const LISTENING: u8 = 0b10 << 4 | 0b10 << 2;
const ADDRESSED: u8 = 0b11 << 4 | 0b10 << 2;

/// USISR. Writing a one clears a flag, which ends its hold.
const USISIF: u8 = 0x80;
const USIOIF: u8 = 0x40;
const USIPF: u8 = 0x20;
const FLAGS: u8 = USISIF | USIOIF | USIPF;
/// The counts from which the next overflow is eight clocks away, and one.
const BYTE: u8 = 0;
const BIT: u8 = 14;

/// How long a master may pause, in 65536 turns of an 8-cycle loop: 0.52 s.
const MASTER_TIMEOUT: u8 = 8;

pub(super) struct Usi(());

impl Usi {
    pub(super) fn start() -> Self {
        // In any other order the pins would be pulled up, driven high or driven low for a moment.
        io::USICR.write(LISTENING);
        io::PORTB.write(io::PORTB.read() | SDA | SCL | io::UNUSED);
        io::USISR.write(FLAGS);
        io::DDRB.write(io::DDRB.read() | SCL);
        Self(())
    }
}

impl Port for Usi {
    #[inline(always)]
    fn receive_address(&mut self) -> Result<u8, End> {
        while io::USISR.read() & USISIF == 0 {
            watchdog::feed();
        }
        // The count must not include the falling edge that completes the START.
        while io::PINB.read() & SCL != 0 {
            watchdog::feed();
        }
        // Only here is USIPF cleared, and SCL is held, so no STOP can be missed.
        io::USISR.write(FLAGS | BYTE);
        io::USICR.write(ADDRESSED);
        finish()
    }

    #[inline(always)]
    fn acknowledge(&mut self) {
        drive_sda(0);
        begin(BIT);
    }

    #[inline(always)]
    fn receive(&mut self) -> Result<u8, End> {
        finish()?;
        release_sda();
        begin(BYTE);
        finish()
    }

    #[inline(always)]
    fn send(&mut self, byte: u8) -> Result<(), End> {
        // Our acknowledge of the address, or the master's of the last byte.
        if finish()? & 1 != 0 {
            return Err(End::Other);
        }
        drive_sda(byte);
        begin(BYTE);
        finish()?;
        release_sda();
        begin(BIT);
        Ok(())
    }

    #[inline(always)]
    fn withdraw(&mut self) {
        release_sda();
        io::USICR.write(LISTENING);
        io::USISR.write(USIOIF);
    }
}

/// SDA follows the top bit of the shift register.
#[inline(always)]
fn drive_sda(bits: u8) {
    io::USIDR.write(bits);
    io::DDRB.write(io::DDRB.read() | SDA);
}

#[inline(always)]
fn release_sda() {
    io::DDRB.write(io::DDRB.read() & !SDA);
}

/// Lets the master clock on, until the count overflows from `count`.
#[inline(always)]
fn begin(count: u8) {
    // SAFETY: does nothing. SDA must be steady for 250 ns before SCL rises.
    unsafe { asm!("nop", options(nostack, preserves_flags)) }
    io::USISR.write(USIOIF | count);
}

/// Waits for the overflow, and returns the bits that SDA carried.
#[inline(always)]
fn finish() -> Result<u8, End> {
    watchdog::feed();
    let flags: u8;
    // SAFETY: polls a register. The compiler's own loop would take twice as long.
    unsafe {
        asm!(
            "1:",
            "in {flags}, {usisr}",
            "andi {flags}, {mask}",
            "brne 2f",
            "subi {low}, 1",
            "sbci {middle}, 0",
            "sbci {high}, 0",
            "brne 1b",
            "2:",
            usisr = const io::USISR.address(),
            mask = const FLAGS,
            flags = out(reg_upper) flags,
            low = inout(reg_upper) 0u8 => _,
            middle = inout(reg_upper) 0u8 => _,
            high = inout(reg_upper) MASTER_TIMEOUT => _,
            options(nostack),
        );
    }
    // The edges around a STOP and a START can make the count overflow too.
    if flags == USIOIF {
        Ok(io::USIDR.read())
    } else if flags & USIPF != 0 {
        Err(End::Stop)
    } else {
        Err(End::Other)
    }
}
