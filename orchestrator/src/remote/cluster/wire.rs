//! Encodes what hosts send each other. Reports and live frames are repetitive, so they are gzipped.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use crate::canvas::{Canvas, Pixel, Size};
use crate::state::{ClockReading, Record, Stamp};
use crate::status::FullStatus;

/// Twice the status of the most tiles that a layout may have.
const MAX_REPORT_BYTES: usize = 16 << 20;

/// Room for the longest text, with every letter escaped.
const MAX_RECORD_BYTES: usize = 1 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct HostReport {
    #[serde(default)]
    pub clock: ClockReading,
    /// Of the parts of the layout that must be the same on every host, other than the tiles.
    #[serde(default)]
    pub layout_checksum: u32,
    /// Of the state's records.
    #[serde(default)]
    pub state_checksum: u64,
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

/// A line of JSON, followed by the file of its picture if it has one.
pub(in crate::remote) fn pack_record(record: &Record) -> Vec<u8> {
    let mut packed = record.to_json();
    if let Some(file) = record.picture().and_then(|picture| picture.file.as_ref()) {
        packed.reserve_exact(1 + file.bytes().len());
        packed.push(b'\n');
        packed.extend(file.bytes());
    }
    packed
}

fn split_record(packed: &[u8]) -> (&[u8], &[u8]) {
    let mut parts = packed.splitn(2, |&byte| byte == b'\n');
    (
        parts.next().unwrap_or_default(),
        parts.next().unwrap_or_default(),
    )
}

/// Returns the record as yet unchecked, and its picture's file.
pub(super) fn unpack_record(packed: &[u8]) -> Result<(Record, &[u8]), String> {
    let (json, picture) = split_record(packed);
    if json.len() > MAX_RECORD_BYTES {
        return Err("too long for a record of the state".into());
    }
    let record = serde_json::from_slice(json);
    Ok((
        record.map_err(|error| format!("not a record of the state: {error}"))?,
        picture,
    ))
}

/// The host that took the command in a packed record.
pub(in crate::remote) fn origin_of(packed: &[u8]) -> Option<String> {
    #[derive(Deserialize)]
    struct Stamped {
        stamp: Stamp,
    }
    let stamped: Stamped = serde_json::from_slice(split_record(packed).0).ok()?;
    Some(stamped.stamp.host)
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
