//! From a tile's pixels to the chip's four LED states.

use tilesign_protocol::{Bitmap, Led};

use crate::canvas::{Canvas, Depth, Size};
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
        let mut bitmap = Bitmap::DARK;
        // Bottom row first, each pushing the last one up its column: no variable shifts and no
        // branches, so the compiler takes a row at a time.
        for y in (0..picture.size().height).rev() {
            for (column, pixel) in bitmap.columns.iter_mut().zip(picture.row(y)) {
                let (dim, on) = if pixel.blink {
                    (self.blinking_dim as u16, self.blinking_on as u16)
                } else {
                    (self.dim as u16, self.on as u16)
                };
                let level = pixel.level();
                let lit = if level >= Depth::FULL_FROM { on } else { dim };
                *column = *column << 2
                    | if level >= Depth::LIT_FROM {
                        lit
                    } else {
                        Led::Off as u16
                    };
            }
        }
        bitmap
    }
}
