//! Pixels and geometry.

mod buffer;
mod depth;
mod geometry;
mod orientation;
mod pixel;

pub use buffer::Canvas;
pub use depth::Depth;
pub use geometry::{Point, Rect, Size};
pub use orientation::{Orientation, Rotation};
pub use pixel::Pixel;
