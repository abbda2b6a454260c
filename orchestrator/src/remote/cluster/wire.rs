//! Encodes reports and live frames for other hosts. Both are repetitive, so they are gzipped.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::canvas::{Canvas, Pixel, Size};
use crate::status::FullStatus;

/// Twice the status of the most tiles that a layout may have.
const MAX_REPORT_BYTES: usize = 16 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct HostReport {
    /// The sender's clock.
    pub time: Timestamp,
    pub status: FullStatus,
}

impl HostReport {
    pub(super) fn pack(&self) -> Vec<u8> {
        compress(&serde_json::to_vec(self).unwrap_or_default())
    }

    pub(super) fn unpack(packed: &[u8]) -> Option<Self> {
        serde_json::from_slice(&decompress(packed, MAX_REPORT_BYTES)?).ok()
    }
}

pub(super) fn pack_frame(frame: &Canvas) -> Vec<u8> {
    let pixels = frame.pixels().iter();
    let rgb: Vec<_> = pixels.map(|pixel| [pixel.r, pixel.g, pixel.b]).collect();
    compress(rgb.as_flattened())
}

pub(super) fn unpack_frame(packed: &[u8], size: Size) -> Option<Canvas> {
    let length = 3 * size.area();
    let rgb = decompress(packed, length).filter(|rgb| rgb.len() == length)?;
    let mut frame = Canvas::new(size);
    for (pixel, &[r, g, b]) in frame.pixels_mut().iter_mut().zip(rgb.as_chunks().0) {
        *pixel = Pixel::rgb(r, g, b);
    }
    Some(frame)
}

fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(2));
    // Writing to memory cannot fail.
    (encoder.write_all(bytes).and_then(|()| encoder.finish())).unwrap_or_default()
}

/// Returns `None` if the data is damaged or expands to more than `max_bytes`.
fn decompress(packed: &[u8], max_bytes: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut decoder = GzDecoder::new(packed).take(max_bytes as u64 + 1);
    decoder.read_to_end(&mut bytes).ok()?;
    (bytes.len() <= max_bytes).then_some(bytes)
}
