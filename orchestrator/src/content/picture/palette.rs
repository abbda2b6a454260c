//! Finds the flat colours of a picture, which of them is its background, and which touch which.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::samples::Samples;
use super::source::Rgba;
use crate::canvas::Pixel;

/// Colours this near are one: JPEG leaves noise in flat areas.
pub(super) const NOISE: u8 = 24;
const MAX_COLOURS: usize = 16;

/// A colour multiplied by its alpha, so that all that is transparent is alike, and a soft edge
/// lies on the line between the colours on its two sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Premultiplied(Rgba);

impl Premultiplied {
    pub(super) fn new([r, g, b, alpha]: Rgba) -> Self {
        let [r, g, b] = [r, g, b].map(|level| mix(0, level, alpha));
        Self([r, g, b, alpha])
    }

    pub(super) fn is_transparent(self) -> bool {
        self.0[3] <= NOISE
    }

    /// The greatest difference in any channel.
    pub(super) fn contrast(self, other: Self) -> u8 {
        (self.0.iter().zip(other.0)).fold(0, |most, (a, b)| most.max(a.abs_diff(b)))
    }

    pub(super) fn over(self, background: Pixel) -> Pixel {
        let [r, g, b, alpha] = self.0;
        let add = |level: u8, behind| level.saturating_add(mix(behind, 0, alpha));
        Pixel::rgb(
            add(r, background.r),
            add(g, background.g),
            add(b, background.b),
        )
    }

    fn is_between(self, from: Self, to: Self) -> bool {
        let (part, whole) = (from.contrast(self), from.contrast(to));
        let on_line = |index: usize| mix(from.0[index], to.0[index], ratio(part, whole));
        0 < part && part < whole && self.contrast(Self(std::array::from_fn(on_line))) <= NOISE
    }
}

/// The level that lies `share` 255ths of the way from `from` to `to`.
fn mix(from: u8, to: u8, share: u8) -> u8 {
    let [from, to, share] = [from, to, share].map(u32::from);
    u8::try_from((from * (255 - share) + to * share + 127) / 255).unwrap_or(u8::MAX)
}

/// `part` of `whole` in 255ths, and no more than all.
pub(super) fn ratio(part: u8, whole: u8) -> u8 {
    u8::try_from(u32::from(part) * 255 / u32::from(whole.max(1))).unwrap_or(u8::MAX)
}

/// The main colours of a picture. The first is its background, and the others are its inks.
pub(super) struct Palette {
    pub colours: Vec<Premultiplied>,
    /// How many samples each has.
    pub areas: Vec<usize>,
    /// The length of the edge between each two.
    pub edges: Vec<Vec<usize>>,
    /// Whether nearly all of the picture's border is background.
    pub has_plain_border: bool,
}

impl Palette {
    /// None if no colour stands out as the background, or nothing stands out from it.
    pub(super) fn of(samples: &Samples) -> Option<Self> {
        let pixels: Vec<_> = (samples.colours.iter().copied().map(Premultiplied::new)).collect();
        let all = Self::measure(commonest(&pixels), &pixels, samples);
        let (background, border_percent) = all.find_background(&pixels, samples)?;
        let inks = (0..all.colours.len()).filter(|&it| it != background && !all.is_soft_edge(it));
        let colours = [background].into_iter().chain(inks);
        let flat = Self::measure(
            colours.map(|it| all.colours[it]).collect(),
            &pixels,
            samples,
        );

        // Specks, and shadows that are faint beside the rest, are no part of the shape.
        let contrast = |ink: usize| flat.colours[0].contrast(flat.colours[ink]);
        let large = || {
            flat.inks()
                .filter(|&ink| 50 * flat.areas[ink] >= flat.ink_area())
        };
        let strongest = large().map(contrast).max()?;
        let main = [0]
            .into_iter()
            .chain(large().filter(|&ink| contrast(ink) > strongest / 4));
        Some(Self {
            has_plain_border: border_percent >= 90,
            ..Self::measure(main.map(|it| flat.colours[it]).collect(), &pixels, samples)
        })
    }

    pub(super) fn inks(&self) -> std::ops::Range<usize> {
        1..self.colours.len()
    }

    pub(super) fn ink_area(&self) -> usize {
        self.areas[1..].iter().sum()
    }

    /// The length of a colour's edges with all the others.
    pub(super) fn outline(&self, colour: usize) -> usize {
        self.edges[colour].iter().sum()
    }

    /// Counts each pixel as the nearest of `colours`.
    fn measure(colours: Vec<Premultiplied>, pixels: &[Premultiplied], samples: &Samples) -> Self {
        let count = colours.len();
        let nearest = |pixel: &Premultiplied| {
            let index = (0..count).min_by_key(|&index| pixel.contrast(colours[index]));
            index.unwrap_or_default()
        };
        let labels: Vec<_> = pixels.iter().map(nearest).collect();
        let (mut areas, mut edges) = (vec![0; count], vec![vec![0; count]; count]);
        for &label in &labels {
            areas[label] += 1;
        }
        for (a, b) in samples.neighbours().map(|(a, b)| (labels[a], labels[b])) {
            edges[a][b] += usize::from(a != b);
            edges[b][a] += usize::from(a != b);
        }
        Self {
            colours,
            areas,
            edges,
            has_plain_border: false,
        }
    }

    /// What is transparent, or else the colour of most of the border, with its share of the border.
    fn find_background(
        &self,
        pixels: &[Premultiplied],
        samples: &Samples,
    ) -> Option<(usize, usize)> {
        let border: Vec<_> = samples.border().map(|index| pixels[index]).collect();
        let with_share = |(index, colour): (usize, &Premultiplied)| {
            let alike = border.iter().filter(|it| it.contrast(*colour) <= NOISE);
            (index, 100 * alike.count() / border.len())
        };
        let shares = || self.colours.iter().enumerate().map(with_share);
        // Among equals, the commonest colour.
        let widest = shares().min_by_key(|&(_, percent)| Reverse(percent));
        (shares().find(|&(index, _)| self.colours[index].is_transparent()))
            .or(widest.filter(|&(_, percent)| percent >= 33))
    }

    /// Whether a colour is only the blend where two others meet, which is about a pixel wide.
    fn is_soft_edge(&self, index: usize) -> bool {
        let (colour, all) = (self.colours[index], &self.colours);
        2 * self.outline(index) > 3 * self.areas[index]
            && (all.iter()).any(|&from| all.iter().any(|&to| colour.is_between(from, to)))
    }
}

/// Colours that differ by more than noise, the commonest first.
fn commonest(pixels: &[Premultiplied]) -> Vec<Premultiplied> {
    // In order, so that every host of a sign breaks ties alike.
    let mut bins = BTreeMap::new();
    for &pixel in pixels {
        let bin = pixel.0.map(|level| level >> 3);
        bins.entry(bin).or_insert((0, pixel)).0 += 1;
    }
    let mut bins: Vec<_> = bins.into_values().collect();
    bins.sort_by_key(|&(count, _)| Reverse(count));
    let mut colours: Vec<Premultiplied> = Vec::new();
    for (_, colour) in bins {
        if colours.len() < MAX_COLOURS && colours.iter().all(|it| it.contrast(colour) > NOISE) {
            colours.push(colour);
        }
    }
    colours
}
