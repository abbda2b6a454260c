//! Start-up and the main loop.

mod io;
mod options;
mod strip;
mod usi;
mod watchdog;

use tilesign_neopixel::{Registers, register_count, serve};

use self::options::{ADDRESS, LEDS};
use self::strip::Strip;
use self::usi::Usi;

// SAFETY: avr-libc's start-up code calls `main`, and nothing else has that name.
#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    static mut REGISTERS: Registers<{ register_count(LEDS) }> = Registers::POWER_ON;
    let registers = &raw mut REGISTERS;
    // SAFETY: `main` runs once, and nothing else can name the static.
    let registers = unsafe { &mut *registers };

    watchdog::start();
    let mut strip = Strip::start();
    // The strip may have kept its colours through a reset. The bus need not wait for this.
    strip.show(registers.latch());
    let mut usi = Usi::start();
    loop {
        if serve(&mut usi, ADDRESS, registers) {
            strip.show(registers.latch());
        }
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    watchdog::expire()
}
