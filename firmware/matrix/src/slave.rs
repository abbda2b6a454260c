//! The I2C framing: a register address, then words.

use tilesign_protocol::extension::Shift;

use crate::registers::Registers;

/// What the next byte received will be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Expect {
    Pointer,
    LowByte,
    HighByte,
}

/// The register pointer, and the part of a write that has not taken effect yet.
#[derive(Clone, Debug)]
pub struct Slave {
    pointer: u8,
    expect: Expect,
    low_byte: u8,
    /// The first half of a shift of two words.
    first_word: Option<u16>,
}

impl Slave {
    /// The state after reset.
    pub const RESET: Self = Self {
        pointer: 0,
        expect: Expect::Pointer,
        low_byte: 0,
        first_word: None,
    };

    /// One of the chip's addresses has matched.
    ///
    /// Whatever the last transfer left unfinished is dropped here, since no STOP need have come.
    pub fn handle_address(&mut self, registers: &mut Registers) {
        self.expect = Expect::Pointer;
        self.first_word = None;
        registers.wake();
    }

    /// The master has written a byte, which ended at `tick`.
    pub fn handle_byte(&mut self, registers: &mut Registers, byte: u8, tick: u16) {
        let expected = self.expect;
        self.expect = Expect::LowByte;
        match expected {
            Expect::Pointer => self.pointer = byte,
            Expect::LowByte => {
                self.low_byte = byte;
                self.expect = Expect::HighByte;
            }
            Expect::HighByte => {
                self.handle_word(registers, u16::from_le_bytes([self.low_byte, byte]), tick);
            }
        }
    }

    fn handle_word(&mut self, registers: &mut Registers, word: u16, tick: u16) {
        match Shift::from_register(self.pointer) {
            Some((shift, number)) if registers.unlocked => {
                if shift.words() == 2 && self.first_word.is_none() {
                    self.first_word = Some(word);
                    return;
                }
                self.pointer = shift.register(number.next());
                let first = self.first_word.take().unwrap_or(word);
                registers.shift(shift, number, first, word);
            }
            _ => {
                let address = self.pointer;
                self.advance();
                registers.write(address, word, tick);
            }
        }
    }

    /// The word that a read would get next. Both bytes must be sent from one call's result.
    pub fn peek(&self, registers: &Registers) -> u16 {
        registers.read(self.pointer)
    }

    /// Moves on, once both bytes of a word have been sent.
    pub fn advance(&mut self) {
        self.pointer = self.pointer.wrapping_add(1);
    }
}
