//! Sets styled text in a box, and chooses what is left open: the font, the line breaks and whether
//! to scroll.

use super::block::{PlacedGlyph, TextBlock};
use super::letters::Letters;
use super::lines::{LineBreaks, Lines};
use super::shaper::{Missing, ShapedText};
use super::styled::StyledText;
use super::warning::TextWarning;
use crate::canvas::Size;
use crate::content::error::excerpt;
use crate::content::font::{Family, Font};
use crate::content::spec::{Align, Scroll, VerticalAlign};

/// Lines that would get fewer rows than this are not stacked.
const MIN_LINE_ROWS: i32 = 6;

/// Lines beyond this many rows are left out, so that coordinates fit `i32`.
const MAX_HEIGHT: i32 = 1 << 28;

/// A box, and how to set text in it.
#[derive(Clone, Debug, Default, Hash)]
pub(in crate::content) struct Typesetter {
    pub size: Size,
    pub family: Family,
    pub scroll: Scroll,
    pub wrap: Option<bool>,
    pub align: Align,
    pub valign: VerticalAlign,
}

/// Text shaped in one of the fonts that it might be set in.
struct Candidate<'a> {
    font: Font,
    shaped: ShapedText<'a>,
}

impl<'a> Candidate<'a> {
    fn new(letters: &Letters<'a>, font: Font) -> Self {
        let shaped = ShapedText::new(letters, &font);
        Self { font, shaped }
    }

    const fn line_rows(&self) -> i32 {
        self.shaped.rows.end - self.shaped.rows.start
    }

    /// From one baseline to the next, and the height of all the `lines` together.
    fn spacing(&self, lines: &Lines, room: i32) -> (i32, i32) {
        let least = self.line_rows().max(self.font.height.into());
        let count = i32::try_from(lines.all.len()).map_or(i32::MAX, |count| count.max(1));
        let count = count.min(MAX_HEIGHT / (2 * least));
        // Lines that are measured by what they light would touch, so they get rows that are spare.
        let leading = match room - count * least {
            _ if !self.font.is_measured_lit || count == 1 => 0,
            ..0 if count * least > room + least / 2 => least / 8,
            spare => (spare / (count - 1)).clamp(0, least / 8),
        };
        let pitch = least + leading;
        (pitch, (count - 1) * pitch + self.line_rows())
    }
}

impl Typesetter {
    /// Sets `styled`, and keeps the glyphs of one `page` of its scrolling.
    ///
    /// `other_forms` are what it will read at other times. The font is one that suits them too, so
    /// that it does not change as a clock runs.
    pub(in crate::content) fn set(
        &self,
        styled: &StyledText,
        other_forms: &[StyledText],
        page: Option<i32>,
    ) -> TextBlock {
        let letters = Letters::new(styled);
        let (candidate, lines, scroll) = self.choose(styled, &letters, other_forms);
        let mut block = self.place(&candidate, &lines, scroll, page);
        block.summary = excerpt(&styled.spelt_out(64));
        let fonts = styled.runs().filter_map(|(_, style)| style.font.as_ref());
        let encoding = (fonts.chain([&self.family])).find_map(Family::unknown_encoding);
        (block.warnings).extend(encoding.map(|name| TextWarning::UnknownEncoding(name.to_owned())));
        block
    }

    fn room(&self) -> (i32, i32) {
        (self.size.width.into(), self.size.height.into())
    }

    fn choose<'a>(
        &self,
        styled: &StyledText,
        letters: &Letters<'a>,
        other_forms: &[StyledText],
    ) -> (Candidate<'a>, Lines, Scroll) {
        let (width, height) = self.room();
        let sideways = matches!(self.scroll, Scroll::Left | Scroll::Right);
        let upright = matches!(self.scroll, Scroll::Up | Scroll::Down);
        let wraps = !sideways && self.wrap.unwrap_or(upright);
        let breaks = if wraps {
            LineBreaks::Wrapped(width)
        } else {
            LineBreaks::AsWritten
        };

        let written = i32::try_from(styled.text().lines().count()).map_or(i32::MAX, |n| n.max(1));
        let is_stacked = height / written >= MIN_LINE_ROWS || written == 1;
        let line_rows = if is_stacked { height / written } else { height };
        // Wrapped text that has to roll is easier to follow with two lines in view.
        let rows = if wraps {
            (height / 2).max(height.min(8))
        } else {
            line_rows
        };
        let mut largest = self.largest(letters, rows);
        if rows < height && largest.shaped.missing.letters > 0 {
            // One line at a time in the reader's script is better than several in Latin letters.
            let alone = self.largest(letters, height);
            if alone.shaped.missing.letters < largest.shaped.missing.letters {
                largest = alone;
            }
        }

        if self.family.is_fitted() && !sideways && is_stacked {
            let allowed = &largest.shaped.missing;
            let first_fit = |letters: &Letters<'_>| {
                Some(self.find_still(letters, line_rows, breaks, allowed, 0)?.0)
            };
            let forms = other_forms.iter().map(Letters::new);
            let from = forms.filter_map(|form| first_fit(&form)).max();
            let still = |from| self.find_still(letters, line_rows, breaks, allowed, from);
            if let Some((_, candidate, lines)) = from.and_then(still).or_else(|| still(0)) {
                let scroll = if upright { self.scroll } else { Scroll::None };
                return (candidate, lines, scroll);
            }
        }

        let mut lines = Lines::new(&largest.shaped.clusters, breaks);
        let too_tall = lines.all.len() > 1 && largest.spacing(&lines, height).1 > height;
        let scroll = match self.scroll {
            Scroll::Auto if !wraps && lines.width > width && largest.shaped.is_rtl => Scroll::Right,
            Scroll::Auto if !wraps && lines.width > width => Scroll::Left,
            Scroll::Auto if too_tall => Scroll::Up,
            Scroll::Auto => Scroll::None,
            chosen => chosen,
        };
        if too_tall && matches!(scroll, Scroll::Left | Scroll::Right) {
            lines = Lines::new(&largest.shaped.clusters, LineBreaks::OneLine);
        }
        (largest, lines, scroll)
    }

    /// The largest font in which a line is at most `rows` high, with its accents and descenders.
    fn largest<'a>(&self, letters: &Letters<'a>, rows: i32) -> Candidate<'a> {
        let first = Candidate::new(letters, self.family.largest(rows));
        if first.line_rows() <= rows {
            return first;
        }
        let smaller = self.family.legible_fonts(rows, false).skip(1);
        let mut smaller = smaller.map(|font| Candidate::new(letters, font));
        smaller.find(|it| it.line_rows() <= rows).unwrap_or(first)
    }

    /// The first font, counting `from` that one, in which the text stands still with every word
    /// whole and no more missing than is `allowed`.
    fn find_still<'a>(
        &self,
        letters: &Letters<'a>,
        line_rows: i32,
        breaks: LineBreaks,
        allowed: &Missing,
        from: usize,
    ) -> Option<(usize, Candidate<'a>, Lines)> {
        let (width, height) = self.room();
        let wraps = breaks != LineBreaks::AsWritten;
        let fonts = (self.family.legible_fonts(line_rows, wraps))
            .chain(self.family.spare_fonts(line_rows, wraps));
        // No letter is narrower than a sixth of its line, so long text need not be shaped to tell.
        let may_fit = |font: &Font| {
            let rows = i32::from(font.height).max(1);
            let most = width / (rows / 6).max(1) * (height / rows).max(1);
            usize::try_from(most).is_ok_and(|most| letters.visible <= most)
        };
        let mut fonts = fonts.enumerate().skip(from).filter(|(_, it)| may_fit(it));
        fonts.find_map(|(step, font)| {
            let candidate = Candidate::new(letters, font);
            let lines = Lines::new(&candidate.shaped.clusters, breaks);
            let (missing, is_lit) = (&candidate.shaped.missing, candidate.font.is_measured_lit);
            let fits = lines.width <= width
                && !lines.split_a_word
                && candidate.spacing(&lines, height).1 <= height
                && missing.letters <= allowed.letters
                && missing.icon.is_some() <= allowed.icon.is_some()
                // An emoji is given up only as the last resort, which the fixed fonts are.
                && (missing.pictures <= allowed.pictures || !is_lit);
            fits.then_some((step, candidate, lines))
        })
    }

    fn place(
        &self,
        candidate: &Candidate<'_>,
        lines: &Lines,
        scroll: Scroll,
        page: Option<i32>,
    ) -> TextBlock {
        let Candidate { font, shaped } = candidate;
        let (width, height) = self.room();
        let (pitch, text_height) = candidate.spacing(lines, height);
        let spare = height - text_height;
        let top = match self.valign {
            // A fixed font leaves more room under its letters than over them, so an odd row goes on top.
            VerticalAlign::Middle if !font.is_measured_lit => (spare + 1) / 2,
            VerticalAlign::Middle => spare / 2,
            // At an edge, texts in one font share a baseline whatever their letters.
            VerticalAlign::Top => (shaped.rows.start - font.rows().start).min(spare).max(0),
            VerticalAlign::Bottom => spare - (font.rows().end - shaped.rows.end).min(spare).max(0),
        };
        // Of text that is cut off, the beginning is the part to keep.
        let top = if lines.all.len() > 1 { top.max(0) } else { top };
        let left = match width - lines.width {
            spare @ ..0 if shaped.is_rtl => spare,
            spare => self.align.offset(spare.max(0)),
        };

        let mut block = TextBlock {
            size: (lines.width, text_height),
            rest: (left, top),
            scroll,
            warnings: TextWarning::of_missing(&shaped.missing, font),
            ..TextBlock::default()
        };
        let (rows, room) = (candidate.line_rows(), height);
        // A bar of one repeated character is meant to run off the edge.
        let mut kinds = shaped
            .clusters
            .chunk_by(|a, b| a.letter.value == b.letter.value);
        let is_bar = shaped.clusters.len() > 2 && kinds.nth(1).is_none();
        (block.warnings)
            .extend((rows > room && !is_bar).then_some(TextWarning::TooTall { rows, room }));
        let tops = (0..text_height).step_by(pitch.unsigned_abs().max(1) as usize);
        let glyphs = lines.all.iter().zip(tops).flat_map(|(line, top)| {
            let left = self.align.offset(lines.width - line.width);
            line.clusters.iter().flat_map(move |&(at, x)| {
                let cluster = &shaped.clusters[at];
                (shaped.glyphs[cluster.glyphs.clone()].iter()).map(move |part| PlacedGlyph {
                    glyph: part.glyph.clone(),
                    x: left + x + part.x,
                    y: top - shaped.rows.start + part.y,
                    columns: part.glyph.columns(),
                    rows: part.glyph.rows(),
                    foreground: cluster.letter.style.foreground,
                })
            })
        });
        block.keep(glyphs, self.size, page);
        block
    }
}
