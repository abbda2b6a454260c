//! `tilesign_orchestrator::canvas`

use std::fmt::{Debug, Display};
use std::hash::Hash;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_orchestrator::canvas::{
    Canvas, Depth, Orientation, Pixel, Point, Rect, Rotation, Size,
};

use crate::checks::AutoTraits;

implements! { Canvas: Clone + Debug + Default + Eq + AutoTraits }
const _: fn(Size) -> Canvas = Canvas::new;
const _: fn(&str) -> Canvas = Canvas::from_ascii;
const _: fn(&Canvas) -> String = Canvas::to_ascii;
const_fn! { Canvas::size: fn(&Canvas) -> Size }
const _: fn(&Canvas, Point) -> Pixel = Canvas::get;
const _: fn(&mut Canvas, Point, Pixel) = Canvas::set;
const _: fn(&Canvas, u16) -> &[Pixel] = Canvas::row;
const _: fn(&mut Canvas, u16) -> &mut [Pixel] = Canvas::row_mut;
const _: fn(&Canvas) -> &[Pixel] = Canvas::pixels;
const _: fn(&mut Canvas) -> &mut [Pixel] = Canvas::pixels_mut;
const _: fn(&mut Canvas, Pixel) = Canvas::fill;
const _: fn(&mut Canvas, bool) = Canvas::resolve_blink;

closed_enum! { Depth { Mono = 0, ThreeLevels = 1, Grey = 2, RedGreen = 3, Rgb444 = 4, Rgb888 = 5 } }
implements! { Depth: Copy + Debug + DeserializeOwned + Eq + Hash + Serialize + AutoTraits }
const _: fn(Depth, Pixel) -> Pixel = Depth::reduce;

closed_struct! { Orientation { mirror: bool, rotation: Rotation } }
implements! { Orientation: Copy + Debug + Default + Eq + AutoTraits }
const _: fn(Orientation, &Canvas, Point, &mut Canvas) = Orientation::paste;

closed_struct! { Pixel { r: u8, g: u8, b: u8, blink: bool } }
implements! { Pixel: Copy + Debug + Default + Eq + AutoTraits }
const _: Pixel = Pixel::BLACK;
const _: Pixel = Pixel::DIM;
const _: Pixel = Pixel::WHITE;
const_fn! { Pixel::rgb: fn(u8, u8, u8) -> Pixel }
const_fn! { Pixel::grey: fn(u8) -> Pixel }
const_fn! { Pixel::blinking: fn(Pixel) -> Pixel }
const _: fn(Pixel) -> u8 = Pixel::level;

closed_struct! { Point { x: u16, y: u16 } }
implements! {
    Point: Copy + Debug + Default + DeserializeOwned + Eq + Hash + Serialize + AutoTraits
}
const_fn! { Point::new: fn(u16, u16) -> Point }
const_fn! { Point::offset_by: fn(Point, Point) -> Point }

closed_struct! { Rect { origin: Point, size: Size } }
implements! { Rect: Copy + Debug + Default + DeserializeOwned + Eq + Hash + Serialize + AutoTraits }
const_fn! { Rect::new: fn(Point, Size) -> Rect }
const_fn! { Rect::right: fn(Rect) -> u16 }
const_fn! { Rect::bottom: fn(Rect) -> u16 }
const _: fn(Rect, Point) -> bool = Rect::contains;
const_fn! { Rect::overlaps: fn(Rect, Rect) -> bool }

closed_enum! { Rotation { Deg0 = 0, Deg90 = 1, Deg180 = 2, Deg270 = 3 } }
implements! { Rotation: Copy + Debug + Default + Eq + AutoTraits }
const _: [Rotation; 4] = Rotation::ALL;
const_fn! { Rotation::degrees: fn(Rotation) -> u16 }

closed_struct! { Size { width: u16, height: u16 } }
implements! {
    Size: Copy + Debug + Default + DeserializeOwned + Display + Eq + Hash + Serialize + AutoTraits
}
const_fn! { Size::new: fn(u16, u16) -> Size }
const_fn! { Size::area: fn(Size) -> usize }
fn size_points(it: Size) -> impl Iterator<Item = Point> {
    Size::points(it)
}
