//! Reports and live frames as they go between hosts: in gzip, since both repeat themselves.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::canvas::{Canvas, Pixel, Size};
use crate::status::Status;

/// Twice the status of the most tiles that a layout may have.
const REPORT_BYTES: usize = 16 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Report {
    /// The sender's clock.
    pub time: Timestamp,
    pub status: Status,
}

impl Report {
    pub(super) fn pack(&self) -> Vec<u8> {
        squeeze(&serde_json::to_vec(self).unwrap_or_default())
    }

    pub(super) fn unpack(packed: &[u8]) -> Option<Self> {
        serde_json::from_slice(&expand(packed, REPORT_BYTES)?).ok()
    }
}

pub(super) fn pack_frame(frame: &Canvas) -> Vec<u8> {
    let pixels = frame.pixels().iter();
    let rgb: Vec<_> = pixels.map(|pixel| [pixel.r, pixel.g, pixel.b]).collect();
    squeeze(rgb.as_flattened())
}

pub(super) fn unpack_frame(packed: &[u8], size: Size) -> Option<Canvas> {
    let length = 3 * size.area();
    let rgb = expand(packed, length).filter(|rgb| rgb.len() == length)?;
    let mut frame = Canvas::new(size);
    for (pixel, &[r, g, b]) in frame.pixels_mut().iter_mut().zip(rgb.as_chunks().0) {
        *pixel = Pixel::rgb(r, g, b);
    }
    Some(frame)
}

fn squeeze(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(2));
    // Writing to memory cannot fail.
    (encoder.write_all(bytes).and_then(|()| encoder.finish())).unwrap_or_default()
}

/// None if it is damaged, or comes to more than `most` bytes.
fn expand(packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut decoder = GzDecoder::new(packed).take(most as u64 + 1);
    decoder.read_to_end(&mut bytes).ok()?;
    (bytes.len() <= most).then_some(bytes)
}
