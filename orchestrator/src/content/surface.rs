//! The wall as content sees it: a size, and what each part of it can show.

use crate::canvas::{Canvas, Depth, Point, Rect, Size};

/// Where the LEDs are, and which colours they have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Surface {
    size: Size,
    /// Row by row; none in a gap.
    depths: Vec<Option<Depth>>,
}

impl Surface {
    /// A canvas of `size`, with a board covering each of `tiles`.
    pub fn new(size: Size, tiles: Vec<(Rect, Depth)>) -> Self {
        let mut depths = vec![None; size.area()];
        for (area, depth) in tiles {
            let [left, right] = [area.origin.x, area.right()].map(|x| x.min(size.width));
            for y in area.origin.y..area.bottom().min(size.height) {
                let row = usize::from(y) * usize::from(size.width);
                depths[row + usize::from(left)..row + usize::from(right)].fill(Some(depth));
            }
        }
        Self { size, depths }
    }

    /// The canvas's size.
    pub const fn size(&self) -> Size {
        self.size
    }

    /// Makes each pixel what its board shows, and black where there is no board.
    pub fn reduce(&self, canvas: &mut Canvas) {
        for y in 0..canvas.size().height {
            for (x, pixel) in (0..).zip(canvas.row_mut(y)) {
                let depth = self.depth_at(Point::new(x, y));
                *pixel = depth.map(|depth| depth.reduce(*pixel)).unwrap_or_default();
            }
        }
    }

    /// The kinds of board in `area`, each once.
    pub(super) fn depths_in(&self, area: Rect) -> impl Iterator<Item = Depth> {
        let mut seen = Vec::new();
        (area.size.points())
            .filter_map(move |point| self.depth_at(point.offset_by(area.origin)))
            .filter(move |depth| {
                let is_new = !seen.contains(depth);
                seen.extend(is_new.then_some(*depth));
                is_new
            })
    }

    pub(super) fn depth_at(&self, point: Point) -> Option<Depth> {
        let index = usize::from(point.y) * usize::from(self.size.width) + usize::from(point.x);
        let inside = point.x < self.size.width;
        self.depths.get(index).copied().filter(|_| inside)?
    }
}
