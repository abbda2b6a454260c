//! The cheapest transfers that turn one bitmap into another, found from the pixels alone.

use tilesign_protocol::extension::{self, Sequence, Shift};
use tilesign_protocol::{Bitmap, COLUMNS, ROWS, register};

use super::burst;
use crate::bus::{BusError, i2c_clocks};
use crate::chip::I2cPort;

/// START, address, register and STOP.
const BURST_CLOCKS: usize = i2c_clocks(1, 0);
const WORD_CLOCKS: usize = i2c_clocks(3, 0) - BURST_CLOCKS;
/// The low bit of each LED in a column.
const LOW_BITS: u16 = 0x5555;

/// A bit for each column.
type ColumnSet = u16;

/// Perhaps a shift, then bursts over the columns that are still wrong.
#[derive(Clone, Copy, Debug)]
pub(super) struct BitmapDelta {
    shift: Option<(Shift, usize)>,
    bursts: ColumnBursts,
}

impl BitmapDelta {
    /// With the base protocol. `held` is none if the chip's bitmap is unknown.
    pub(super) fn base(held: Option<&Bitmap>, wanted: &Bitmap) -> Self {
        Self {
            shift: None,
            bursts: ColumnBursts::cheapest(differing(held, wanted), 0),
        }
    }

    /// With shifts and one-bit columns as well.
    pub(super) fn extended(held: Option<&Bitmap>, wanted: &Bitmap) -> Self {
        let wrong = differing(held, wanted);
        // Scrolling is most frames, and no change costs less than its one word.
        if let Some(held) = held.filter(|_| wrong.count_ones() > 1) {
            let is_all =
                |&shift: &Shift| shift.words() == 1 && wrong_after(shift, 1, held, wanted) == 0;
            if let Some(shift) = shifts_towards(wanted, 1).find(is_all) {
                return Self {
                    shift: Some((shift, 1)),
                    bursts: ColumnBursts::default(),
                };
            }
        }

        let mono = columns_where(|column| shaded_rows(wanted.columns[column]) == 0);
        let mut best = Self {
            shift: None,
            bursts: ColumnBursts::cheapest(wrong, mono),
        };
        let Some(held) = held else { return best };

        for steps in 1..=Sequence::LONGEST_BURST {
            if BURST_CLOCKS + steps * WORD_CLOCKS >= best.clocks() {
                break;
            }
            for direction in shifts_towards(wanted, steps) {
                let shift = Some((direction, steps));
                let wrong = wrong_after(direction, steps, held, wanted);
                if shift_clocks(shift) + ColumnBursts::least_clocks(wrong) < best.clocks() {
                    let delta = Self {
                        shift,
                        bursts: ColumnBursts::cheapest(wrong, mono),
                    };
                    best = std::cmp::min_by_key(best, delta, Self::clocks);
                }
            }
        }
        best
    }

    pub(super) fn clocks(&self) -> usize {
        shift_clocks(self.shift) + self.bursts.clocks
    }

    /// Sends the transfers, and returns the number that the next shift must carry.
    pub(super) fn send(
        &self,
        port: &mut dyn I2cPort,
        wanted: &Bitmap,
        mut sequence: Sequence,
    ) -> Result<Sequence, BusError> {
        if let Some((shift, mut left)) = self.shift {
            while left > 0 {
                let steps = left.min(usize::from(burst::longest_burst(port)) / shift.words());
                let line = |depth| {
                    incoming_line(shift, depth, wanted)
                        .into_iter()
                        .take(shift.words())
                };
                burst::write(
                    port,
                    shift.register(sequence),
                    (left - steps..left).rev().flat_map(line),
                )?;
                sequence = (0..steps).fold(sequence, |sequence, _| sequence.next());
                left -= steps;
            }
        }
        self.bursts.send(port, wanted)?;
        Ok(sequence)
    }
}

/// The shifts of so many steps worth trying: rows go as one bit each if they can.
fn shifts_towards(wanted: &Bitmap, steps: usize) -> impl Iterator<Item = Shift> {
    let row_shifts = (steps < ROWS).then(|| {
        let shaded = wanted
            .columns
            .iter()
            .fold(0, |rows, &column| rows | shaded_rows(column));
        let up = if shaded >> (2 * (ROWS - steps)) == 0 {
            Shift::UpMono
        } else {
            Shift::Up
        };
        let down = if shaded << (2 * (ROWS - steps)) == 0 {
            Shift::DownMono
        } else {
            Shift::Down
        };
        [up, down]
    });
    [Shift::Left, Shift::Right]
        .into_iter()
        .chain(row_shifts.into_iter().flatten())
}

fn shift_clocks(shift: Option<(Shift, usize)>) -> usize {
    shift.map_or(0, |(shift, steps)| {
        BURST_CLOCKS + steps * shift.words() * WORD_CLOCKS
    })
}

/// The columns still wrong after a shift, which brings the right lines in at its edge.
fn wrong_after(shift: Shift, steps: usize, held: &Bitmap, wanted: &Bitmap) -> ColumnSet {
    let (old, new) = (&held.columns, &wanted.columns);
    match shift {
        Shift::Left => mismatches(&old[steps..], new),
        Shift::Right => mismatches(old, &new[steps..]) << steps,
        Shift::UpMono | Shift::Up => {
            columns_where(|x| (old[x] >> (2 * steps) ^ new[x]) << (2 * steps) != 0)
        }
        Shift::DownMono | Shift::Down => {
            columns_where(|x| (old[x] << (2 * steps) ^ new[x]) >> (2 * steps) != 0)
        }
    }
}

/// The words of the step whose line ends up `depth` lines in from the edge that it enters by.
fn incoming_line(shift: Shift, depth: usize, wanted: &Bitmap) -> [u16; 2] {
    let planes = |row: usize| {
        [0, 1].map(|plane| columns_where(|x| wanted.columns[x] >> (2 * row + plane) & 1 == 1))
    };
    match shift {
        Shift::Left => [wanted.columns[COLUMNS - 1 - depth]; 2],
        Shift::Right => [wanted.columns[depth]; 2],
        Shift::UpMono | Shift::Up => planes(ROWS - 1 - depth),
        Shift::DownMono | Shift::Down => planes(depth),
    }
}

/// The LEDs of a column that are dim or blinking, and so need both of their bits.
const fn shaded_rows(column: u16) -> u16 {
    (column ^ column >> 1) & LOW_BITS
}

fn differing(held: Option<&Bitmap>, wanted: &Bitmap) -> ColumnSet {
    held.map_or(ColumnSet::MAX, |held| {
        mismatches(&held.columns, &wanted.columns)
    })
}

/// The places, as far as the shorter goes, at which the two differ.
fn mismatches(old: &[u16], new: &[u16]) -> ColumnSet {
    old.iter()
        .zip(new)
        .rev()
        .fold(0, |set, (old, new)| set << 1 | ColumnSet::from(old != new))
}

fn columns_where(test: impl Fn(usize) -> bool) -> ColumnSet {
    (0..COLUMNS).fold(0, |set, column| {
        set | ColumnSet::from(test(column)) << column
    })
}

/// The columns to write. Rewriting one correct column costs 18 clocks, and a new burst 20.
#[derive(Clone, Copy, Debug, Default)]
struct ColumnBursts {
    /// Columns sent a word each.
    plain: ColumnSet,
    /// Columns sent a byte each, in aligned pairs.
    mono: ColumnSet,
    clocks: usize,
}

impl ColumnBursts {
    /// A bound that is quick to find: one burst, with a byte for each column.
    fn least_clocks(wrong: ColumnSet) -> usize {
        if wrong == 0 {
            0
        } else {
            BURST_CLOCKS + wrong.count_ones() as usize * WORD_CLOCKS / 2
        }
    }

    /// Covers the `wrong` columns; those in `mono` may go as one-bit pixels.
    fn cheapest(wrong: ColumnSet, mono: ColumnSet) -> Self {
        if wrong == 0 {
            return Self::default();
        }
        // For the columns so far: the best cover of all, and the best that end in an open burst
        // of each kind. A pair of columns is taken at once, since a mono word holds two.
        let mut best = Self::default();
        let (mut in_plain, mut in_mono): (Option<Self>, Option<Self>) = (None, None);
        for first in (0..COLUMNS).step_by(2) {
            let pair = 0b11 << first;
            in_mono = (mono & pair == pair).then(|| {
                let before = Self::continuing(in_mono, best);
                Self {
                    mono: before.mono | pair,
                    ..before
                }
            });
            for column in [1 << first, 2 << first] {
                let before = Self::continuing(in_plain, best);
                let covered = Self {
                    plain: before.plain | column,
                    ..before
                };
                in_plain = Some(covered);
                if wrong & column != 0 {
                    best = covered;
                }
            }
            best = in_mono
                .filter(|cover| cover.clocks < best.clocks)
                .unwrap_or(best);
        }
        best
    }

    /// One more word, on the `open` burst or on a new one after `closed`.
    fn continuing(open: Option<Self>, closed: Self) -> Self {
        let fresh = Self {
            clocks: closed.clocks + BURST_CLOCKS,
            ..closed
        };
        let chosen = open
            .filter(|open| open.clocks <= fresh.clocks)
            .unwrap_or(fresh);
        Self {
            clocks: chosen.clocks + WORD_CLOCKS,
            ..chosen
        }
    }

    fn send(&self, port: &mut dyn I2cPort, wanted: &Bitmap) -> Result<(), BusError> {
        let longest = u32::from(burst::longest_burst(port));
        for (first, columns) in runs(self.plain, longest, wanted) {
            burst::write(port, register::BITMAP + first, columns.iter().copied())?;
        }
        for (first, columns) in runs(self.mono, 2 * longest, wanted) {
            let pairs = columns
                .chunks_exact(2)
                .map(|pair| one_bit(pair[0]) | one_bit(pair[1]) << 8);
            burst::write(port, extension::MONO + first / 2, pairs)?;
        }
        Ok(())
    }
}

/// Each unbroken run of the set, cut to `longest`: its first column, and its words.
fn runs(set: ColumnSet, longest: u32, bitmap: &Bitmap) -> impl Iterator<Item = (u8, &[u16])> {
    let mut left = u32::from(set);
    std::iter::from_fn(move || {
        let first = u8::try_from(left.trailing_zeros())
            .ok()
            .filter(|_| left != 0)?;
        let length = (left >> first).trailing_ones().min(longest);
        left &= !(((1 << length) - 1) << first);
        Some((
            first,
            &bitmap.columns[usize::from(first)..][..length as usize],
        ))
    })
}

/// The inverse of [`extension::expand_mono`].
const fn one_bit(column: u16) -> u16 {
    let mut packed = column & LOW_BITS;
    packed = (packed | packed >> 1) & 0x3333;
    packed = (packed | packed >> 2) & 0x0F0F;
    (packed | packed >> 4) & 0x00FF
}

#[cfg(test)]
mod tests;
