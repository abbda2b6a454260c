//! The chip's logic, judged by what docs/protocol.md says. The linked image has tests of its own.

mod base;
mod extension;
mod time_base;

use tilesign_matrix::{Calibration, Chip, Row};

const ADDRESS: u8 = 0x21;

fn chip() -> Chip {
    Chip::new(ADDRESS, Calibration::BLANK)
}

/// A chip with the extension on, group address 0x55, full brightness and SYNC set.
fn synced_chip() -> Chip {
    let mut chip = chip();
    chip.write(0x5C, &[0xC35A, 0x55, 255, 1]);
    chip
}

/// A master's view.
trait Master {
    fn send(&mut self, bytes: &[u8], tick: u16);
    fn fetch<const N: usize>(&mut self) -> [u16; N];
    fn scan(&mut self) -> [Row; 8];

    fn write_at(&mut self, register: u8, words: &[u16], tick: u16) {
        let data = words.iter().flat_map(|word| word.to_le_bytes());
        self.send(
            &[register].into_iter().chain(data).collect::<Vec<_>>(),
            tick,
        );
    }

    fn write(&mut self, register: u8, words: &[u16]) {
        self.write_at(register, words, 0);
    }

    fn read<const N: usize>(&mut self, register: u8) -> [u16; N] {
        self.write(register, &[]);
        self.fetch()
    }
}

impl Master for Chip {
    fn send(&mut self, bytes: &[u8], tick: u16) {
        assert!(self.start(ADDRESS));
        for &byte in bytes {
            self.receive(byte, tick);
        }
        self.stop();
    }

    fn fetch<const N: usize>(&mut self) -> [u16; N] {
        assert!(self.start(ADDRESS));
        let words = [0; N].map(|_| u16::from_le_bytes([self.transmit(), self.transmit()]));
        self.stop();
        words
    }

    fn scan(&mut self) -> [Row; 8] {
        [0; 8].map(|_| self.next_row().expect("the chip is scanning"))
    }
}
