//! Reads a font in the Glyph Bitmap Distribution Format.

use super::bitmap::{BitmapFont, BoundingBox, MAX_PIXELS, PackedGlyph};
use crate::content::error::ContentError;

pub(super) fn parse(file: &[u8]) -> Result<BitmapFont, ContentError> {
    let file = file.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(file);
    let mut parser = BdfParser::default();
    let mut line = 1;
    for (number, bytes) in (1..).zip(file.split_inclusive(|&byte| byte == b'\n')) {
        line = number;
        // Comments and copyright notices are often in Latin-1.
        let handled = parser.handle_line(String::from_utf8_lossy(bytes).trim());
        handled.map_err(|problem| ContentError::BadFont { line, problem })?;
    }
    (parser.finish()).map_err(|problem| ContentError::BadFont { line, problem })?;
    parser.font.decoded(&parser.charset.join("-"))
}

fn bounding_box(words: &str) -> Result<BoundingBox, &'static str> {
    let [width, height, left, bottom] = numbers(words)?;
    let side = |length: i16| u8::try_from(length).or(Err("a size is negative"));
    Ok(BoundingBox {
        width: side(width)?,
        height: side(height)?,
        left,
        bottom,
    })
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
    font: BitmapFont,
    started: bool,
    font_bounds: BoundingBox,
    ascent: Option<i16>,
    descent: Option<i16>,
    /// The registry and the encoding.
    charset: [String; 2],
    /// The glyph being read, unless it has no code.
    code: Option<u32>,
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
        let string = || rest.trim().trim_matches('"').to_owned();
        match keyword {
            "STARTFONT" => self.started = true,
            "" | "COMMENT" => {}
            _ if !self.started => return Err("STARTFONT is missing"),
            // A full X11 name ends with the character set, which the properties may leave out.
            "FONT" => {
                if let [_, registry, encoding] = rest.split('-').skip(12).collect::<Vec<_>>()[..] {
                    self.charset = [registry, encoding].map(str::to_owned);
                }
            }
            "CHARSET_REGISTRY" => self.charset[0] = string(),
            "CHARSET_ENCODING" => self.charset[1] = string(),
            "FONTBOUNDINGBOX" => self.font_bounds = bounding_box(rest)?,
            "FONT_ASCENT" => self.ascent = Some(numbers::<1>(rest)?[0]),
            "FONT_DESCENT" => self.descent = Some(numbers::<1>(rest)?[0]),
            "STARTCHAR" => (self.code, self.advance, self.bounds) = (None, None, self.font_bounds),
            "ENCODING" => self.code = rest.trim().parse().ok(),
            "DWIDTH" => self.advance = Some(numbers::<1>(rest)?[0].max(0)),
            "BBX" => self.bounds = bounding_box(rest)?,
            "BITMAP" => self.begin_bitmap(),
            _ => {}
        }
        Ok(())
    }

    fn begin_bitmap(&mut self) {
        let bounds = self.bounds;
        // A bitmap with no columns has only blank lines, or none.
        self.rows_to_come = if bounds.width == 0 { 0 } else { bounds.height };
        let Some(code) = self.code else { return };
        let right = bounds.left + i16::from(bounds.width);
        self.font.entries.push(PackedGlyph {
            code,
            advance: self.advance.unwrap_or(right.clamp(0, MAX_PIXELS)),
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

    fn finish(&mut self) -> Result<(), &'static str> {
        if self.rows_to_come > 0 {
            return Err("the file ends inside a bitmap");
        }
        self.font.set_line(
            self.ascent.unwrap_or(self.font_bounds.top()),
            self.descent.unwrap_or(-self.font_bounds.bottom),
        )
    }
}
