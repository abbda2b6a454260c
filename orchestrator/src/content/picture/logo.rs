//! Keeps a logo's shape on a board that shows its colours alike.
//!
//! The background goes dark, the colours that touch it are lit, and a colour within another is the
//! opposite of that one. A picture whose shape shows as it is, is left alone.

use super::palette::{NOISE, Palette, Premultiplied, ratio};
use super::samples::Samples;
use super::source::Rgba;
use crate::canvas::{Depth, Pixel};

/// Neighbouring inks with less contrast than this are shades of one part.
const DISTINCT: u8 = 96;

pub(super) struct Logo {
    palette: Palette,
    /// For each colour of the palette.
    is_lit: Vec<bool>,
    /// The scene's background.
    behind: Pixel,
    has_shading: bool,
}

impl Logo {
    /// None if the picture is not a shape on a background.
    pub(super) fn find(samples: &Samples, behind: Pixel) -> Option<Self> {
        let palette = Palette::of(samples)?;
        Some(Self {
            is_lit: choose_lit(&palette),
            palette,
            behind,
            has_shading: samples.has_shading(),
        })
    }

    /// Whether a board of `depth` would lose some of the shape, given the picture's own colours.
    pub(super) fn is_lost_on(&self, depth: Depth) -> bool {
        let palette = &self.palette;
        let has_percent = |percent, is_lost: &dyn Fn(usize) -> bool| {
            let lost = palette.inks().filter(|&ink| is_lost(ink));
            100 * lost.map(|ink| palette.areas[ink]).sum::<usize>() >= percent * palette.ink_area()
        };
        if !depth.is_one_colour() {
            // Its colours are worth more than any one part.
            has_percent(100, &|ink| self.look_alike(ink, 0, depth))
        } else if !self.has_shading || self.is_crisp() {
            // Soft edges can pass for shading, and dithering then breaks up a darker ink.
            let is_speckled = |ink: usize| {
                let is_half_lit =
                    depth == Depth::Mono && self.as_given(ink).level() < Depth::FULL_FROM;
                self.has_shading && self.is_lit[ink] && is_half_lit
            };
            has_percent(5, &|ink| self.is_ink_lost(ink, depth) || is_speckled(ink))
        } else {
            // It may be a photograph, which dithering serves better.
            let is_lost =
                |ink| self.contrast(ink, 0) >= DISTINCT && self.look_alike(ink, 0, Depth::Grey);
            palette.has_plain_border && has_percent(50, &is_lost)
        }
    }

    /// What to show for one of the picture's pixels. Soft edges stay soft.
    pub(super) fn paint(&self, pixel: Rgba) -> Rgba {
        let pixel = Premultiplied::new(pixel);
        let nearest = |is_lit: bool| {
            let colours = self.palette.colours.iter().zip(&self.is_lit);
            let colours = colours.filter(|(_, it)| **it == is_lit).map(|(it, _)| *it);
            colours.min_by_key(|it| it.contrast(pixel)).unwrap_or(pixel)
        };
        let dark = nearest(false);
        let beyond_noise = |contrast: u8| contrast.saturating_sub(NOISE / 2);
        let coverage = ratio(
            beyond_noise(dark.contrast(pixel)),
            beyond_noise(dark.contrast(nearest(true))),
        );
        // On a scene whose own background is lit, a logo without one is dark.
        if self.palette.colours[0].is_transparent() {
            let level = if is_lit(self.behind) { 0 } else { u8::MAX };
            [level, level, level, coverage]
        } else {
            [coverage, coverage, coverage, u8::MAX]
        }
    }

    /// Whether its colours meet at clear edges, and do not fade into one another.
    fn is_crisp(&self) -> bool {
        let palette = &self.palette;
        let pairs = (palette.inks()).flat_map(|ink| (0..ink).map(move |other| (ink, other)));
        let faint = pairs.filter(|&(ink, other)| self.contrast(ink, other) < DISTINCT);
        let faint_edges: usize = faint.map(|(ink, other)| palette.edges[ink][other]).sum();
        palette.has_plain_border && 10 * faint_edges < palette.outline(0)
    }

    fn is_ink_lost(&self, ink: usize, depth: Depth) -> bool {
        let (mut hidden, mut shown) = (0, 0);
        for (other, &length) in self.palette.edges[ink].iter().enumerate() {
            if !self.look_alike(ink, other, depth) {
                shown += length;
            } else if self.is_lit[ink] != self.is_lit[other] {
                hidden += length;
            }
        }
        // A dark outline around a lit shape is not missed, but a lit one on a lit ground is.
        let merges_with_lit_ground = is_lit(self.as_given(0))
            && touches_background(&self.palette, ink)
            && self.look_alike(ink, 0, depth);
        hidden > 3 * shown || merges_with_lit_ground
    }

    fn as_given(&self, colour: usize) -> Pixel {
        self.palette.colours[colour].over(self.behind)
    }

    fn contrast(&self, a: usize, b: usize) -> u8 {
        self.palette.colours[a].contrast(self.palette.colours[b])
    }

    fn look_alike(&self, a: usize, b: usize, depth: Depth) -> bool {
        let [one, other] = [a, b].map(|colour| depth.reduce(self.as_given(colour)));
        let steps = [(one.r, other.r), (one.g, other.g), (one.b, other.b)];
        let difference = steps
            .iter()
            .fold(0, |most, (a, b)| a.abs_diff(*b).max(most));
        match depth {
            Depth::Grey => difference < Depth::LIT_FROM.min(self.contrast(a, b) / 2),
            _ => difference <= NOISE,
        }
    }
}

fn is_lit(pixel: Pixel) -> bool {
    pixel.level() >= Depth::LIT_FROM
}

fn touches_background(palette: &Palette, ink: usize) -> bool {
    10 * palette.edges[ink][0] >= palette.outline(ink)
}

/// Works inwards from the background, along the longest edges first.
fn choose_lit(palette: &Palette) -> Vec<bool> {
    let mut lit = vec![Some(false)];
    lit.extend((palette.inks()).map(|ink| touches_background(palette, ink).then_some(true)));
    loop {
        let undecided = palette.inks().filter(|&ink| lit[ink].is_none());
        let pairs = undecided.flat_map(|ink| (0..lit.len()).map(move |outer| (ink, outer)));
        let next = (pairs.filter(|&(_, outer)| lit[outer].is_some()))
            .max_by_key(|&(ink, outer)| palette.edges[ink][outer]);
        let Some((ink, outer)) = next else {
            return lit.into_iter().flatten().collect();
        };
        let is_distinct =
            outer == 0 || palette.colours[ink].contrast(palette.colours[outer]) >= DISTINCT;
        lit[ink] = lit[outer].map(|is_lit| is_lit != is_distinct);
    }
}
