//! The 8-row face, which is drawn in the sheets of `sheets/`.
//!
//! A drawing stands for every character of its name, so that `A` serves Latin, Greek and Cyrillic.
//! It is as wide as the glyph, without the gap that follows.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::glyph::Glyph;
use super::sheet::Drawing;

/// The regular cut.
pub(super) static SIGN_8: SheetFont = SheetFont {
    sheets: &[
        include_str!("sheets/latin.txt"),
        include_str!("sheets/greek.txt"),
        include_str!("sheets/cyrillic.txt"),
        include_str!("sheets/signs.txt"),
    ],
    space: 3,
    fallback: None,
    glyphs: OnceLock::new(),
};

/// The narrow cut, which is as tall.
pub(super) static SIGN_8_NARROW: SheetFont = SheetFont {
    sheets: &[include_str!("sheets/narrow.txt")],
    space: 2,
    fallback: Some(&SIGN_8),
    glyphs: OnceLock::new(),
};

/// One cut of the face. Its sheets are read when a glyph is first asked for.
pub(super) struct SheetFont {
    sheets: &'static [&'static str],
    /// The width of a space.
    space: i16,
    /// Supplies what the sheets lack.
    fallback: Option<&'static Self>,
    glyphs: OnceLock<HashMap<char, Glyph>>,
}

impl SheetFont {
    pub(super) const HEIGHT: i16 = 8;
    /// Rows above the baseline, all of which capitals and digits fill.
    pub(super) const ASCENT: i16 = 7;
    /// Blank columns after each glyph.
    const GAP: i16 = 1;

    pub(super) fn glyph(&self, letter: char) -> Option<Glyph> {
        let own = self.glyphs.get_or_init(|| self.read()).get(&letter);
        own.cloned().or_else(|| self.fallback?.glyph(letter))
    }

    fn drawings(&self) -> impl Iterator<Item = Drawing> {
        self.sheets.iter().copied().flat_map(Drawing::read_all)
    }

    fn read(&self) -> HashMap<char, Glyph> {
        let space = Glyph::default().spaced(0, self.space, 0);
        let mut glyphs = HashMap::from([(' ', space.clone()), ('\u{A0}', space)]);
        for drawing in self.drawings() {
            let glyph = Glyph::from_pixels(drawing.pixels('#')).moved(0, -Self::ASCENT);
            let glyph = glyph.spaced(0, drawing.width(), Self::GAP);
            glyphs.extend(drawing.name.chars().map(|letter| (letter, glyph.clone())));
        }
        glyphs
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    static CUTS: [&SheetFont; 2] = [&SIGN_8, &SIGN_8_NARROW];

    /// The lit pixels, with row 0 at the top of the line.
    fn lit(font: &SheetFont, letter: char) -> HashSet<(i16, i16)> {
        let rects = font.glyph(letter).unwrap().moved(0, 7).rects.into_iter();
        let pixels = rects.flat_map(|rect| {
            let columns = rect.x..rect.x + rect.width;
            columns.flat_map(move |x| (rect.y..rect.y + rect.height).map(move |y| (x, y)))
        });
        pixels.collect()
    }

    fn top_and_bottom(font: &SheetFont, letter: char) -> (i16, i16) {
        let rows: Vec<_> = lit(font, letter).iter().map(|&(_, y)| y).collect();
        (*rows.iter().min().unwrap(), *rows.iter().max().unwrap())
    }

    fn width(font: &SheetFont, text: &str) -> i16 {
        let glyphs = text.chars().map(|letter| font.glyph(letter).unwrap());
        glyphs.map(|glyph| glyph.advance).sum::<i16>() - SheetFont::GAP
    }

    #[test]
    fn every_drawing_is_a_rectangle_of_eight_rows_with_its_own_name_and_shape() {
        for font in CUTS {
            let (mut letters, mut shapes) = (HashSet::new(), HashMap::new());
            for Drawing { name, rows } in font.drawings() {
                assert_eq!(i16::try_from(rows.len()), Ok(SheetFont::HEIGHT), "{name}");
                assert!(rows.iter().all(|row| row.len() == rows[0].len()), "{name}");
                assert!(rows.concat().chars().all(|c| "#.".contains(c)), "{name}");
                assert!(name.chars().all(|letter| letters.insert(letter)), "{name}");
                assert_eq!(shapes.insert(rows, name), None, "{name}");
            }
        }
    }

    #[test]
    fn the_alphabets_of_europe_and_the_usual_signs_are_covered() {
        // The soft hyphen is never drawn, and U+03A2 is unassigned.
        let ranges = [' '..='~', '\u{A0}'..='ſ', 'Ș'..='ț', 'Ύ'..='ώ', 'Ѐ'..='џ'];
        let letters = (ranges.into_iter().flatten()).filter(|c| !"\u{AD}\u{3A2}".contains(*c));
        let others = "ΆΈΉΊΌҐґӘәҒғҚқҢңӨөҰұҮүҺһʼ‘’‚“”„‹›–—…•−№€₹₽₺₴₸←↑→↓↖↗↘↙";
        let missing: String = (letters.chain(others.chars()))
            .filter(|&letter| SIGN_8.glyph(letter).is_none())
            .collect();
        assert_eq!(missing, "");
        assert_eq!(SIGN_8_NARROW.glyph('Ж'), SIGN_8.glyph('Ж'));
        assert_eq!(SIGN_8_NARROW.glyph('國'), None);
    }

    #[test]
    fn no_two_characters_of_one_alphabet_look_the_same() {
        let alphabets = [
            ('!'..='~').chain('À'..='ď').collect::<String>(),
            ('Ύ'..='Ρ').chain('Σ'..='ώ').collect(),
            ('Ѐ'..='џ').chain("ҐґӘәҒғҚқҢңӨөҰұҮүҺһ".chars()).collect(),
        ];
        for font in CUTS {
            for alphabet in &alphabets {
                let mut seen: Vec<(char, Glyph)> = Vec::new();
                for letter in alphabet.chars() {
                    let glyph = font.glyph(letter).unwrap();
                    let same = seen.iter().find(|(_, other)| *other == glyph);
                    assert_eq!(same.map(|(other, _)| other), None, "{letter}");
                    seen.push((letter, glyph));
                }
            }
        }
    }

    #[test]
    fn capitals_and_digits_are_seven_rows_high_and_descenders_hang_below_them() {
        for font in CUTS {
            for letter in ('A'..='Z').chain('0'..='9').chain("ÉÖŠΩЖЯ".chars()) {
                assert_eq!(top_and_bottom(font, letter), (0, 6), "{letter}");
            }
            for letter in "acemnorsuvwxz".chars() {
                assert_eq!(top_and_bottom(font, letter), (2, 6), "{letter}");
            }
            for letter in "gpqy".chars() {
                assert_eq!(top_and_bottom(font, letter), (2, 7), "{letter}");
            }
        }
    }

    #[test]
    fn m_and_w_are_five_wide_and_unlike_h_and_each_other() {
        for font in CUTS {
            assert_eq!((width(font, "M"), width(font, "W")), (5, 5));
            for (one, other) in [('M', 'W'), ('M', 'H'), ('W', 'H')] {
                let differing = (&lit(font, one) ^ &lit(font, other)).len();
                assert!(differing >= 5, "{one} and {other}: {differing} pixels");
            }
        }
    }

    #[test]
    fn digits_share_a_width_and_a_clock_with_seconds_fits_32_columns() {
        for (font, expected) in CUTS.into_iter().zip([4, 3]) {
            for digit in '0'..='9' {
                assert_eq!(width(font, &digit.to_string()), expected, "{digit}");
            }
        }
        assert!(width(&SIGN_8_NARROW, "12:34:56") <= 32);
    }

    #[test]
    fn full_stops_and_colons_are_solid_dots() {
        let square = |top| HashSet::from([(0, top), (1, top), (0, top + 1), (1, top + 1)]);
        assert_eq!(lit(&SIGN_8, '.'), square(5));
        assert_eq!(lit(&SIGN_8, ':'), &square(1) | &square(4));
        assert_eq!(lit(&SIGN_8_NARROW, '.'), HashSet::from([(0, 6)]));
        assert_eq!(lit(&SIGN_8_NARROW, ':'), HashSet::from([(0, 2), (0, 4)]));
    }
}
