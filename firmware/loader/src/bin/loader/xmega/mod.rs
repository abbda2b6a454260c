//! The entry points, and the way from a reset to the application.

mod nvm;
mod straps;
mod system;
mod twi;

use core::arch::{asm, global_asm};

use tilesign_loader::{Loader, Outcome};
use tilesign_protocol::update::{Label, Program};
use tilesign_xmega::io;
use tilesign_xmega::pins::POLARITY;

use self::nvm::ApplicationSection;

/// Makes Cargo link again when the script changes.
const _: &str = include_str!("../link.ld");

#[used]
// SAFETY: the linker script puts this section in flash, and no code refers to it.
#[unsafe(link_section = ".label")]
static LABEL: [u8; Label::BYTES] = Label::new(Program::Loader, POLARITY).encode();

// Every application counts on these two addresses. A reset has set the stack pointer.
global_asm!(
    ".section .vectors, \"ax\", @progbits",
    "rjmp 2f",
    "rjmp {set_up}",
    "2: clr r1",
    "rjmp {main}",
    set_up = sym system::set_up,
    main = sym main,
);

extern "C" fn main() -> ! {
    system::set_up();
    let mut loader = Loader::new(POLARITY, system::take_software_reset());
    loop {
        twi::serve(&mut loader);
        if loader.work(&mut ApplicationSection) == Outcome::StartApplication {
            io::set_second_address(None);
            // SAFETY: the application is whole, and sets up its own stack.
            unsafe { asm!("jmp 0", options(noreturn)) }
        }
    }
}

/// The watchdog resets the chip.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
