//! Reads the owner's own font, in the Glyph Bitmap Distribution Format.

use super::glyph::Glyph;
use crate::content::error::ContentError;

/// The most that a glyph may measure, or lie from the pen, either way.
const MAX_PIXELS: i16 = 128;

/// A font whose glyphs are still packed, as in its file.
#[derive(Debug, Default)]
pub(super) struct Bdf {
    pub ascent: i16,
    pub height: i16,
    /// The furthest that a glyph reaches sideways beyond its advance.
    pub overhang: i16,
    /// In order of their letters.
    entries: Vec<PackedGlyph>,
    bitmaps: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
struct PackedGlyph {
    letter: char,
    advance: i16,
    bounds: BoundingBox,
    bitmap_at: usize,
}

/// A bitmap's size, and where its bottom left is from the pen, with y growing upwards.
#[derive(Clone, Copy, Debug, Default)]
struct BoundingBox {
    width: u8,
    height: u8,
    left: i16,
    bottom: i16,
}

impl BoundingBox {
    fn read(words: &str) -> Result<Self, &'static str> {
        let [width, height, left, bottom] = numbers(words)?;
        let side = |length: i16| u8::try_from(length).or(Err("a size is negative"));
        Ok(Self {
            width: side(width)?,
            height: side(height)?,
            left,
            bottom,
        })
    }

    fn row_bytes(self) -> usize {
        usize::from(self.width).div_ceil(8)
    }
}

fn numbers<const N: usize>(words: &str) -> Result<[i16; N], &'static str> {
    let mut words = words.split_whitespace();
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = (words.next().and_then(|word| word.parse().ok()))
            .filter(|number| (-MAX_PIXELS..=MAX_PIXELS).contains(number))
            .ok_or("a number is missing or beyond 128 pixels")?;
    }
    Ok(numbers)
}

#[derive(Default)]
struct BdfParser {
    font: Bdf,
    started: bool,
    font_bounds: BoundingBox,
    ascent: Option<i16>,
    descent: Option<i16>,
    /// The glyph being read. One with no code point has no letter.
    letter: Option<char>,
    advance: Option<i16>,
    bounds: BoundingBox,
    rows_to_come: u8,
}

impl BdfParser {
    fn handle_line(&mut self, line: &str) -> Result<(), &'static str> {
        if self.rows_to_come > 0 {
            return self.handle_row(line);
        }
        let (keyword, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        match keyword {
            "STARTFONT" => self.started = true,
            "" | "COMMENT" => {}
            _ if !self.started => return Err("STARTFONT is missing"),
            "FONTBOUNDINGBOX" => self.font_bounds = BoundingBox::read(rest)?,
            "FONT_ASCENT" => self.ascent = Some(numbers::<1>(rest)?[0]),
            "FONT_DESCENT" => self.descent = Some(numbers::<1>(rest)?[0]),
            "STARTCHAR" => {
                (self.letter, self.advance, self.bounds) = (None, None, self.font_bounds);
            }
            "ENCODING" => self.letter = rest.trim().parse().ok().and_then(char::from_u32),
            "DWIDTH" => self.advance = Some(numbers::<1>(rest)?[0].max(0)),
            "BBX" => self.bounds = BoundingBox::read(rest)?,
            "BITMAP" => self.begin_bitmap(),
            _ => {}
        }
        Ok(())
    }

    fn begin_bitmap(&mut self) {
        let bounds = self.bounds;
        // A bitmap with no columns has only blank lines, or none.
        self.rows_to_come = if bounds.width == 0 { 0 } else { bounds.height };
        let Some(letter) = self.letter else { return };
        let right = bounds.left + i16::from(bounds.width);
        let advance = self.advance.unwrap_or(right.clamp(0, MAX_PIXELS));
        self.font.overhang = self.font.overhang.max(right - advance).max(-bounds.left);
        self.font.entries.push(PackedGlyph {
            letter,
            advance,
            bounds,
            bitmap_at: self.font.bitmaps.len(),
        });
    }

    fn handle_row(&mut self, line: &str) -> Result<(), &'static str> {
        self.rows_to_come -= 1;
        for at in (0..self.bounds.row_bytes()).map(|byte| 2 * byte) {
            let byte = line.get(at..at + 2).map(|hex| u8::from_str_radix(hex, 16));
            let byte = byte.and_then(Result::ok);
            (self.font.bitmaps).push(byte.ok_or("a bitmap has fewer pixels than its BBX says")?);
        }
        Ok(())
    }

    fn finish(self) -> Result<Bdf, &'static str> {
        let mut font = self.font;
        let top = self.font_bounds.bottom + i16::from(self.font_bounds.height);
        font.ascent = self.ascent.unwrap_or(top);
        font.height = font.ascent + self.descent.unwrap_or(-self.font_bounds.bottom);
        if self.rows_to_come > 0 {
            Err("the file ends inside a bitmap")
        } else if font.entries.is_empty() {
            Err("the file ends without a glyph")
        } else if !(1..=MAX_PIXELS).contains(&font.height) {
            Err("the font's height is not from 1 to 128 pixels")
        } else {
            font.entries.sort_by_key(|entry| entry.letter);
            font.entries.shrink_to_fit();
            font.bitmaps.shrink_to_fit();
            Ok(font)
        }
    }
}

impl Bdf {
    pub(super) fn parse(file: &[u8]) -> Result<Self, ContentError> {
        let file = file.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(file);
        let mut parser = BdfParser::default();
        let mut line = 1;
        for (number, bytes) in (1..).zip(file.split_inclusive(|&byte| byte == b'\n')) {
            line = number;
            // Comments and copyright notices are often in Latin-1.
            let handled = parser.handle_line(String::from_utf8_lossy(bytes).trim());
            handled.map_err(|problem| ContentError::BadFont { line, problem })?;
        }
        (parser.finish()).map_err(|problem| ContentError::BadFont { line, problem })
    }

    pub(super) fn glyph(&self, letter: char) -> Option<Glyph> {
        let found = (self.entries).binary_search_by_key(&letter, |entry| entry.letter);
        let entry = self.entries[found.ok()?];
        let bounds = entry.bounds;
        let is_lit = |&(x, y): &(u8, u8)| {
            let row = entry.bitmap_at + usize::from(y) * bounds.row_bytes();
            self.bitmaps[row + usize::from(x / 8)] & 0x80 >> (x % 8) != 0
        };
        let points = (0..bounds.height).flat_map(|y| (0..bounds.width).map(move |x| (x, y)));
        let lit = points.filter(is_lit).map(|(x, y)| (x.into(), y.into()));
        let top = -bounds.bottom - i16::from(bounds.height);
        let glyph = Glyph::from_pixels(lit.collect()).moved(bounds.left, top);
        // A clock that ends in a narrow 1 must not shift.
        let least_width = if letter.is_ascii_digit() {
            entry.advance - 1
        } else {
            0
        };
        Some(Glyph {
            advance: entry.advance,
            width: glyph.right().max(least_width),
            ..glyph
        })
    }
}
