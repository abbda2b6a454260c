//! What a WebP file takes to decode. Its decoder can neither scale nor be given a limit.

use super::limits::bad_picture;
use crate::content::error::ContentError;
use crate::content::picture::source::StoredShape;

/// The RIFF header, and the header of an animation's frame.
const FILE_HEADER_BYTES: usize = 12;
const FRAME_HEADER_BYTES: usize = 16;

/// The memory that a still picture needs besides its result.
pub(super) fn working_bytes(
    file: &[u8],
    shape: StoredShape,
    has_alpha: bool,
) -> Result<usize, ContentError> {
    let (mut is_lossy, mut is_lossless) = (false, false);
    let mut rest = file.get(FILE_HEADER_BYTES..).unwrap_or_default();
    while let Some((&[name @ .., a, b, c, d], body)) = rest.split_first_chunk::<8>() {
        let length = u32::from_le_bytes([a, b, c, d]) as usize;
        let skipped = match &name {
            b"ANMF" => FRAME_HEADER_BYTES,
            _ => length.saturating_add(length % 2),
        };
        is_lossless |= &name == b"VP8L";
        if let (b"VP8 ", Some(&[a, b, c, d])) = (&name, body.get(6..10)) {
            is_lossy = true;
            // The decoder allocates for the size that this chunk gives before it compares the two.
            let side = |bytes| u32::from(u16::from_le_bytes(bytes) & 0x3FFF);
            if side([a, b]) > shape.width || side([c, d]) > shape.height {
                return Err(bad_picture("a frame is larger than the picture"));
            }
        }
        rest = body.get(skipped..).unwrap_or_default();
    }
    let half_bytes_a_pixel = match (is_lossy && !is_lossless, has_alpha) {
        // The luma and chroma planes, and the alpha plane, which is unpacked as RGBA.
        (true, false) => 3,
        (true, true) => 3 + 10,
        // The transforms' tables, and RGBA that becomes RGB afterwards.
        (false, true) => 2,
        (false, false) => 2 + 8,
    };
    Ok((shape.area().saturating_mul(half_bytes_a_pixel) / 2).saturating_add(file.len()))
}
