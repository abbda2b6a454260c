//! Bursts of little-endian words.

use tilesign_protocol::COLUMNS;

use crate::bus::BusError;
use crate::chip::I2cPort;

/// The longest burst is a whole bitmap.
const MAX_BURST_BYTES: usize = 2 * COLUMNS;

/// Words that one burst may carry.
pub(super) fn longest_burst(port: &dyn I2cPort) -> u8 {
    u8::try_from(
        port.longest_transfer()
            .min(1 + MAX_BURST_BYTES)
            .saturating_sub(1)
            / 2,
    )
    .unwrap_or(0)
    .max(2)
}

/// One burst, of no more words than a bitmap has.
pub(crate) fn write(
    port: &mut dyn I2cPort,
    register: u8,
    words: impl IntoIterator<Item = u16>,
) -> Result<(), BusError> {
    let mut bytes = [register; 1 + MAX_BURST_BYTES];
    let mut length = 1;
    for (slot, word) in bytes[1..].chunks_exact_mut(2).zip(words) {
        slot.copy_from_slice(&word.to_le_bytes());
        length += 2;
    }
    port.write(&bytes[..length])
}

/// Combined reads, so that no other program can move the pointer in between.
pub(crate) fn read<const N: usize>(
    port: &mut dyn I2cPort,
    register: u8,
) -> Result<[u16; N], BusError> {
    let mut bytes = [[0; 2]; N];
    // Even, so that no piece ends inside a value of two words.
    let longest = longest_burst(port) & !1;
    for (piece, bytes) in (0..).zip(bytes.chunks_mut(longest.into())) {
        port.write_read(&[register + piece * longest], bytes.as_flattened_mut())?;
    }
    Ok(bytes.map(u16::from_le_bytes))
}

/// Neighbouring registers that are written together, and what they are known to hold.
#[derive(Clone, Copy, Debug)]
pub(super) struct ShadowWords<const N: usize> {
    register: u8,
    pub held: Option<[u16; N]>,
}

impl<const N: usize> ShadowWords<N> {
    pub(super) const fn unknown(register: u8) -> Self {
        Self {
            register,
            held: None,
        }
    }

    /// Writes `words` unless the chip holds them already, and says whether it wrote.
    pub(super) fn set(
        &mut self,
        port: &mut dyn I2cPort,
        words: [u16; N],
    ) -> Result<bool, BusError> {
        if self.held == Some(words) {
            return Ok(false);
        }
        self.held = None;
        write(port, self.register, words)?;
        self.held = Some(words);
        Ok(true)
    }

    /// Reads the registers back and compares the bits of `mask`. If they differ, forgets them.
    pub(super) fn verify(&mut self, port: &mut dyn I2cPort, mask: u16) -> Result<bool, BusError> {
        let Some(held) = self.held else {
            return Ok(true);
        };
        let right = read::<N>(port, self.register)?.map(|word| word & mask) == held;
        self.held = right.then_some(held);
        Ok(right)
    }

    /// Each known word with its address.
    pub(super) fn words(&self) -> impl Iterator<Item = (u8, u16)> {
        (self.register..).zip(self.held.into_iter().flatten())
    }
}
