//! The TWI slave, whose handler frees SCL before it does anything else.
//!
//! The hardware holds SCL at every byte until software answers, and a Raspberry Pi corrupts data if
//! it notices: that leaves 40 cycles at 400 kHz. So the handler is assembly. It sends a word that
//! was [staged](stage) beforehand, and queues each [`Event`] for a lower priority to act on. Should
//! that fall behind, as on a faster bus, the handler masks itself and SCL waits: nothing is lost.

use core::arch::{asm, global_asm};

use tilesign_xmega::io;

use super::shared::{Flag, Volatile};

/// CTRLA.
const MASKED: u8 = io::TWI_ON;
const SERVING: u8 = io::HIGH << 6 | MASKED;

/// An event as the handler stores it, padded so that the queue wraps with a mask.
#[repr(C)]
struct Slot {
    kind: Volatile<u8>,
    /// Its high byte is the last byte received.
    word: Volatile<u16>,
    tick: Volatile<u16>,
    padding: [u8; 3],
}

const EVENT_BYTES: u8 = 8;
const QUEUE_BYTES: u8 = 8 * EVENT_BYTES;
const _: () = assert!(size_of::<[Slot; 8]>() == QUEUE_BYTES as usize);
static QUEUE: [Slot; 8] = [const {
    Slot {
        kind: Volatile::new(0),
        word: Volatile::new(0),
        tick: Volatile::new(0),
        padding: [0; 3],
    }
}; 8];
/// Where the handler writes next and where [`pop`] reads next, in bytes.
static HEAD: Volatile<u8> = Volatile::new(0);
static TAIL: Volatile<u8> = Volatile::new(0);
/// Cleared by each address and event.
static QUIET: Volatile<u8> = Volatile::new(0);

const ADDRESSED: u8 = 0;
const POINTER: u8 = 1;
const WORD: u8 = 2;
const WORD_SENT: u8 = 3;

pub(super) enum Event {
    /// Only if the chip may be asleep.
    Addressed,
    Pointer(u8),
    Word {
        word: u16,
        tick: u16,
    },
    WordSent,
}

/// The loader has set the address.
pub(super) fn start() {
    // TCD5 is the software interrupt: the handler starts it, and it overflows at once.
    io::TCD5_PER.write(1);
    io::TCD5_INTCTRLA.write(io::LOW);
    io::TWI_CTRLA.write(SERVING);
}

/// Lets go of the bus if a transfer has stood still since the last call. A master that gives up in
/// a read can leave the slave holding SDA low.
pub(super) fn drop_abandoned_transfer() {
    // An address clears `QUIET` as it sets the flag, hence the order.
    if Flag::InTransfer.is_set() && QUIET.get() != 0 {
        io::TWI_CTRLA.write(0);
        Flag::InTransfer.clear();
        io::TWI_CTRLA.write(SERVING);
    }
    QUIET.set(1);
}

/// Call it on entering the software interrupt.
pub(super) fn acknowledge() {
    io::TCD5_CTRLA.write(io::TIMER_OFF);
    io::TCD5_INTFLAGS.write(io::OVFIF);
}

/// Whether the queue is empty. [`caught_up`] answers for the events up to this call.
pub(super) fn is_drained() -> bool {
    Flag::Queued.clear();
    TAIL.get() == HEAD.get()
}

pub(super) fn pop() -> Option<Event> {
    if is_drained() {
        return None;
    }
    let tail = TAIL.get();
    // SAFETY: `TAIL` is always a multiple of a slot's size, and less than the queue's.
    let slot = unsafe { &*QUEUE.as_ptr().byte_add(tail.into()) };
    let event = match slot.kind.get() {
        WORD => Event::Word {
            word: slot.word.get(),
            tick: slot.tick.get(),
        },
        POINTER => Event::Pointer(slot.word.get().to_le_bytes()[1]),
        WORD_SENT => Event::WordSent,
        _ => Event::Addressed,
    };
    TAIL.set(tail.wrapping_add(EVENT_BYTES) % QUEUE_BYTES);
    Some(event)
}

/// Sets the word that a read gets next. One that is half sent keeps its high byte.
pub(super) fn stage(word: u16) {
    let [low, high] = word.to_le_bytes();
    // SAFETY: writes general-purpose registers, with the handler held off for a few cycles.
    unsafe {
        asm!(
            "cli",
            "out {staged_low}, {low}",
            "out {staged_high}, {high}",
            "sbis {flags}, {halfway}",
            "out {next_byte}, {low}",
            "sei",
            "nop",
            low = in(reg) low,
            high = in(reg) high,
            flags = const io::GPIOR0.address(),
            next_byte = const io::GPIOR1.address(),
            staged_low = const io::GPIOR2.address(),
            staged_high = const io::GPIOR3.address(),
            halfway = const Flag::Halfway as u8,
            options(nostack, preserves_flags),
        );
    }
}

/// Says that the staged word reflects every event, unless one has come since [`is_drained`].
pub(super) fn caught_up() {
    // SAFETY: writes a flag and CTRLA, with the handler held off for a few cycles.
    unsafe {
        asm!(
            "cli",
            "sbic {flags}, {queued}",
            "rjmp 2f",
            "cbi {flags}, {stale}",
            "sts {ctrla}, {serving}",
            "2: sei",
            "nop",
            serving = in(reg) SERVING,
            flags = const io::GPIOR0.address(),
            queued = const Flag::Queued as u8,
            stale = const Flag::Stale as u8,
            ctrla = const io::TWI_CTRLA.address(),
            options(nostack, preserves_flags),
        );
    }
}

global_asm!(
    include_str!("twi.s"),
    flags = const io::GPIOR0.address(),
    next_byte = const io::GPIOR1.address(),
    staged_low = const io::GPIOR2.address(),
    staged_high = const io::GPIOR3.address(),
    first_byte = const Flag::FirstByte as u8,
    halfway = const Flag::Halfway as u8,
    stale = const Flag::Stale as u8,
    queued = const Flag::Queued as u8,
    in_transfer = const Flag::InTransfer as u8,
    ctrla = const io::TWI_CTRLA.address(),
    ctrlb = const io::TWI_CTRLB.address(),
    status = const io::TWI_STATUS.address(),
    data = const io::TWI_DATA.address(),
    count = const io::TCC5_CNT.address(),
    sleep = const io::SLEEP_CTRL.address(),
    soft_interrupt = const io::TCD5_CTRLA.address(),
    timer_on = const io::TIMER_DIV1,
    masked = const MASKED,
    addressed = const ADDRESSED,
    pointer = const POINTER,
    word = const WORD,
    word_sent = const WORD_SENT,
    asleep = const Flag::Asleep as u8,
    quiet = sym QUIET,
    event_bytes = const EVENT_BYTES,
    queue_bytes = const QUEUE_BYTES,
    queue = sym QUEUE,
    head = sym HEAD,
    tail = sym TAIL,
);
