//! The flash that the loader writes.

use tilesign_protocol::update::{APPLICATION_BYTES, PAGE_BYTES};

/// The application's part of flash. The loader never names an address beyond it.
pub trait Flash {
    /// The byte at `address`.
    fn read(&self, address: usize) -> u8;

    /// Erases the page that begins at `address`, and writes it.
    fn write_page(&mut self, address: usize, bytes: &[u8; PAGE_BYTES]);
}

impl Flash for [u8; APPLICATION_BYTES] {
    fn read(&self, address: usize) -> u8 {
        self[address]
    }

    fn write_page(&mut self, address: usize, bytes: &[u8; PAGE_BYTES]) {
        self[address..][..PAGE_BYTES].copy_from_slice(bytes);
    }
}
