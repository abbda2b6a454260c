//! A font: a face, and the chain of others that supply what it lacks.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use super::bitmap::BitmapFont;
use super::face::{Design, Face};
use super::glyph::Glyph;
use super::misc_fixed::{
    MISC_4X6, MISC_5X7, MISC_5X8, MISC_6X10, MISC_6X12, MISC_6X13, MISC_7X14, MISC_9X15,
    MISC_9X15_BOLD, MISC_10X20, MISC_12X13, MiscFixed,
};
use super::outline::{MAX_SIZE, OutlineFont};
use super::sheet_font::SIGN_8;
use super::u8g2::{BOUTIQUE_7, BOUTIQUE_9, SAMIM_10, TINY_5};
use super::unifont;

/// On a lower line, outlines lose the dots and marks that tell letters apart.
const MIN_OUTLINE_ROWS: i16 = 14;

pub(super) static DEJAVU: LazyLock<Option<Arc<OutlineFont>>> =
    LazyLock::new(|| OutlineFont::builtin(dejavu::sans_condensed::bold()).map(Arc::new));

/// Faces for one height of line, in the order in which they are asked for a glyph.
#[derive(Clone)]
pub(in crate::content) struct Font {
    faces: Vec<Face>,
    /// From one line to the next.
    pub height: i16,
    /// Rows above the baseline.
    pub ascent: i16,
    /// The height of its capitals and digits.
    pub capitals: i16,
    /// The most rows that a borrowed glyph takes.
    pub borrowed_rows: i16,
    /// Whether a line is measured by what it lights, and not by `height`.
    pub is_measured_lit: bool,
}

impl Font {
    /// A proportional font, in which `faces` come before the usual ones for `borrowed_rows`.
    pub(super) fn proportional(
        mut faces: Vec<Face>,
        line: Range<i16>,
        capitals: i16,
        borrowed_rows: i16,
    ) -> Self {
        faces.insert(1, Design::Icons(borrowed_rows).into());
        faces.extend(borrowed_faces(borrowed_rows, capitals));
        Self {
            faces,
            height: line.end - line.start,
            ascent: -line.start,
            capitals,
            borrowed_rows,
            is_measured_lit: true,
        }
    }

    /// An outline font with `size` pixels to the em.
    pub(super) fn outline(font: &Arc<OutlineFont>, size: i16) -> Self {
        let face = outline_face(font, size);
        let (line, capitals) = measure(&face, size);
        let rows = line.end - line.start;
        Self::proportional(vec![face], line, capitals, rows)
    }

    /// An outline font at the largest size whose ascenders and descenders fit in `rows`.
    pub(super) fn outline_within(font: &Arc<OutlineFont>, rows: i16) -> Self {
        let rows_at = |size| {
            let (line, _) = measure(&outline_face(font, size), size);
            line.end - line.start
        };
        // Hinting moves edges by a pixel, so the estimate is tried from a little above.
        let estimate = i32::from(rows) * 64 / i32::from(rows_at(64).max(32)) + 1;
        let mut sizes = (2..=i16::try_from(estimate).unwrap_or(rows)).rev();
        let size = sizes.find(|&size| rows_at(size) <= rows).unwrap_or(2);
        let face = outline_face(font, size);
        let (line, capitals) = measure(&face, size);
        Self::proportional(vec![face], line, capitals, rows)
    }

    /// A misc-fixed font, with the owner's bitmap font before it if there is one.
    pub(super) fn fixed(own: Option<&Arc<BitmapFont>>, misc: &'static MiscFixed) -> Self {
        let (height, ascent, capitals) = match own {
            Some(own) => (own.height, own.ascent, own.ascent.max(0)),
            None => (misc.height, misc.ascent, misc.capitals),
        };
        let cjk = match misc.height {
            7 => Some((&BOUTIQUE_7, 1, 1)),
            8 => Some((&BOUTIQUE_7, 0, 1)),
            10 => Some((&BOUTIQUE_9, 1, 1)),
            13 => Some((&BOUTIQUE_9, 0, 1)),
            14 | 15 => Some((&BOUTIQUE_7, 1, 2)),
            20 => Some((&BOUTIQUE_9, 1, 2)),
            _ => None,
        };
        let cjk =
            cjk.map(|(font, drop, scale)| Face::from(Design::Cjk(font, drop)).enlarged(scale));
        let own = own.map(|own| Design::Bitmap(own.clone()).into());
        let faces = (own.into_iter().chain([Design::Misc(misc).into()]))
            .chain(cjk)
            .chain([Design::Icons(height).into()])
            .chain(borrowed_faces(height.max(misc.height), misc.capitals));
        Self {
            faces: faces.collect(),
            height,
            ascent,
            capitals,
            borrowed_rows: height,
            is_measured_lit: false,
        }
    }

    /// A misc-fixed font whose full stops and colons are solid.
    pub(super) fn with_solid_dots(mut self) -> Self {
        if let Design::Misc(misc) = self.faces[0].design {
            self.faces[0].design = Design::MiscWithSolidDots(misc);
        }
        self
    }

    pub(super) fn enlarged(self, scale: i16) -> Self {
        let faces = self.faces.into_iter().map(|face| face.enlarged(scale));
        Self {
            faces: faces.collect(),
            height: self.height * scale,
            ascent: self.ascent * scale,
            capitals: self.capitals * scale,
            borrowed_rows: self.borrowed_rows * scale,
            ..self
        }
    }

    /// Whether any built-in face has `letter` for a line of `rows`.
    pub(in crate::content) fn can_borrow(letter: char, rows: i16) -> bool {
        let mut faces = borrowed_faces(rows, 0).chain([Design::Icons(rows).into()]);
        faces.any(|face| face.glyph(letter).is_some())
    }

    /// The rows of a line, from its baseline.
    pub(in crate::content) fn rows(&self) -> Range<i32> {
        (-self.ascent).into()..(self.height - self.ascent).into()
    }

    pub(in crate::content) fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The glyph of the first face that has one.
    pub(in crate::content) fn glyph(&self, letter: char) -> Option<(&Face, Arc<Glyph>)> {
        (self.faces.iter()).find_map(|face| Some((face, face.glyph(letter)?)))
    }

    pub(in crate::content) fn icon(&self, name: &'static str) -> Option<Arc<Glyph>> {
        self.faces.iter().find_map(|face| face.icon(name))
    }

    /// A hollow box, for a character that nothing else can stand for.
    pub(in crate::content) fn replacement(&self) -> Arc<Glyph> {
        let scale = if self.is_measured_lit {
            (self.height / MISC_9X15.height).max(1)
        } else {
            self.faces[0].scale
        };
        let face = Face::from(Design::Box(MiscFixed::for_height(self.height / scale)));
        let glyph = face.enlarged(scale).glyph(char::REPLACEMENT_CHARACTER);
        glyph.unwrap_or_default()
    }
}

/// An outline font at any size.
fn outline_face(font: &Arc<OutlineFont>, size: i16) -> Face {
    let scale = (size - 1) / MAX_SIZE + 1;
    Face::from(Design::Outline(font.clone(), size / scale)).enlarged(scale)
}

/// The rows that ascenders and descenders reach, and the height of capitals. A font with no Latin
/// letters is taken to have the usual proportions.
fn measure(face: &Face, size: i16) -> (Range<i16>, i16) {
    let rows = |letter| face.glyph(letter).map(|glyph| glyph.rows());
    let capitals = rows('H').map_or(size * 3 / 4, |rows| -rows.start).max(1);
    let ascent = rows('d').map_or(size - size / 5, |rows| -rows.start);
    let descent = rows('g').map_or(size / 5, |rows| rows.end);
    (-ascent.max(capitals)..descent.max(0), capitals)
}

/// Every built-in face that takes at most `rows`, the best match for `capitals` first.
fn borrowed_faces(rows: i16, capitals: i16) -> impl Iterator<Item = Face> {
    // DejaVu's capitals are 0.73 of its em.
    let size = i16::try_from((i32::from(capitals) * 100 + 36) / 73).unwrap_or(MAX_SIZE);
    let matches_dejavu = rows >= unifont::HEIGHT || capitals > MISC_9X15.capitals;
    let dejavu = (matches_dejavu && capitals >= MISC_9X15.capitals).then(|| DEJAVU.as_ref());
    let dejavu = dejavu.flatten().map(|font| outline_face(font, size));
    // Marks above and below the letters of these scripts need an eighth of the line.
    let shaped_size = rows - rows / 8;
    let scale = (shaped_size - 1) / MAX_SIZE + 1;
    let installed = Face::from(Design::Installed(shaped_size / scale)).enlarged(scale);
    let unifont = Face::from(Design::Unifont).enlarged(rows / unifont::HEIGHT);
    let misc = |font: &'static MiscFixed| (font.height, Some(Design::Misc(font).into()));
    let faces = [
        (MIN_OUTLINE_ROWS, Some(installed)),
        (MIN_OUTLINE_ROWS, dejavu),
        (2 * unifont::HEIGHT, Some(unifont.clone())),
        misc(&MISC_10X20),
        (unifont::HEIGHT, Some(unifont)),
        misc(&MISC_9X15_BOLD),
        misc(&MISC_9X15),
        misc(&MISC_7X14),
        misc(&MISC_6X13),
        misc(&MISC_12X13),
        misc(&MISC_6X12),
        (12, Some(Design::U8g2(&SAMIM_10).into())),
        misc(&MISC_6X10),
        (10, Some(Design::Cjk(&BOUTIQUE_9, 1).into())),
        (8, Some(Design::Sheet(&SIGN_8).into())),
        misc(&MISC_5X8),
        misc(&MISC_5X7),
        (7, Some(Design::Cjk(&BOUTIQUE_7, 0).into())),
        (6, Some(Design::U8g2(&TINY_5).into())),
        misc(&MISC_4X6),
    ];
    (faces.into_iter()).filter_map(move |(needed, face)| face.filter(|_| needed <= rows))
}
