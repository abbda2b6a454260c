//! Reads a PNG a row at a time, and keeps only the pixels that will be looked at.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{Rgba, RgbaImage};
use png::{Decoder, Info, Limits, Reader, Transformations};

use super::limits::{STILL_PIXELS, bad_picture, check_area, reserve};
use crate::content::error::ContentError;
use crate::content::picture::options::PictureOptions;
use crate::content::picture::resample::Resampler;
use crate::content::picture::samples::Samples;
use crate::content::picture::source::{DecodedFrame, KeptPixels, StoredShape};
use crate::memory::Reservation;

/// For one row, or for the chunks before the pixels.
const MAX_BUFFER_BYTES: usize = 4 << 20;
/// The rows that the decoder holds at once: packed, unfiltered, the one before, and converted.
const BUFFERED_ROWS: usize = 8;

/// The first column, the step across, the first row and the step down of each pass.
const ONE_PASS: &[[u32; 4]] = &[[0, 1, 0, 1]];
const ADAM7_PASSES: &[[u32; 4]] = &[
    [0, 8, 0, 8],
    [4, 8, 0, 8],
    [0, 4, 4, 8],
    [2, 4, 0, 4],
    [0, 2, 2, 4],
    [1, 2, 0, 2],
    [0, 1, 1, 2],
];

pub(super) fn open(file: &[u8]) -> Result<Reader<Cursor<&[u8]>>, ContentError> {
    let bytes = MAX_BUFFER_BYTES;
    let mut decoder = Decoder::new_with_limits(Cursor::new(file), Limits { bytes });
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_transformations(Transformations::normalize_to_color8());
    decoder.read_info().map_err(bad_picture)
}

pub(super) fn shape(info: &Info<'_>) -> StoredShape {
    let orientation = (info.exif_metadata.as_deref()).and_then(Orientation::from_exif_chunk);
    StoredShape {
        width: info.width,
        height: info.height,
        orientation: orientation.unwrap_or(Orientation::NoTransforms),
    }
}

pub(super) fn read_rows(
    file: &[u8],
    options: &PictureOptions,
) -> Result<(DecodedFrame, Reservation), ContentError> {
    let mut reader = open(file)?;
    let shape = shape(reader.info());
    check_area(shape, &STILL_PIXELS)?;
    let (columns, rows) = wanted_lines(shape, options);
    let buffers = BUFFERED_ROWS * reader.info().raw_row_length();
    let memory = reserve(buffers + columns.len() * rows.len() * size_of::<Rgba<u8>>())?;

    let count = |lines: &[u32]| u32::try_from(lines.len()).unwrap_or_default();
    let mut image = RgbaImage::new(count(&columns), count(&rows));
    let channels = reader.output_color_type().0.samples();
    let passes = if reader.info().interlaced {
        ADAM7_PASSES
    } else {
        ONE_PASS
    };
    for &[left, across, top, down] in passes.iter().filter(|pass| pass[0] < shape.width) {
        for y in (top..shape.height).step_by(down as usize) {
            let row = reader.next_row().map_err(bad_picture)?;
            let row = row.ok_or_else(|| bad_picture("it ends too soon"))?.data();
            let Ok(Ok(kept_y)) = rows.binary_search(&y).map(u32::try_from) else {
                continue;
            };
            for (kept_x, x) in (0..).zip(&columns).filter(|&(_, x)| x % across == left) {
                let pixel = match row[(x / across) as usize * channels..][..channels] {
                    [r, g, b, alpha] => [r, g, b, alpha],
                    [r, g, b] => [r, g, b, u8::MAX],
                    [grey, alpha] => [grey, grey, grey, alpha],
                    [grey, ..] => [grey, grey, grey, u8::MAX],
                    [] => continue,
                };
                image.put_pixel(kept_x, kept_y, Rgba(pixel));
            }
        }
    }
    let frame = DecodedFrame {
        shape,
        kept: KeptPixels::Crossings { columns, rows },
        image: image.into(),
        delay: 0,
    };
    Ok((frame, memory))
}

/// The stored columns and rows that the resampler and the samples read.
fn wanted_lines(shape: StoredShape, options: &PictureOptions) -> (Vec<u32>, Vec<u32>) {
    let (width, height) = shape.upright_size();
    let (across, down) = Resampler::new((width, height), options).source_lines();
    let across = (across.chain(Samples::lines(width))).map(|x| shape.stored_point(x, 0));
    let down = (down.chain(Samples::lines(height))).map(|y| shape.stored_point(0, y));
    let (mut columns, mut rows): (Vec<_>, Vec<_>) = if shape.is_on_its_side() {
        (
            down.map(|at| at.0).collect(),
            across.map(|at| at.1).collect(),
        )
    } else {
        (
            across.map(|at| at.0).collect(),
            down.map(|at| at.1).collect(),
        )
    };
    for lines in [&mut columns, &mut rows] {
        lines.sort_unstable();
        lines.dedup();
    }
    (columns, rows)
}
