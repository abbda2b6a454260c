//! Start-up and the main loop.

mod bus;
mod io;
mod leds;
mod watchdog;

use tilesign_backpack::Scanner;

use self::leds::Leds;

// SAFETY: avr-libc's start-up code calls `main`, and nothing else has that name.
#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    watchdog::start();
    let mut leds = Leds::start();
    let mut frames = bus::start();
    let mut scanner = Scanner::START;
    loop {
        scanner.scan_row(&mut leds, &mut frames);
        watchdog::feed();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    watchdog::expire()
}
