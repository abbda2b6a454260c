//! RAM that holds random bytes at power-on.

use fastrand::Rng;

pub(super) struct Ram {
    bytes: Vec<u8>,
    written: Vec<bool>,
}

impl Ram {
    pub(super) fn random(length: usize, rng: &mut Rng) -> Self {
        let mut bytes = vec![0; length];
        rng.fill(&mut bytes);
        Self {
            bytes,
            written: vec![false; length],
        }
    }

    /// Zero beyond the end.
    pub(super) fn get(&self, index: usize) -> u8 {
        self.bytes.get(index).copied().unwrap_or_default()
    }

    /// Counts bits from the lowest of the first byte.
    pub(super) fn bit(&self, number: usize) -> bool {
        self.get(number / 8) >> (number % 8) & 1 == 1
    }

    pub(super) fn set(&mut self, index: usize, byte: u8) {
        if let Some(slot) = self.bytes.get_mut(index) {
            *slot = byte;
            self.written[index] = true;
        }
    }

    pub(super) fn flip(&mut self, index: usize, bit: u8) {
        if let Some(slot) = self.bytes.get_mut(index) {
            *slot ^= mask(bit);
        }
    }

    /// Whether the host has set this byte since power-on.
    pub(super) fn is_written(&self, index: usize) -> bool {
        self.written.get(index).copied().unwrap_or_default()
    }
}

/// One bit of a byte, or none if a byte has no such bit.
pub(super) fn mask(bit: u8) -> u8 {
    1_u8.checked_shl(bit.into()).unwrap_or(0)
}
