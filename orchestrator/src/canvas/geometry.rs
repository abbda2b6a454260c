//! Points, sizes and rectangles, in LEDs.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A position, with y growing downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Point {
    /// From the left.
    pub x: u16,
    /// From the top.
    pub y: u16,
}

impl Point {
    /// A point.
    pub const fn new(x: u16, y: u16) -> Self {
        Self { x, y }
    }

    /// This point, counted from `origin` instead of from (0, 0).
    #[inline]
    pub const fn offset_by(self, origin: Self) -> Self {
        Self::new(
            self.x.saturating_add(origin.x),
            self.y.saturating_add(origin.y),
        )
    }
}

/// A width and a height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Size {
    /// Columns.
    pub width: u16,
    /// Rows.
    pub height: u16,
}

impl Size {
    /// A size.
    pub const fn new(width: u16, height: u16) -> Self {
        Self { width, height }
    }

    /// How many LEDs it covers.
    pub const fn area(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// Every point, row by row.
    pub fn points(self) -> impl Iterator<Item = Point> {
        (0..self.height).flat_map(move |y| (0..self.width).map(move |x| Point::new(x, y)))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// An area of the canvas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rect {
    /// Its top left.
    #[serde(flatten)]
    pub origin: Point,
    /// Its extent.
    #[serde(flatten)]
    pub size: Size,
}

impl Rect {
    /// A rectangle.
    pub const fn new(origin: Point, size: Size) -> Self {
        Self { origin, size }
    }

    /// The first column beyond it.
    pub const fn right(self) -> u16 {
        self.origin.x.saturating_add(self.size.width)
    }

    /// The first row below it.
    pub const fn bottom(self) -> u16 {
        self.origin.y.saturating_add(self.size.height)
    }

    /// Whether `point` is inside.
    pub fn contains(self, point: Point) -> bool {
        (self.origin.x..self.right()).contains(&point.x)
            && (self.origin.y..self.bottom()).contains(&point.y)
    }

    /// Whether the two share a point.
    pub const fn overlaps(self, other: Self) -> bool {
        self.origin.x < other.right()
            && other.origin.x < self.right()
            && self.origin.y < other.bottom()
            && other.origin.y < self.bottom()
    }
}
