//! The register pointer. Whoever drives it pairs the bus's bytes into words.

use tilesign_protocol::extension::{MONO, Shift};

use crate::registers::Registers;

/// The register pointer, and the part of a write that has not taken effect yet.
#[derive(Clone, Debug)]
pub struct Slave {
    pointer: u8,
    /// The first half of a shift of two words.
    first_word: Option<u16>,
}

impl Slave {
    /// The state after reset.
    pub const RESET: Self = Self {
        pointer: 0,
        first_word: None,
    };

    /// The first byte of a write has come.
    ///
    /// Whatever the last write left unfinished is dropped here, since no STOP need have come.
    pub fn handle_pointer(&mut self, pointer: u8) {
        self.pointer = pointer;
        self.first_word = None;
    }

    /// Whether the pointer is among the slow registers, from MONO to the shifts. Each of them reads
    /// as zero, and so does the one after it.
    pub fn is_write_only(&self) -> bool {
        (MONO..=Shift::Down as u8 | 0x0F).contains(&self.pointer)
    }

    /// The master has written a word, which ended at `tick`.
    pub fn handle_word(&mut self, registers: &mut Registers, word: u16, tick: u16) {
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
