//! The fonts to choose from for a height of line, largest first.

use std::iter;
use std::sync::Arc;

use super::chain::{DEJAVU, Font};
use super::face::Design;
use super::misc_fixed::{
    MISC_4X6, MISC_5X7, MISC_5X8, MISC_6X10, MISC_6X13, MISC_7X14, MISC_7X14_BOLD, MISC_9X15_BOLD,
    MISC_10X20, MiscFixed,
};
use super::outline::OutlineFont;
use super::sheet_font::{SIGN_8, SIGN_8_NARROW, SheetFont};
use super::u8g2::{
    HELVETICA_8, HELVETICA_12, HELVETICA_BOLD_8, HELVETICA_BOLD_10, HELVETICA_BOLD_12,
    HELVETICA_BOLD_14, HELVETICA_BOLD_18, HELVETICA_BOLD_24, TINY_5,
};

/// The largest factor by which a bitmap font is enlarged.
pub(super) const MAX_SCALE: i16 = 16;

/// No canvas is taller.
pub(super) const MAX_ROWS: i16 = 4096;

/// One font of the sign's own ladder.
struct Step {
    /// From the top of its ascenders to the bottom of its descenders.
    rows: i16,
    /// None is the outline font, at the size that fits `borrowed_rows`.
    design: Option<Design>,
    ascent: i16,
    capitals: i16,
    /// It may be more than `rows`, so that a narrower font of a 16-row line still has Unifont. On a
    /// lower line such glyphs do not fit, and the next step is tried.
    borrowed_rows: i16,
}

const fn bitmap(rows: i16, ascent: i16, capitals: i16, borrowed_rows: i16, design: Design) -> Step {
    Step {
        rows,
        design: Some(design),
        ascent,
        capitals,
        borrowed_rows,
    }
}

const fn outline(rows: i16) -> Step {
    Step {
        rows,
        design: None,
        ascent: 0,
        capitals: 0,
        borrowed_rows: rows,
    }
}

static REGULAR: Design = Design::Sheet(&SIGN_8);
static NARROW: Design = Design::Sheet(&SIGN_8_NARROW);
static TINY: Design = Design::U8g2(&TINY_5);

/// Drawn bitmaps are crisper than any hinted outline, so they serve wherever there is one.
#[rustfmt::skip]
static STEPS: [Step; 21] = [
    // No size of it has capitals of 24 rows. This one's ascenders make it a row too tall for text
    // that has descenders as well, which takes the next step.
    Step { rows: 32, design: None, ascent: 0, capitals: 0, borrowed_rows: 33 },
    bitmap(32, 25, 25, 32, Design::U8g2(&HELVETICA_BOLD_24)),
    outline(28),
    bitmap(24, 19, 19, 24, Design::U8g2(&HELVETICA_BOLD_18)),
    outline(21),
    bitmap(18, 14, 14, 18, Design::U8g2(&HELVETICA_BOLD_14)),
    bitmap(16, 12, 12, 16, Design::U8g2(&HELVETICA_BOLD_12)),
    bitmap(16, 12, 12, 16, Design::U8g2(&HELVETICA_12)),
    bitmap(14, 11, 11, 16, Design::U8g2(&HELVETICA_BOLD_10)),
    // In its bold cut, M and W look like H.
    bitmap(12, 10, 10, 16, Design::MiscWithSolidDots(&MISC_7X14)),
    bitmap(12, 10, 10, 14, Design::MiscWithSolidDots(&MISC_7X14)),
    bitmap(11,  9,  9, 13, Design::MiscWithSolidDots(&MISC_6X13)),
    bitmap(10,  8,  8, 12, Design::U8g2(&HELVETICA_BOLD_8)),
    bitmap(10,  8,  8, 10, Design::U8g2(&HELVETICA_BOLD_8)),
    bitmap(10,  8,  8, 10, Design::U8g2(&HELVETICA_8)),
    bitmap(SheetFont::HEIGHT, SheetFont::ASCENT, 7, 8, Design::Sheet(&SIGN_8)),
    bitmap(SheetFont::HEIGHT, SheetFont::ASCENT, 7, 8, Design::Sheet(&SIGN_8_NARROW)),
    bitmap( 7,  7,  7,  7, Design::Raised(&REGULAR, 7)),
    bitmap( 7,  7,  7,  7, Design::Raised(&NARROW, 7)),
    bitmap( 6,  5,  5,  6, Design::U8g2(&TINY_5)),
    bitmap( 5,  5,  5,  5, Design::Raised(&TINY, 5)),
];

impl Step {
    fn font(&self) -> Option<Font> {
        let Some(design) = &self.design else {
            return Some(Font::outline_within(DEJAVU.as_ref()?, self.borrowed_rows));
        };
        Some(Font::proportional(
            vec![design.clone().into()],
            -self.ascent..self.rows - self.ascent,
            self.capitals,
            self.borrowed_rows,
        ))
    }
}

/// The default fonts that fit in `rows`. There is always at least one.
pub(super) fn sign(rows: i16) -> impl Iterator<Item = Font> {
    let larger = sizes(rows).take_while(|&rows| rows > STEPS[0].rows);
    let too_tall = STEPS.partition_point(|step| step.rows > rows);
    (larger.filter_map(|rows| outline(rows).font())).chain(
        STEPS[too_tall.min(STEPS.len() - 1)..]
            .iter()
            .filter_map(Step::font),
    )
}

/// The sizes of an outline font that fit in `rows`. There is always at least one.
pub(super) fn fitted(font: Arc<OutlineFont>, rows: i16) -> impl Iterator<Item = Font> {
    sizes(rows).map(move |rows| Font::outline_within(&font, rows))
}

/// Heights from `rows` down. The first step is small, since it is often taken for a bracket or
/// an accent alone.
fn sizes(rows: i16) -> impl Iterator<Item = i16> {
    iter::successors(Some(rows.max(1)), move |&last| {
        let step = last / if last == rows { 24 } else { 10 };
        Some(last - step.max(1)).filter(|&next| next >= 5)
    })
}

/// The misc-fixed fonts that fit in `rows`, enlarged above 20. There is always at least one.
pub(super) fn fixed(rows: i16) -> impl Iterator<Item = Font> {
    let plain: [&MiscFixed; 8] = [
        &MISC_4X6,
        &MISC_5X7,
        &MISC_5X8,
        &MISC_6X10,
        &MISC_6X13,
        &MISC_7X14_BOLD,
        &MISC_9X15_BOLD,
        &MISC_10X20,
    ];
    let enlarged =
        (2..=MAX_SCALE).flat_map(|scale| [(&MISC_9X15_BOLD, scale), (&MISC_10X20, scale)]);
    let mut fonts: Vec<_> = (plain.map(|misc| (misc, 1)).into_iter())
        .chain(enlarged)
        .filter(|&(misc, scale)| misc.height * scale <= rows.max(MISC_4X6.height))
        .collect();
    fonts.sort_by_key(|&(misc, scale)| -misc.height * scale);
    fonts.dedup_by_key(|&mut (misc, scale)| misc.height * scale);
    (fonts.into_iter()).map(|(misc, scale)| Font::fixed(None, misc).enlarged(scale))
}
