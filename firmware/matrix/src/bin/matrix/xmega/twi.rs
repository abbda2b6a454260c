//! The TWI slave, whose handler frees SCL before it does anything else.
//!
//! The hardware holds SCL at every byte until software answers, and a Raspberry Pi corrupts data if
//! it notices: that leaves 40 cycles at 400 kHz. So the handler is assembly. It sends a word that
//! was [staged](stage) beforehand, and queues each [`Event`] for a lower priority to act on. Should
//! that fall behind, as on a faster bus, the handler masks itself and SCL waits: nothing is lost.

use core::arch::{asm, global_asm};

use super::io::{self, Flag, SharedByte};

/// CTRLA: enabled, with flags for data, address and STOP.
const MASKED: u8 = 0x3C;
const SERVING: u8 = io::HIGH << 6 | MASKED;
/// CTRL: hold SDA for 50 ns after SCL falls.
const SDA_HOLD: u8 = 0x02;

/// Four bytes an event: its kind, its byte and its tick.
const EVENT_BYTES: u8 = 4;
const QUEUE_BYTES: u8 = 8 * EVENT_BYTES;
static QUEUE: [SharedByte; QUEUE_BYTES as usize] = [const { SharedByte::new() }; _];
/// Where the handler writes next, and where [`pop`] reads next.
static HEAD: SharedByte = SharedByte::new();
static TAIL: SharedByte = SharedByte::new();

const ADDRESSED: u8 = 0;
const RECEIVED: u8 = 1;
const WORD_SENT: u8 = 2;
const ENDED: u8 = 3;

pub(super) enum Event {
    Addressed,
    Received { byte: u8, tick: u16 },
    WordSent,
    Ended,
}

pub(super) fn start(address: u8) {
    // TCD5 is the software interrupt: the handler starts it, and it overflows at once.
    io::TCD5_PER.write(1);
    io::TCD5_INTCTRLA.write(io::LOW);
    io::TWI_CTRL.write(SDA_HOLD);
    io::TWI_ADDR.write(address << 1);
    io::TWI_CTRLA.write(SERVING);
}

/// Lets go of both lines and waits for a START.
pub(super) fn restart() {
    io::TWI_CTRLA.write(0);
    io::TWI_CTRLA.write(SERVING);
}

pub(super) fn set_second_address(address: Option<u8>) {
    io::TWI_ADDRMASK.write(address.map_or(0, |address| address << 1 | 1));
}

/// Call it on entering the software interrupt.
pub(super) fn acknowledge() {
    io::TCD5_CTRLA.write(io::TIMER_OFF);
    io::TCD5_INTFLAGS.write(io::OVFIF);
}

pub(super) fn pop() -> Option<Event> {
    Flag::Queued.clear();
    let tail = TAIL.get();
    if tail == HEAD.get() {
        return None;
    }
    let at = usize::from(tail & (QUEUE_BYTES - EVENT_BYTES));
    let field = |offset: usize| QUEUE[at + offset].get();
    let event = match field(0) {
        ADDRESSED => Event::Addressed,
        RECEIVED => Event::Received {
            byte: field(1),
            tick: u16::from_le_bytes([field(2), field(3)]),
        },
        WORD_SENT => Event::WordSent,
        _ => Event::Ended,
    };
    TAIL.set(tail.wrapping_add(EVENT_BYTES) % QUEUE_BYTES);
    Some(event)
}

/// Sets the word that a read gets next. One that is half sent keeps its high byte.
pub(super) fn stage(word: u16) {
    let [low, high] = word.to_le_bytes();
    // SAFETY: writes general-purpose registers, with the handler held off for five cycles.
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

/// Says that the staged word reflects every event, unless one has come since [`pop`] found none.
pub(super) fn caught_up() {
    // SAFETY: writes a flag and CTRLA, with the handler held off for seven cycles.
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
    received = const RECEIVED,
    word_sent = const WORD_SENT,
    ended = const ENDED,
    event_bytes = const EVENT_BYTES,
    queue_bytes = const QUEUE_BYTES,
    queue = sym QUEUE,
    head = sym HEAD,
    tail = sym TAIL,
);
