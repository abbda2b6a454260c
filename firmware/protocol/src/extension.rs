//! What tilesign's firmware adds, at addresses that the base protocol leaves unused.
//!
//! Until [`KEY`] is written to [`UNLOCK`], only [`IDENTITY`] can be read and nothing else here has
//! any effect, so to a host that knows only the base protocol the chip is a base chip.
//!
//! ```text
//! columns, MONO, shifts -> draft --SHOW_AT--> queue --that scan begins--> LEDs
//! ```

use crate::bitmap::Bitmap;

/// The word of [`Status`]. Read only; it follows the readings so that one burst fetches all.
pub const STATUS: u8 = 0x52;
/// The [`checksum`] of the draft. Read only.
pub const CHECKSUM: u8 = 0x53;
/// Two words, low first: signed microseconds that the chip was ahead at the last mark. Read only.
pub const PHASE_ERROR: u8 = 0x54;

/// Four words: [`SIGNATURE`], then [`VERSION`]. Read only.
pub const IDENTITY: u8 = 0x58;
/// [`KEY`] turns the extension on. Anything else turns it off and resets its registers.
pub const UNLOCK: u8 = 0x5C;
/// A second 7-bit address to answer while awake, or zero for none.
pub const GROUP_ADDRESS: u8 = 0x5D;
/// The share of each row's time that its LEDs are lit, from 0 to [`FULL_BRIGHTNESS`].
pub const BRIGHTNESS: u8 = 0x5E;
/// 1 buffers frames and follows the time base; 0 shows the draft and runs free, untrimmed.
pub const SYNC: u8 = 0x5F;

/// Eight words of one-bit pixels, each two columns; see [`expand_mono`]. Write only.
pub const MONO: u8 = 0x60;

/// Queues the draft to be shown from the start of the scan named, modulo [`SCAN_MODULUS`].
/// A scan that has already begun means the next one. Write only.
pub const SHOW_AT: u8 = 0x68;
/// The chip notes its own time as this word ends, and keeps the word as a tag. Write only.
pub const MARK: u8 = 0x6A;
/// The five words of a [`TimeReport`] about the last mark. Write only.
pub const TIME: u8 = 0x6B;

/// "tilesn" in ASCII. A base chip's unmapped registers may read as anything, hence 48 bits.
pub const SIGNATURE: [u16; 3] = [0x6974, 0x656C, 0x6E73];
/// The extension's version. A later one only adds to an earlier one.
pub const VERSION: u16 = 1;
/// See [`UNLOCK`].
pub const KEY: u16 = 0xC35A;
/// See [`BRIGHTNESS`].
pub const FULL_BRIGHTNESS: u16 = 255;
/// Frames that can wait for their scans. One more replaces the newest, as does one that names
/// the same scan or an earlier one.
pub const QUEUE_DEPTH: usize = 4;
/// Scans are numbered by a 16-bit count of rows, eight to a scan.
pub const SCAN_MODULUS: u16 = 8192;

/// The extension's state, which reads as zero while it is locked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status(pub u16);

impl Status {
    /// The extension is on.
    pub const UNLOCKED: u16 = 1 << 4;
    /// [`SYNC`] is 1. The chip clears it after ten seconds of scanning with no time report.
    pub const SYNC: u16 = 1 << 5;
    /// The chip has set both its phase and its rate by the time base.
    pub const IN_STEP: u16 = 1 << 6;
    /// The factory's temperature calibration is blank, so the reading is a rough guess.
    pub const UNCALIBRATED: u16 = 1 << 7;

    /// Whether all of `flags` are set.
    pub const fn contains(self, flags: u16) -> bool {
        self.0 & flags == flags
    }

    /// The number that the next shift must carry.
    pub const fn sequence(self) -> Sequence {
        Sequence::new(self.0.to_le_bytes()[0])
    }
}

/// The number of a shift, modulo 16.
///
/// A shift that arrived twice would move the picture too far, so a chip applies a step only if it
/// has the number that the chip expects. A repeated step is then dropped, and a lost one shows in
/// [`Status`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sequence(u8);

impl Sequence {
    /// The longest burst whose repeat cannot be taken for new steps.
    pub const LONGEST_BURST: usize = 15;

    /// Keeps the low four bits.
    pub const fn new(number: u8) -> Self {
        Self(number & 0x0F)
    }

    /// The number, from 0 to 15.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The number of the step after this one.
    pub const fn next(self) -> Self {
        Self::new(self.0 + 1)
    }
}

/// Moves the draft by one LED and fills the line that comes free.
///
/// The register address is the variant's value plus the [`Sequence`]. In a burst each step takes
/// the next number, wrapping within the same variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Shift {
    /// Towards column 0. One word: the new column 15.
    Left = 0x80,
    /// Away from column 0. One word: the new column 0.
    Right = 0x90,
    /// Towards row 0. One word: the new row 7, a bit per column, on or off.
    UpMono = 0xA0,
    /// Away from row 0. One word: the new row 0, a bit per column, on or off.
    DownMono = 0xB0,
    /// Towards row 0. Two words: the low bits of the new row 7, then its high bits.
    Up = 0xC0,
    /// Away from row 0. Two words: the low bits of the new row 0, then its high bits.
    Down = 0xD0,
}

impl Shift {
    /// The shift that a register address stands for, and its number.
    pub const fn from_register(register: u8) -> Option<(Self, Sequence)> {
        let shift = match register & 0xF0 {
            0x80 => Self::Left,
            0x90 => Self::Right,
            0xA0 => Self::UpMono,
            0xB0 => Self::DownMono,
            0xC0 => Self::Up,
            0xD0 => Self::Down,
            _ => return None,
        };
        Some((shift, Sequence::new(register)))
    }

    /// The register address for a step with this number.
    pub const fn register(self, sequence: Sequence) -> u8 {
        self as u8 | sequence.0
    }

    /// Words that one step carries.
    pub const fn words(self) -> usize {
        if matches!(self, Self::Up | Self::Down) {
            2
        } else {
            1
        }
    }

    /// Applies one step. A step of one word passes it as both `first` and `last`.
    pub fn apply(self, bitmap: &mut Bitmap, first: u16, last: u16) {
        let columns = &mut bitmap.columns;
        let mut incoming = last;
        match self {
            Self::Left => {
                for column in columns.iter_mut().rev() {
                    incoming = core::mem::replace(column, incoming);
                }
            }
            Self::Right => {
                for column in columns {
                    incoming = core::mem::replace(column, incoming);
                }
            }
            Self::UpMono | Self::Up => {
                let (mut even, mut odd) = interleave(first, last);
                for [left, right] in columns.as_chunks_mut().0.iter_mut().rev() {
                    *left = *left >> 2 | even & 0xC000;
                    *right = *right >> 2 | odd & 0xC000;
                    (even, odd) = (even << 2, odd << 2);
                }
            }
            Self::DownMono | Self::Down => {
                let (mut even, mut odd) = interleave(first, last);
                for [left, right] in columns.as_chunks_mut().0 {
                    *left = *left << 2 | even & 0b11;
                    *right = *right << 2 | odd & 0b11;
                    (even, odd) = (even >> 2, odd >> 2);
                }
            }
        }
    }
}

/// The LEDs of a row's even columns and of its odd ones, from their low and their high bits.
/// Moving both bits of an LED together halves the chip's work.
const fn interleave(low: u16, high: u16) -> (u16, u16) {
    (
        low & 0x5555 | (high & 0x5555) << 1,
        (low & 0xAAAA) >> 1 | high & 0xAAAA,
    )
}

/// The column that a byte of a [`MONO`] word stands for: bit n turns row n on.
///
/// The word at `MONO + n` holds column 2n in its low byte and column 2n + 1 in its high byte.
pub const fn expand_mono(mut rows: u8) -> u16 {
    let (mut column, mut left) = (0, 8_u8);
    while left > 0 {
        column <<= 2;
        if rows & 0x80 != 0 {
            column |= 0b11;
        }
        (rows, left) = (rows << 1, left - 1);
    }
    column
}

/// CRC-16/MCRF4XX of the bitmap's 32 bytes, in the order that they travel.
pub fn checksum(bitmap: &Bitmap) -> u16 {
    let columns = bitmap.columns.into_iter();
    columns.fold(Checksum::START, Checksum::push).get()
}

/// A [`checksum`] taken a column at a time, for a chip that must serve the bus in between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checksum(u16);

impl Checksum {
    /// Before the first column.
    pub const START: Self = Self(0xFFFF);

    /// After one more column.
    pub fn push(self, column: u16) -> Self {
        let [low, high] = column.to_le_bytes();
        Self(crc_step(crc_step(self.0, low), high))
    }

    /// The checksum of the columns so far.
    pub const fn get(self) -> u16 {
        self.0
    }
}

/// Polynomial 0x8408 a byte at a time, in shifts, since a table would take half the chip's RAM.
fn crc_step(crc: u16, byte: u8) -> u16 {
    let [low, high] = crc.to_le_bytes();
    let mut mixed = byte ^ low;
    mixed ^= mixed << 4;
    u16::from_le_bytes([high ^ mixed >> 4 ^ mixed << 3, mixed ^ mixed >> 5])
}

/// What the shared time was when a [`MARK`] ended.
///
/// A host cannot know when a transfer will reach the wire, only when it did. So the time follows
/// in a transfer of its own, whose lateness does not matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeReport {
    /// The row being shown, counted modulo 65536: scan number times eight, plus row number.
    pub row: u16,
    /// Microseconds since that row began.
    pub into_row_us: u16,
    /// Microseconds into the blink period at which that row's scan began. Blinking LEDs are lit in
    /// the scans that begin in the period's first half.
    pub blink_phase_us: u32,
}

impl TimeReport {
    /// The words for [`TIME`]. The last is the sum of the others and the mark's tag, so that a
    /// damaged report, or one about another mark, is ignored.
    pub const fn encode(self, tag: u16) -> [u16; 5] {
        let [b0, b1, b2, b3] = self.blink_phase_us.to_le_bytes();
        let (low, high) = (u16::from_le_bytes([b0, b1]), u16::from_le_bytes([b2, b3]));
        let sum = tag.wrapping_add(self.row).wrapping_add(self.into_row_us);
        [
            self.row,
            self.into_row_us,
            low,
            high,
            sum.wrapping_add(low).wrapping_add(high),
        ]
    }

    /// The report in `words`, if they are whole and about the mark with this tag.
    pub const fn decode(words: [u16; 5], tag: u16) -> Option<Self> {
        let report = Self {
            row: words[0],
            into_row_us: words[1],
            blink_phase_us: (words[3] as u32) << 16 | words[2] as u32,
        };
        if report.encode(tag)[4] == words[4] {
            Some(report)
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::COLUMNS;

    #[test]
    fn the_crc_gives_the_catalogued_check_value() {
        let crc = b"123456789"
            .iter()
            .fold(0xFFFF, |crc, &byte| crc_step(crc, byte));
        assert_eq!(crc, 0x6F91);
    }

    #[test]
    fn a_mono_bit_turns_its_row_fully_on() {
        assert_eq!(expand_mono(0b1000_0110), 0b11_00_00_00_00_11_11_00);
    }

    #[test]
    fn column_shifts_drop_one_edge_and_fill_the_other() {
        let mut bitmap = Bitmap {
            columns: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16],
        };
        Shift::Left.apply(&mut bitmap, 99, 99);
        assert_eq!(
            bitmap.columns,
            [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 99]
        );
        Shift::Right.apply(&mut bitmap, 77, 77);
        assert_eq!(
            bitmap.columns,
            [77, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
        );
    }

    #[test]
    fn row_shifts_take_a_bit_per_column() {
        let mut bitmap = Bitmap {
            columns: [0x0003; COLUMNS],
        };
        Shift::Down.apply(&mut bitmap, 0b0101, 0b0110);
        assert_eq!(bitmap.columns[..4], [0b11_01, 0b11_10, 0b11_11, 0b11_00]);
        Shift::UpMono.apply(&mut bitmap, 0b0001, 0b0001);
        assert_eq!(bitmap.columns[..2], [0xC003, 0x0003]);
    }

    #[test]
    fn a_time_report_holds_only_for_its_own_mark() {
        let report = TimeReport {
            row: 0x0102,
            into_row_us: 0x0030,
            blink_phase_us: 0x0004_5000,
        };
        let words = [0x0102, 0x0030, 0x5000, 0x0004, 0x513D];
        assert_eq!(report.encode(7), words);
        assert_eq!(TimeReport::decode(words, 7), Some(report));
        assert_eq!(TimeReport::decode(words, 8), None);
    }
}
