//! Reads a font in the Portable Compiled Format, in which Linux installs X11's bitmap fonts.

use super::bitmap::{BitmapFont, BoundingBox, MAX_PIXELS, PackedGlyph};
use crate::content::error::ContentError;

pub(super) const MAGIC: &[u8] = b"\x01fcp";

// The kinds of table.
const PROPERTIES: usize = 1;
const ACCELERATORS: usize = 1 << 1;
const METRICS: usize = 1 << 2;
const BITMAPS: usize = 1 << 3;
const ENCODINGS: usize = 1 << 5;
const BDF_ACCELERATORS: usize = 1 << 8;

// The bits of a table's format. The lowest two give the power of two that rows are padded to, and
// bits 4 and 5 that of the bytes in a word of pixels.
const BIG_ENDIAN: usize = 1 << 2;
const LEFTMOST_IN_TOP_BIT: usize = 1 << 3;
const COMPRESSED_METRICS: usize = 1 << 8;

const NO_GLYPH: usize = 0xFFFF;

/// Many glyphs can point at one bitmap, so the file's size does not bound them.
const MAX_BITMAP_BYTES: usize = 16 << 20;

pub(super) fn parse(file: &[u8]) -> Result<BitmapFont, ContentError> {
    let damaged = || ContentError::UnusableFont("it is damaged, or over 128 pixels".to_owned());
    let font = read_glyphs(file).ok_or_else(damaged)?;
    let charset = ["CHARSET_REGISTRY", "CHARSET_ENCODING"];
    let charset = charset.map(|name| property(file, name).unwrap_or_default());
    font.decoded(&charset.join("-"))
}

fn read_glyphs(file: &[u8]) -> Option<BitmapFont> {
    let mut font = BitmapFont::default();
    let mut metrics = PcfTable::find(file, METRICS)?;
    let is_compressed = metrics.format & COMPRESSED_METRICS != 0;
    let count = metrics.number(if is_compressed { 2 } else { 4 })?;
    let mut offsets = PcfTable::find(file, BITMAPS)?;
    offsets.skip(4)?;
    // After the offsets come the bitmaps' sizes at each of the four paddings.
    let bitmaps = offsets.rest.get(count.checked_add(4)?.checked_mul(4)?..)?;
    let mut glyphs = Vec::new();
    for _ in 0..count.min(NO_GLYPH) {
        let (advance, bounds) = metrics.metrics(is_compressed)?;
        glyphs.push(PackedGlyph {
            code: 0,
            advance,
            bounds,
            bitmap_at: font.bitmaps.len(),
        });
        let bitmap = bitmaps.get(offsets.number(4)?..)?;
        unpack(bitmap, offsets.format, bounds, &mut font.bitmaps)?;
        (font.bitmaps.len() <= MAX_BITMAP_BYTES).then_some(())?;
    }

    let mut encodings = PcfTable::find(file, ENCODINGS)?;
    let mut byte_range = || {
        let mut byte = || u8::try_from(encodings.number(2)?).ok();
        Some(byte()?..=byte()?)
    };
    let (low_bytes, high_bytes) = (byte_range()?, byte_range()?);
    // The default character.
    encodings.skip(2)?;
    for high in high_bytes {
        for low in low_bytes.clone() {
            let code = u16::from_be_bytes([high, low]).into();
            let glyph = glyphs.get(encodings.number(2)?);
            (font.entries).extend(glyph.map(|&glyph| PackedGlyph { code, ..glyph }));
        }
    }

    let mut line =
        PcfTable::find(file, BDF_ACCELERATORS).or_else(|| PcfTable::find(file, ACCELERATORS))?;
    // Eight flags, and then two numbers of four bytes of which the lower two are enough.
    line.skip(8)?;
    font.set_line(line.pixels(4)?, line.pixels(4)?).ok()?;
    Some(font)
}

/// Appends a glyph's rows to `out`, without their padding and with the leftmost pixel first.
fn unpack(bitmap: &[u8], format: usize, bounds: BoundingBox, out: &mut Vec<u8>) -> Option<()> {
    let stride = bounds.row_bytes().next_multiple_of(1 << (format & 3));
    let leftmost_first = format & LEFTMOST_IN_TOP_BIT != 0;
    let is_swapped = (format & BIG_ENDIAN != 0) != leftmost_first;
    let swap = usize::from(is_swapped) * ((1 << (format >> 4 & 3)) - 1);
    for row in 0..usize::from(bounds.height) {
        for column in 0..bounds.row_bytes() {
            let byte = *bitmap.get((row * stride + column) ^ swap)?;
            out.push(if leftmost_first {
                byte
            } else {
                byte.reverse_bits()
            });
        }
    }
    Some(())
}

/// The text of a property. Each is nine bytes: where its name is, a flag, and where its text is.
fn property(file: &[u8], name: &str) -> Option<String> {
    let mut table = PcfTable::find(file, PROPERTIES)?;
    let count = table.number(4).filter(|&count| count < file.len())?;
    let strings = table.rest.get((9 * count).next_multiple_of(4) + 4..)?;
    let string = |at: usize| strings.get(at..)?.split(|&byte| byte == 0).next();
    for _ in 0..count {
        let (key, _, value) = (table.number(4)?, table.skip(1)?, table.number(4)?);
        if strings.get(key..)?.starts_with(name.as_bytes()) {
            return Some(String::from_utf8_lossy(string(value)?).into_owned());
        }
    }
    None
}

/// A cursor in one table. Every read gives none past the end of the file.
struct PcfTable<'a> {
    rest: &'a [u8],
    format: usize,
}

impl<'a> PcfTable<'a> {
    fn find(file: &'a [u8], kind: usize) -> Option<Self> {
        let at = |offset: usize| {
            let rest = file.get(offset..)?;
            Some(Self { rest, format: 0 })
        };
        let mut contents = at(MAGIC.len())?;
        for _ in 0..contents.number(4)? {
            let (found, _, offset) = (contents.number(4)?, contents.skip(8)?, contents.number(4)?);
            if found == kind {
                let mut table = at(offset)?;
                table.format = table.number(4)?;
                return Some(table);
            }
        }
        None
    }

    fn skip(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    fn number(&mut self, size: usize) -> Option<usize> {
        let bytes = self.skip(size)?.iter();
        let append = |number: usize, &byte: &u8| number << 8 | usize::from(byte);
        Some(if self.format & BIG_ENDIAN == 0 {
            bytes.rfold(0, append)
        } else {
            bytes.fold(0, append)
        })
    }

    /// A length, which is signed. One of a single byte is offset by 128.
    fn pixels(&mut self, size: usize) -> Option<i16> {
        let number = u16::try_from(self.number(size)? & 0xFFFF).ok()?;
        let pixels = number.cast_signed() - if size == 1 { 0x80 } else { 0 };
        (-MAX_PIXELS..=MAX_PIXELS)
            .contains(&pixels)
            .then_some(pixels)
    }

    /// A glyph's advance and bounds.
    fn metrics(&mut self, is_compressed: bool) -> Option<(i16, BoundingBox)> {
        let size = if is_compressed { 1 } else { 2 };
        let mut next = || self.pixels(size);
        let (left, right, advance, ascent, descent) = (next()?, next()?, next()?, next()?, next()?);
        if !is_compressed {
            self.skip(2)?;
        }
        let bounds = BoundingBox {
            width: (right - left).try_into().ok()?,
            height: (ascent + descent).try_into().ok()?,
            left,
            bottom: -descent,
        };
        Some((advance.max(0), bounds))
    }
}
