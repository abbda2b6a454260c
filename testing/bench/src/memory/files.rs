//! Picture files that are small to send and large to decode.

use anyhow::Result;
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageEncoder};

/// The sides of a 4:3 photograph.
fn sides(pixels: usize) -> Result<(u16, u16)> {
    let unit = u16::try_from((pixels / 12).isqrt())?;
    Ok((4 * unit, 3 * unit))
}

/// A grey JPEG with three components at full resolution, in which every code is one zero bit.
pub(super) fn jpeg(pixels: usize, is_progressive: bool) -> Result<Vec<u8>> {
    let (width, height) = sides(pixels)?;
    let (frame, last_coefficient) = if is_progressive {
        (0xC2, 0)
    } else {
        (0xC0, 63)
    };
    let mut file = [&b"\xFF\xD8\xFF\xDB\0\x43\0"[..], &[8; 64]].concat();
    file.extend([0xFF, frame, 0, 17, 8]);
    file.extend([height, width].map(u16::to_be_bytes).concat());
    file.extend([3, 1, 0x11, 0, 2, 0x11, 0, 3, 0x11, 0]);
    for class in [0, 0x10] {
        file.extend([0xFF, 0xC4, 0, 20, class, 1]);
        file.extend([0; 16]);
    }
    file.extend([
        0xFF,
        0xDA,
        0,
        12,
        3,
        1,
        0,
        2,
        0,
        3,
        0,
        0,
        last_coefficient,
        0,
    ]);
    let blocks = 3 * usize::from(width.div_ceil(8)) * usize::from(height.div_ceil(8));
    file.resize(file.len() + blocks.div_ceil(4), 0);
    file.extend([0xFF, 0xD9]);
    Ok(file)
}

pub(super) fn png(pixels: usize) -> Result<Vec<u8>> {
    let (width, height) = sides(pixels)?;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width.into(), height.into());
    encoder.set_depth(png::BitDepth::One);
    let rows = vec![0xFF; usize::from(width.div_ceil(8)) * usize::from(height)];
    encoder.write_header()?.write_image_data(&rows)?;
    Ok(file)
}

pub(super) fn webp(pixels: usize) -> Result<Vec<u8>> {
    let (width, height) = sides(pixels)?;
    let (mut file, rgba) = (
        Vec::new(),
        vec![0xFF; 4 * usize::from(width) * usize::from(height)],
    );
    let encoder = WebPEncoder::new_lossless(&mut file);
    encoder.write_image(&rgba, width.into(), height.into(), ExtendedColorType::Rgba8)?;
    Ok(file)
}

/// Each frame sets one pixel to `grey`. Files of different greys are different pictures.
pub(super) fn gif((width, height): (u16, u16), frames: usize, grey: u8) -> Vec<u8> {
    let mut file = [&b"GIF89a"[..], &width.to_le_bytes(), &height.to_le_bytes()].concat();
    file.extend([0x80, 0, 0, 0, 0, 0, grey, grey, grey]);
    for x in (0..16).cycle().take(frames) {
        file.extend([0x21, 0xF9, 4, 8, 5, 0, 0, 0]);
        file.extend([0x2C, x, 0, 0, 0, 1, 0, 1, 0, 0, 2, 2, 0x4C, 0x01, 0]);
    }
    file.push(0x3B);
    file
}

/// Bytes after a picture's end cost the same to receive and to keep as any others.
pub(super) fn padded(mut file: Vec<u8>, length: usize) -> Vec<u8> {
    file.resize(length.max(file.len()), 0);
    file
}
