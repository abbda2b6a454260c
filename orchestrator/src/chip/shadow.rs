//! What a chip is known to hold, so that only differences are sent.

use std::ops::Range;

use super::I2cPort;
use crate::bus::BusError;
use crate::status::Register;

/// What a further write costs: the chip's address and the register's.
const WRITE_OVERHEAD: usize = 2;

/// The last value written to one register; none if it is unknown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ShadowRegister<T>(pub Option<T>);

impl<T: Copy + PartialEq> ShadowRegister<T> {
    /// Calls `send` unless the chip has `wanted` already.
    pub(super) fn set(
        &mut self,
        wanted: T,
        send: impl FnOnce() -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        if self.0 != Some(wanted) {
            self.0 = None;
            send()?;
            self.0 = Some(wanted);
        }
        Ok(())
    }
}

impl ShadowRegister<u8> {
    /// For people to look at, if it is known.
    pub(super) fn named(self, address: u8, name: &str) -> Option<Register> {
        self.0.map(|value| Register {
            address,
            name: name.into(),
            value: value.into(),
        })
    }
}

/// A copy of a chip's memory, in which each byte is known or unknown.
#[derive(Clone, Debug)]
pub(super) struct ShadowRam(Vec<Option<u8>>);

impl ShadowRam {
    pub(super) fn unknown(len: usize) -> Self {
        Self(vec![None; len])
    }

    pub(super) fn forget_all(&mut self) {
        self.0.fill(None);
    }

    pub(super) fn forget(&mut self, span: Range<usize>) {
        self.0[span].fill(None);
    }

    pub(super) fn record(&mut self, start: usize, bytes: &[u8]) {
        for (held, &byte) in self.0[start..].iter_mut().zip(bytes) {
            *held = Some(byte);
        }
    }

    pub(super) fn get(&self, index: usize) -> ShadowRegister<u8> {
        ShadowRegister(self.0[index])
    }

    /// Whether the memory is known to begin with `bytes`.
    pub(super) fn holds(&self, bytes: &[u8]) -> bool {
        let mut pairs = self.0.iter().zip(bytes);
        pairs.all(|(&held, &byte)| held == Some(byte))
    }

    /// Whether `bytes`, read from `start`, differ from what is known.
    pub(super) fn contradicts(&self, start: usize, bytes: &[u8]) -> bool {
        let mut pairs = self.0[start..].iter().zip(bytes);
        pairs.any(|(held, &byte)| held.is_some_and(|held| held != byte))
    }

    /// The stretches of `within` that must be written for it to equal `wanted`. Two are joined if
    /// the bytes between them cost no more than the `overhead` of another write.
    pub(super) fn changes(
        &self,
        wanted: &[u8],
        within: Range<usize>,
        overhead: usize,
    ) -> Vec<Range<usize>> {
        let mut spans: Vec<Range<usize>> = Vec::new();
        for index in within.filter(|&index| self.0[index] != Some(wanted[index])) {
            match spans.last_mut() {
                Some(last) if index - last.end <= overhead => last.end = index + 1,
                _ => spans.push(index..index + 1),
            }
        }
        spans
    }

    /// Brings registers that count up from 0 to `wanted`.
    pub(super) fn update(&mut self, port: &mut dyn I2cPort, wanted: &[u8]) -> Result<(), BusError> {
        for span in self.changes(wanted, 0..wanted.len(), WRITE_OVERHEAD) {
            for piece in pieces(span, port.longest_transfer() - 1) {
                self.write(port, piece.start, &wanted[piece])?;
            }
        }
        Ok(())
    }

    /// One transfer to the registers from `start` on.
    pub(super) fn write(
        &mut self,
        port: &mut dyn I2cPort,
        start: usize,
        bytes: &[u8],
    ) -> Result<(), BusError> {
        self.forget(start..start + bytes.len());
        port.write(&[&[register(start)], bytes].concat())?;
        self.record(start, bytes);
        Ok(())
    }

    /// The `turn`th slice of `len` bytes, starting again after the last.
    pub(super) fn slice(&self, turn: usize, len: usize) -> Range<usize> {
        let start = turn % self.0.len().div_ceil(len) * len;
        start..self.0.len().min(start + len)
    }

    /// The bytes of `span`, if all are known.
    pub(super) fn known(&self, span: Range<usize>) -> Option<Vec<u8>> {
        self.0[span].iter().copied().collect()
    }
}

/// `span`, cut into lengths of at most `longest`.
pub(super) fn pieces(
    Range { start, end }: Range<usize>,
    longest: usize,
) -> impl DoubleEndedIterator<Item = Range<usize>> {
    let piece = move |start: usize| start..end.min(start.saturating_add(longest));
    (start..end).step_by(longest).map(piece)
}

/// An index as a register's address. No chip here has more than 256.
pub(super) fn register(index: usize) -> u8 {
    index.to_le_bytes()[0]
}
