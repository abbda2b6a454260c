//! A rectangle of pixels in memory.

use super::{Depth, Pixel, Point, Size};

/// A rectangle of pixels, with (0, 0) at the top left.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Canvas {
    size: Size,
    pixels: Vec<Pixel>,
}

impl Canvas {
    /// All black.
    pub fn new(size: Size) -> Self {
        Self {
            size,
            pixels: vec![Pixel::BLACK; size.area()],
        }
    }

    /// Draws a picture given as lines of `.` for off, `+` dim, `*` blinking and `#` on.
    ///
    /// ```
    /// # use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
    /// let canvas = Canvas::from_ascii("#.. \n .+*");
    /// assert_eq!(canvas.get(Point::new(1, 1)), Pixel::DIM);
    /// assert_eq!(canvas.to_ascii(), "#..\n.+*\n");
    /// ```
    pub fn from_ascii(picture: &str) -> Self {
        let lines: Vec<_> = picture.split_whitespace().collect();
        let side = |count: usize| u16::try_from(count).unwrap_or(u16::MAX);
        let width = lines.iter().map(|line| line.len()).max().unwrap_or(0);
        let mut canvas = Self::new(Size::new(side(width), side(lines.len())));
        for (y, line) in (0..).zip(lines) {
            for (pixel, symbol) in canvas.row_mut(y).iter_mut().zip(line.bytes()) {
                *pixel = match symbol {
                    b'#' => Pixel::WHITE,
                    b'+' => Pixel::DIM,
                    b'*' => Pixel::WHITE.blinking(),
                    _ => Pixel::BLACK,
                };
            }
        }
        canvas
    }

    /// The picture in the symbols of [`Canvas::from_ascii`], a line per row.
    pub fn to_ascii(&self) -> String {
        let symbol = |&pixel: &Pixel| match Depth::ThreeLevels.reduce(pixel) {
            Pixel::BLACK => '.',
            Pixel { blink: true, .. } => '*',
            Pixel::DIM => '+',
            _ => '#',
        };
        (0..self.size.height)
            .flat_map(|y| self.row(y).iter().map(symbol).chain(['\n']))
            .collect()
    }

    /// Its width and height.
    pub const fn size(&self) -> Size {
        self.size
    }

    /// Takes another size in the same memory, for a caller that will set every pixel.
    pub(crate) fn resize(&mut self, size: Size) {
        self.size = size;
        self.pixels.resize(size.area(), Pixel::BLACK);
    }

    /// The pixel at `point`; black outside the canvas.
    #[inline]
    pub fn get(&self, point: Point) -> Pixel {
        self.row(point.y)
            .get(usize::from(point.x))
            .copied()
            .unwrap_or_default()
    }

    /// Sets a pixel; nothing happens outside the canvas.
    #[inline]
    pub fn set(&mut self, point: Point, pixel: Pixel) {
        if let Some(slot) = self.row_mut(point.y).get_mut(usize::from(point.x)) {
            *slot = pixel;
        }
    }

    /// One row; empty outside the canvas.
    #[inline]
    pub fn row(&self, y: u16) -> &[Pixel] {
        self.pixels.get(self.span_of_row(y)).unwrap_or_default()
    }

    /// One row; empty outside the canvas.
    #[inline]
    pub fn row_mut(&mut self, y: u16) -> &mut [Pixel] {
        let span = self.span_of_row(y);
        self.pixels.get_mut(span).unwrap_or_default()
    }

    /// Every pixel, row by row.
    pub fn pixels(&self) -> &[Pixel] {
        &self.pixels
    }

    /// Every pixel, row by row.
    pub fn pixels_mut(&mut self) -> &mut [Pixel] {
        &mut self.pixels
    }

    /// Sets every pixel.
    pub fn fill(&mut self, pixel: Pixel) {
        self.pixels.fill(pixel);
    }

    /// Makes blinking pixels steady if `lit`, and black if not.
    pub fn resolve_blink(&mut self, lit: bool) {
        for pixel in self.pixels.iter_mut().filter(|pixel| pixel.blink) {
            *pixel = if lit {
                Pixel {
                    blink: false,
                    ..*pixel
                }
            } else {
                Pixel::BLACK
            };
        }
    }

    #[inline]
    fn span_of_row(&self, y: u16) -> std::ops::Range<usize> {
        let width = usize::from(self.size.width);
        let start = usize::from(y) * width;
        start..start + width
    }
}
