//! Applies bus events to the registers, at the lowest interrupt level, and lends them out.

use core::arch::{asm, global_asm};
use core::cell::UnsafeCell;

use tilesign_matrix::parts::{RegisterAccess, Registers, Slave};
use tilesign_xmega::io;
use tilesign_xmega::nvm::flash_byte;

use super::shared::Flag;
use super::system::{ABOVE_LOW_LEVEL, ALL_LEVELS};
use super::twi::{self, Event};

struct BusState {
    slave: Slave,
    registers: Registers,
}

struct StateCell(UnsafeCell<BusState>);

// SAFETY: only the low-level handler and the holder of the `Lock` reach it, never both at once.
unsafe impl Sync for StateCell {}

static STATE: StateCell = StateCell(UnsafeCell::new(BusState {
    slave: Slave::RESET,
    registers: Registers::ZERO,
}));

/// Gives the main loop access to the registers. Only one of these exists.
pub(super) struct Lock(());

/// Call it once.
pub(super) fn start() -> Lock {
    let mut lock = Lock(());
    lock.with(|registers| {
        registers.reset();
        registers.load_firmware(flash_byte);
    });
    twi::start();
    lock
}

// The lock is taken in twenty places. Routines that change no register make each of them short.
global_asm!(
    ".section .text.lock, \"ax\", @progbits",
    "mask_low_level:",
    "push r24",
    "ldi r24, {above_low_level}",
    "rjmp 2f",
    "unmask_low_level:",
    "push r24",
    "ldi r24, {all_levels}",
    "2: sts {pmic_ctrl}, r24",
    "pop r24",
    "ret",
    above_low_level = const ABOVE_LOW_LEVEL,
    all_levels = const ALL_LEVELS,
    pmic_ctrl = const io::PMIC_CTRL.address(),
);

impl Lock {
    /// Holds off the low level only, so SCL and the LEDs are served all the same.
    #[expect(clippy::unused_self, reason = "the borrow is what makes it exclusive")]
    fn with_state<R>(&mut self, action: impl FnOnce(&mut BusState) -> R) -> R {
        // SAFETY: the handler is masked, and `&mut self` rules out nesting. The assembly keeps the
        // compiler from moving accesses out, and the return lets an interrupt under way come first.
        unsafe {
            asm!("call mask_low_level", options(preserves_flags));
            let result = action(&mut *STATE.0.get());
            asm!("call unmask_low_level", options(preserves_flags));
            result
        }
    }

    /// Makes the next read see what the main loop has changed.
    pub(super) fn restage(&mut self) {
        self.with_state(|state| stage(state));
    }
}

impl RegisterAccess for Lock {
    fn with<R>(&mut self, action: impl FnOnce(&mut Registers) -> R) -> R {
        self.with_state(|state| action(&mut state.registers))
    }
}

#[inline(never)]
fn stage(state: &BusState) {
    // The short cut matters in a burst of shifts, which is the heaviest load there is.
    twi::stage(if state.slave.is_write_only() {
        0
    } else {
        state.slave.peek(&state.registers)
    });
}

/// TCD5 has overflowed, which means that events are queued.
// SAFETY: the vector table refers to handlers by these names.
#[unsafe(export_name = "__vector_36")]
extern "avr-interrupt" fn apply_events() {
    // SAFETY: this level does not nest, and the `Lock` masks it.
    let state = unsafe { &mut *STATE.0.get() };
    twi::acknowledge();
    while let Some(event) = twi::pop() {
        match event {
            Event::Addressed => state.registers.wake(),
            Event::Pointer(pointer) => state.slave.handle_pointer(pointer),
            Event::Word { word, tick } => apply_word(state, word, tick),
            Event::WordSent => state.slave.advance(),
        }
    }
    if state.registers.is_asleep() {
        Flag::Asleep.set();
    } else {
        Flag::Asleep.clear();
    }
    stage(state);
    twi::caught_up();
    io::set_second_address(state.registers.group_address());
}

/// Kept apart so that the other events save fewer registers.
#[inline(never)]
fn apply_word(state: &mut BusState, word: u16, tick: u16) {
    // These take longer than a read needs to follow them, and it need not wait.
    if state.slave.is_write_only() && twi::is_drained() {
        twi::stage(0);
        twi::caught_up();
    }
    state.slave.handle_word(&mut state.registers, word, tick);
}
