//! TrueType and OpenType fonts, hinted and drawn with one bit to the pixel.

use std::fmt;
use std::sync::Arc;

use harfrust::{Buffer, Direction, Feature, ShapeOptions, ShapePlan, ShaperFont};
use parking_lot::Mutex;
use skrifa::font::Source;
use skrifa::{DrawMemory, GlyphId, HintOptions, PathSink, RasterTarget, ScalerFont, Tag};
use zeno::{Command, Mask, PathBuilder};

use super::cache::FileId;
use super::glyph::Glyph;
use super::script::Script;

/// The most pixels to the em that are drawn. Larger text is a smaller size enlarged, which bounds
/// the memory that a glyph takes.
pub(super) const MAX_SIZE: i16 = 128;

/// How far from the pen a glyph may reach, in ems. Only a damaged font goes further.
const MAX_REACH: i16 = 6;

/// Below this size, a kern of one pixel would make letters touch.
const MIN_KERNED_SIZE: i16 = 20;

pub(in crate::content) struct OutlineFont {
    pub(super) id: FileId,
    pub(super) is_builtin: bool,
    font: skrifa::Font,
    /// Making a plan takes far longer than shaping a word with it.
    plans: Mutex<Vec<Arc<ShapePlan>>>,
}

/// A glyph of a shaped word. Lengths are in pixels.
pub(in crate::content) struct ShapedGlyph {
    pub id: u32,
    /// The index of the first letter of its cluster.
    pub letter: usize,
    /// From the pen, with y growing downwards.
    pub offset: (i16, i16),
    /// What to add to its advance; none if it takes no room, like a mark.
    pub kerning: Option<i16>,
}

#[expect(clippy::cast_possible_truncation, reason = "it is clamped first")]
fn whole_pixels(length: f32, size: i16) -> i16 {
    let reach = f32::from(size * MAX_REACH);
    length.round().clamp(-reach, reach) as i16
}

impl OutlineFont {
    /// The first font in `file`, if it has outlines and a table of characters.
    pub(super) fn new(file: impl Into<Source>) -> Option<Self> {
        let font = skrifa::Font::new(file, 0)?;
        let is_usable = font.units_per_em() > 0
            && font.charmap().has_unicode()
            && font.outline_glyphs().source().is_some();
        is_usable.then(|| Self {
            id: FileId::default(),
            is_builtin: false,
            font,
            plans: Mutex::default(),
        })
    }

    pub(super) fn builtin(file: &'static [u8]) -> Option<Self> {
        Some(Self {
            is_builtin: true,
            ..Self::new(file)?
        })
    }

    pub(super) fn id_of(&self, letter: char) -> Option<u32> {
        let id = self.font.charmap().map_unicode(letter)?.to_u32();
        (id != 0).then_some(id)
    }

    /// The glyph for `letter`. Digits are centred in the width of the widest.
    pub(super) fn glyph(&self, letter: char, size: i16) -> Option<Glyph> {
        let draw = |letter| self.glyph_by_id(self.id_of(letter)?, size);
        if !letter.is_ascii_digit() {
            // Fonts of colour emoji list characters for which they have no outline.
            return draw(letter).filter(|glyph| letter == ' ' || !glyph.rects.is_empty());
        }
        let digits: Vec<_> = ('0'..='9').map(draw).collect();
        let advance = digits.iter().flatten().map(|digit| digit.advance).max()?;
        let centred = |digit: char| {
            let glyph = digits.get(usize::try_from(digit.to_digit(10)?).ok()?)?;
            let glyph = glyph.clone()?;
            let margin = (advance - glyph.advance) / 2;
            Some(glyph.moved(margin, 0))
        };
        Some(centred(letter)?.advancing(advance, Glyph::digit_columns(centred)))
    }

    pub(super) fn glyph_by_id(&self, id: u32, size: i16) -> Option<Glyph> {
        // The fonts' own hints are mostly meant for screens with shades of grey.
        let hints = HintOptions::auto().with_target(RasterTarget::Mono);
        let scaler = ScalerFont::hinted(self.font.clone(), size.into(), hints);
        let mut path = GlyphPath(Vec::new());
        let outline = scaler.outline(GlyphId::new(id))?;
        let drawn = outline.draw(DrawMemory::Scratch, &mut path).ok()?;
        let unhinted = || scaler.linear_glyph_metrics().h_advance(GlyphId::new(id));
        let advance = whole_pixels(drawn.h_advance.unwrap_or_else(unhinted), size).max(0);
        let glyph = path.rasterize(size)?;
        let columns = glyph.columns();
        Some(glyph.advancing(advance, columns))
    }

    /// Chooses and places the glyphs of a word in one script. They come from left to right.
    pub(super) fn shape(
        &self,
        word: &[char],
        script: Script,
        is_rtl: bool,
        size: i16,
    ) -> Vec<ShapedGlyph> {
        let direction = if is_rtl {
            Direction::RightToLeft
        } else {
            Direction::LeftToRight
        };
        let mut buffer = Buffer::new();
        for (index, &letter) in (0..).zip(word) {
            buffer.push(letter.into(), index);
        }
        buffer.set_direction(direction);
        buffer.set_script(Some(script));
        buffer.set_flags(harfrust::BufferFlags::REMOVE_DEFAULT_IGNORABLES);
        let plan = self.plan(script, direction);
        let options = ShapeOptions::new().plan(Some(&plan));
        if harfrust::shape(&ShaperFont::new(&self.font), &mut buffer, options).is_err() {
            return Vec::new();
        }
        let per_unit = f32::from(size) / f32::from(self.font.units_per_em());
        let pixels = |units: f32| whole_pixels(units * per_unit, size);
        let metrics = self.font.glyph_metrics();
        let shaped = buffer.glyph_infos().iter().zip(buffer.glyph_positions());
        let shaped = shaped.filter(|(info, _)| info.glyph_id != 0);
        (shaped.map(|(info, place)| {
            let kerning = place.x_advance as f32 - metrics.h_advance(GlyphId::new(info.glyph_id));
            let kerning = pixels(kerning);
            ShapedGlyph {
                id: info.glyph_id,
                letter: info.cluster as usize,
                offset: (
                    pixels(place.x_offset as f32),
                    -pixels(place.y_offset as f32),
                ),
                kerning: (place.x_advance != 0).then_some(match kerning {
                    -1 if size < MIN_KERNED_SIZE => 0,
                    _ => kerning,
                }),
            }
        }))
        .collect()
    }

    fn plan(&self, script: Script, direction: Direction) -> Arc<ShapePlan> {
        let mut plans = self.plans.lock();
        let mut known = plans.iter();
        let found =
            known.find(|plan| (plan.script(), plan.direction()) == (Some(script), direction));
        found.cloned().unwrap_or_else(|| {
            // At a sign's resolution, "fi" as one glyph reads as "h".
            let no_ligatures = [Feature::new(Tag::new(b"liga"), 0, ..)];
            let features = &no_ligatures[..usize::from(script == Script::LATIN)];
            let plan = ShapePlan::new(&self.font, direction, Some(script), None, features);
            let plan = Arc::new(plan);
            plans.push(plan.clone());
            plan
        })
    }
}

impl fmt::Debug for OutlineFont {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "OutlineFont({} glyphs)", self.font.num_glyphs())
    }
}

/// An outline in pixels, with y growing downwards.
struct GlyphPath(Vec<Command>);

impl GlyphPath {
    /// Lights each pixel that is at least half covered.
    fn rasterize(&self, size: i16) -> Option<Glyph> {
        let bounds = zeno::bounds(&self.0, zeno::Fill::NonZero, None);
        let edges = [bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y];
        let is_near = |edge: &f32| edge.abs() <= f32::from(size * MAX_REACH);
        edges.iter().all(is_near).then_some(())?;
        let (coverage, place) = Mask::new(&self.0).render();
        let is_lit = |x: i16, y: i16| {
            let [x, y] = [x, y].map(|place| usize::from(place.unsigned_abs()));
            coverage[y * place.width as usize + x] >= 0x80
        };
        let (width, height) = (place.width.try_into().ok()?, place.height.try_into().ok()?);
        let (left, top) = (place.left.try_into().ok()?, place.top.try_into().ok()?);
        Some(Glyph::from_cell(width, height, is_lit).moved(left, top))
    }
}

impl PathSink for GlyphPath {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, -y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, -y));
    }

    fn quad_to(&mut self, cx0: f32, cy0: f32, x: f32, y: f32) {
        self.0.quad_to((cx0, -cy0), (x, -y));
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.0.curve_to((cx0, -cy0), (cx1, -cy1), (x, -y));
    }

    fn close(&mut self) {
        self.0.close();
    }
}
