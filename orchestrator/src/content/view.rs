//! Drawing on part of the canvas.

use std::ops::Range;

use crate::canvas::{Canvas, Pixel, Rect, Size};

/// A window on the canvas, with coordinates of its own. Nothing is drawn outside it.
pub(super) struct View<'a> {
    pixels: &'a mut [Pixel],
    stride: i32,
    /// Where its (0, 0) is on the canvas.
    origin: (i32, i32),
    /// The part that shows, in its own coordinates. It always lies on the canvas.
    columns: Range<i32>,
    rows: Range<i32>,
}

fn overlap(a: &Range<i32>, b: Range<i32>) -> Range<i32> {
    a.start.max(b.start)..a.end.min(b.end)
}

impl<'a> View<'a> {
    pub(super) fn new(canvas: &'a mut Canvas, area: Rect) -> Self {
        let size = canvas.size();
        let extent = |start: u16, end: u16, edge| 0..i32::from(end.min(edge)) - i32::from(start);
        Self {
            pixels: canvas.pixels_mut(),
            stride: size.width.into(),
            origin: (area.origin.x.into(), area.origin.y.into()),
            columns: extent(area.origin.x, area.right(), size.width),
            rows: extent(area.origin.y, area.bottom(), size.height),
        }
    }

    /// The same window, with (0, 0) moved to (`x`, `y`).
    pub(super) fn moved(&mut self, x: i32, y: i32) -> View<'_> {
        View {
            pixels: self.pixels,
            stride: self.stride,
            origin: (self.origin.0 + x, self.origin.1 + y),
            columns: self.columns.start - x..self.columns.end - x,
            rows: self.rows.start - y..self.rows.end - y,
        }
    }

    /// Narrows the window.
    pub(super) fn clipped(mut self, columns: Range<i32>, rows: Range<i32>) -> Self {
        self.columns = overlap(&self.columns, columns);
        self.rows = overlap(&self.rows, rows);
        self
    }

    pub(super) fn columns(&self) -> Range<i32> {
        self.columns.clone()
    }

    pub(super) fn rows(&self) -> Range<i32> {
        self.rows.clone()
    }

    pub(super) fn clear(&mut self, pixel: Pixel) {
        let columns = self.columns();
        for y in self.rows().filter(|_| !columns.is_empty()) {
            let span = self.span(&columns, y);
            self.pixels[span].fill(pixel);
        }
    }

    #[inline]
    pub(super) fn fill(&mut self, columns: Range<i32>, rows: Range<i32>, pixel: Pixel) {
        let (columns, rows) = (overlap(&self.columns, columns), overlap(&self.rows, rows));
        if columns.is_empty() {
            return;
        }
        for y in rows {
            let span = self.span(&columns, y);
            // Most rectangles of small text are one pixel wide, where a loop costs more than it draws.
            match &mut self.pixels[span] {
                [only] => *only = pixel,
                row => row.fill(pixel),
            }
        }
    }

    /// Copies `picture`, with its top left at (0, 0).
    pub(super) fn paste(&mut self, picture: &Canvas) {
        self.paste_with(picture.size(), picture.pixels(), |pixel| pixel);
    }

    /// Like [`View::paste`], for rows of pixels in another form.
    pub(super) fn paste_with<T: Copy>(
        &mut self,
        size: Size,
        pixels: &[T],
        convert: impl Fn(T) -> Pixel,
    ) {
        let columns = overlap(&self.columns, 0..size.width.into());
        if columns.is_empty() {
            return;
        }
        for y in overlap(&self.rows, 0..size.height.into()) {
            let span = self.span(&columns, y);
            let source = &pixels[index(y) * usize::from(size.width) + index(columns.start)..];
            for (pixel, &given) in self.pixels[span].iter_mut().zip(source) {
                *pixel = convert(given);
            }
        }
    }

    /// Moves what is already there `left` and `up`. The part uncovered keeps its pixels.
    pub(super) fn shift(&mut self, left: i32, up: i32) {
        let source = self.columns.start + left..self.columns.end;
        for y in (self.rows.start + up..self.rows.end).filter(|_| !source.is_empty()) {
            let (from, to) = (self.span(&source, y), self.span(&self.columns, y - up));
            self.pixels.copy_within(from, to.start);
        }
    }

    #[inline]
    fn span(&self, columns: &Range<i32>, y: i32) -> Range<usize> {
        let row = index(self.origin.1 + y) * index(self.stride);
        row + index(self.origin.0 + columns.start)..row + index(self.origin.0 + columns.end)
    }
}

/// A coordinate that clipping has made positive.
#[inline]
fn index(coordinate: i32) -> usize {
    coordinate.cast_unsigned() as usize
}
