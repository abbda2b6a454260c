//! The SPI slave and its select.

use core::arch::asm;
use core::cell::UnsafeCell;

use tilesign_backpack::{FrameAccess, Frames};

use super::{io, watchdog};

/// Port B, and PCMSK0.
const SELECT: u8 = 1 << 2;
const MISO: u8 = 1 << 4;

/// SPCR. Its other bits at zero mean slave, mode 0, most significant bit first.
const SPIE: u8 = 0x80;
const SPE: u8 = 0x40;
/// SPSR.
const SPIF: u8 = 0x80;
/// PCICR.
const PCIE0: u8 = 0x01;

struct Exclusive(UnsafeCell<Frames>);

// SAFETY: there is one core, and the frames are only touched with interrupts off.
unsafe impl Sync for Exclusive {}

static FRAMES: Exclusive = Exclusive(UnsafeCell::new(Frames::POWER_ON));

/// Gives the main loop access to the frames.
pub(super) struct Lock(());

impl FrameAccess for Lock {
    #[expect(clippy::inline_always, reason = "the bus waits meanwhile")]
    #[inline(always)]
    fn with<T>(&mut self, action: impl FnOnce(&Frames) -> T) -> T {
        // SAFETY: no handler runs between CLI and SEI, and the compiler moves no access past them.
        unsafe {
            asm!("cli", options(nostack));
            let result = action(&*FRAMES.0.get());
            asm!("sei", options(nostack));
            result
        }
    }
}

/// Enables interrupts.
pub(super) fn start() -> Lock {
    // The pull-up keeps a board deselected when no host drives the line.
    io::PORTB.write(SELECT);
    io::DDRB.write(MISO);
    // A frame that is under way would be joined at any bit. The rest of the chain gets black.
    while !is_deselected() {
        watchdog::feed();
    }
    io::SPCR.write(SPIE | SPE);
    io::PCMSK0.write(SELECT);
    io::PCICR.write(PCIE0);
    // SAFETY: interrupts are off until the frames have been let go.
    unsafe {
        end_frame(&mut *FRAMES.0.get());
        asm!("sei", options(nostack));
    }
    Lock(())
}

fn is_deselected() -> bool {
    io::PINB.read() & SELECT != 0
}

#[expect(
    clippy::inline_always,
    reason = "a handler that calls saves 15 registers"
)]
#[inline(always)]
fn end_frame(frames: &mut Frames) {
    frames.handle_deselect();
    io::SPDR.write(frames.outgoing());
}

/// PCINT0: the select has moved.
// SAFETY: avr-libc's vector table refers to this name, and nothing else has it.
#[unsafe(no_mangle)]
extern "avr-interrupt" fn __vector_3() {
    // SAFETY: handlers run with interrupts off.
    let frames = unsafe { &mut *FRAMES.0.get() };
    if is_deselected() {
        // This vector outranks the one for a last byte that ended at the same moment.
        if io::SPSR.read() & SPIF != 0 {
            frames.handle_byte(io::SPDR.read());
        }
        end_frame(frames);
    }
}

/// `SPI_STC`: a byte has arrived.
// SAFETY: as above.
#[unsafe(no_mangle)]
extern "avr-interrupt" fn __vector_17() {
    // SAFETY: handlers run with interrupts off.
    let frames = unsafe { &mut *FRAMES.0.get() };
    frames.handle_byte(io::SPDR.read());
    io::SPDR.write(frames.outgoing());
}
