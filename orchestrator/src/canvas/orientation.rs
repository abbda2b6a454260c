//! The eight ways to mount a tile.

use super::{Canvas, Point, Size};

/// How far a tile is turned, clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    /// Upright.
    #[default]
    Deg0,
    /// Its top left LED is at the top right.
    Deg90,
    /// Upside down.
    Deg180,
    /// Its top left LED is at the bottom left.
    Deg270,
}

impl Rotation {
    /// All four, in order.
    pub const ALL: [Self; 4] = [Self::Deg0, Self::Deg90, Self::Deg180, Self::Deg270];

    /// 0, 90, 180 or 270.
    pub const fn degrees(self) -> u16 {
        self as u16 * 90
    }
}

/// How a tile's own picture lies on the canvas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    /// Flipped left to right, before the turn.
    pub mirror: bool,
    /// The turn.
    pub rotation: Rotation,
}

impl Orientation {
    /// The space that a board of this size covers once mounted.
    pub(crate) const fn mounted_size(self, board: Size) -> Size {
        match self.rotation {
            Rotation::Deg0 | Rotation::Deg180 => board,
            Rotation::Deg90 | Rotation::Deg270 => Size::new(board.height, board.width),
        }
    }

    /// Where one of the board's own LEDs ends up, from the top left of the space it covers.
    #[inline]
    fn mount(self, led: Point, board: Size) -> Point {
        let (last_x, last_y) = (board.width - 1, board.height - 1);
        let x = if self.mirror { last_x - led.x } else { led.x };
        match self.rotation {
            Rotation::Deg0 => Point::new(x, led.y),
            Rotation::Deg90 => Point::new(last_y - led.y, x),
            Rotation::Deg180 => Point::new(last_x - x, last_y - led.y),
            Rotation::Deg270 => Point::new(led.y, last_x - x),
        }
    }

    /// Fills `picture`, a board's own, from the part of `canvas` that it covers when mounted `at`.
    pub(crate) fn crop(self, canvas: &Canvas, at: Point, picture: &mut Canvas) {
        let board = picture.size();
        let upright = self == Self::default();
        let columns = usize::from(at.x)..usize::from(at.x) + usize::from(board.width);
        for y in 0..board.height {
            let row = picture.row_mut(y);
            if upright && let Some(source) = canvas.row(at.y.saturating_add(y)).get(columns.clone())
            {
                row.copy_from_slice(source);
                continue;
            }
            for (x, pixel) in (0..).zip(row) {
                *pixel = canvas.get(self.mount(Point::new(x, y), board).offset_by(at));
            }
        }
    }

    /// Draws `picture`, a board's own, on `canvas` as it looks when mounted `at`.
    pub fn paste(self, picture: &Canvas, at: Point, canvas: &mut Canvas) {
        for led in picture.size().points() {
            canvas.set(
                self.mount(led, picture.size()).offset_by(at),
                picture.get(led),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_eight_orientations_match_their_pictures() {
        let board = Canvas::from_ascii("#+. *..");
        let cases = [
            (false, Rotation::Deg0, "#+. *.."),
            (false, Rotation::Deg90, "*# .+ .."),
            (false, Rotation::Deg180, "..* .+#"),
            (false, Rotation::Deg270, ".. +. #*"),
            (true, Rotation::Deg0, ".+# ..*"),
            (true, Rotation::Deg90, ".. .+ *#"),
            (true, Rotation::Deg180, "*.. #+."),
            (true, Rotation::Deg270, "#* +. .."),
        ];
        for (mirror, rotation, on_the_wall) in cases {
            let orientation = Orientation { mirror, rotation };
            let wall = Canvas::from_ascii(on_the_wall);

            let mut pasted = Canvas::new(orientation.mounted_size(board.size()));
            orientation.paste(&board, Point::default(), &mut pasted);
            assert_eq!(pasted.to_ascii(), wall.to_ascii(), "{orientation:?}");

            let mut cropped = Canvas::new(board.size());
            orientation.crop(&wall, Point::default(), &mut cropped);
            assert_eq!(cropped.to_ascii(), board.to_ascii(), "{orientation:?}");
        }
    }
}
