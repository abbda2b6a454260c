//! From a tile's pixels to the chip's four LED states.

use tilesign_protocol::{Bitmap, COLUMNS, Led};

use crate::canvas::{Canvas, Depth, Pixel, Size};
use crate::chip::Board;
use crate::units::Brightness;

const MATRIX: Size = Size::new(16, 8);

/// Whether each pixel of `board` is at the chip's column and row of the same number.
pub(super) fn is_plain(board: &Board) -> bool {
    board.size == MATRIX && board.outputs().iter().copied().eq((0..128).map(Some))
}

/// The picture of `board` in the chip's columns and rows.
pub(super) fn rewire(picture: &Canvas, board: &Board) -> Canvas {
    let mut matrix = Canvas::new(MATRIX);
    for (output, &pixel) in board.outputs().iter().zip(picture.pixels()) {
        if let Some(output) = *output {
            matrix.pixels_mut()[usize::from(output)] = pixel;
        }
    }
    matrix
}

/// The state that each kind of lit pixel becomes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Palette {
    dim: Led,
    on: Led,
    blinking_dim: Led,
    blinking_on: Led,
}

impl Palette {
    /// For a chip that blinks and dims itself. It has no state that does both.
    pub(super) const NATIVE: Self = Self {
        dim: Led::Dim,
        on: Led::On,
        blinking_dim: Led::Blink,
        blinking_on: Led::Blink,
    };

    /// With the host doing the blinking.
    pub(super) const fn blinked_by_host(self, lit: bool) -> Self {
        let (blinking_dim, blinking_on) = if lit {
            (self.dim, self.on)
        } else {
            (Led::Off, Led::Off)
        };
        Self {
            blinking_dim,
            blinking_on,
            ..self
        }
    }

    /// The nearest that the base protocol comes to a brightness: on, dim or dark.
    pub(super) fn dimmed_to(self, brightness: Brightness) -> Self {
        match brightness.percent() {
            0 => Self {
                dim: Led::Off,
                on: Led::Off,
                blinking_dim: Led::Off,
                blinking_on: Led::Off,
            },
            1..=50 => Self {
                on: Led::Dim,
                ..self
            },
            _ => self,
        }
    }

    pub(super) fn paint(self, picture: &Canvas) -> Bitmap {
        // Bottom row first, each pushing the last one up its column. With whole words, and no
        // branch or variable shift, the compiler takes several columns in each instruction.
        let mut columns = [0_u32; COLUMNS];
        for y in (0..picture.size().height).rev() {
            for (column, &pixel) in columns.iter_mut().zip(picture.row(y)) {
                *column = *column << 2 | self.state_of(pixel);
            }
        }
        Bitmap {
            columns: columns.map(|column| (column & 0xFFFF) as u16),
        }
    }

    /// By the levels of [`Depth::ThreeLevels`], which lie in the top two bits of each channel.
    fn state_of(self, pixel: Pixel) -> u32 {
        const _: () = assert!(Depth::LIT_FROM == 0x40 && Depth::FULL_FROM == 0xC0);
        let word = pixel.word();
        let (is_lit, is_full) = (word & 0x00C0_C0C0 != 0, word & word << 1 & 0x0080_8080 != 0);
        let pick = |condition: bool, yes: u32, no: u32| {
            no ^ (yes ^ no) & u32::from(condition).wrapping_neg()
        };
        let blinks = word >> 24 != 0;
        let dim = pick(blinks, self.blinking_dim as u32, self.dim as u32);
        let on = pick(blinks, self.blinking_on as u32, self.on as u32);
        pick(is_lit, pick(is_full, on, dim), Led::Off as u32)
    }
}
