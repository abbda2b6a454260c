//! The LEDs' drivers: three 74x595 in a chain source the columns, and a ULN2803 sinks the rows.

use core::arch::asm;

use tilesign_backpack::{Columns, Panel};

use super::io;

/// Port C. The shift registers act on rising edges.
const CLOCK: u8 = 1 << 0;
const DATA: u8 = 1 << 1;
const LATCH: u8 = 1 << 2;
const NOT_CLEAR: u8 = 1 << 3;
const NOT_ENABLE: u8 = 1 << 4;

const LIT: u8 = NOT_CLEAR;
const DARK: u8 = NOT_CLEAR | NOT_ENABLE;

/// TCCR1B.
const CLOCK_DIV1: u8 = 0b001;

pub(super) struct Leds(());

impl Leds {
    pub(super) fn start() -> Self {
        io::PORTC.write(DARK);
        io::DDRC.write(CLOCK | DATA | LATCH | NOT_CLEAR | NOT_ENABLE);
        io::DDRD.write(0xFF);
        io::TCCR1B.write(CLOCK_DIV1);
        Self(())
    }
}

impl Panel for Leds {
    fn now(&mut self) -> u16 {
        io::TCNT1.read()
    }

    fn shift(&mut self, columns: Columns) {
        let port = io::PORTC.read() & DARK;
        shift_byte(columns.red, port);
        shift_byte(columns.blue, port);
        shift_byte(columns.green, port);
    }

    fn show(&mut self) {
        // The outputs come on after the latch, or the last row's columns would flash.
        io::PORTC.write(io::PORTC.read() | LATCH);
        io::PORTC.write(LIT);
    }

    fn blank(&mut self, row_bit: u8) {
        io::PORTC.write(DARK);
        io::PORTD.write(row_bit);
    }
}

/// Five cycles a bit, since 24 must fit in the shortest plane with the bus at full speed.
#[expect(clippy::inline_always, reason = "for the same reason")]
#[inline(always)]
fn shift_byte(byte: u8, port: u8) {
    // SAFETY: moves only the clock and data pins.
    unsafe {
        asm!(
            ".irp bit, 7, 6, 5, 4, 3, 2, 1, 0",
            r"bst {byte}, \bit",
            "bld {port}, {data}",
            "out {portc}, {port}",
            "sbi {portc}, {clock}",
            ".endr",
            portc = const io::PORTC.address() - io::OFFSET,
            data = const DATA.trailing_zeros(),
            clock = const CLOCK.trailing_zeros(),
            byte = in(reg) byte,
            port = inout(reg) port => _,
            options(nostack),
        );
    }
}
