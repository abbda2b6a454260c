//! A grid of a frame's pixels, which is enough to tell what kind of picture it is.

use std::collections::HashMap;

use super::source::{DecodedFrame, Rgba};

const SAMPLES_EACH_WAY: u32 = 128;

#[derive(Default)]
pub(super) struct Samples {
    /// Row by row.
    pub colours: Vec<Rgba>,
    width: usize,
}

impl Samples {
    /// The columns or rows that are sampled, of `length`.
    pub(super) fn lines(length: u32) -> impl ExactSizeIterator<Item = u32> {
        (0..length).step_by(length.div_ceil(SAMPLES_EACH_WAY) as usize)
    }

    pub(super) fn of(source: &DecodedFrame) -> Self {
        let (width, height) = source.size();
        let row = |y| Self::lines(width).map(move |x| source.get(x, y));
        Self {
            colours: Self::lines(height).flat_map(row).collect(),
            width: Self::lines(width).len(),
        }
    }

    /// The indices of each two samples that lie side by side, or one above the other.
    pub(super) fn neighbours(&self) -> impl Iterator<Item = (usize, usize)> {
        let count = self.colours.len();
        let beside = (1..count).filter(|index| index % self.width > 0);
        let below = (self.width..count).map(|index| (index - self.width, index));
        beside.map(|index| (index - 1, index)).chain(below)
    }

    /// The indices of the samples at the picture's edge.
    pub(super) fn border(&self) -> impl Iterator<Item = usize> {
        let (count, width) = (self.colours.len(), self.width);
        (0..count).filter(move |&index| {
            index < width || index + width >= count || (index + 1) % width <= 1
        })
    }

    /// How many neighbours differ, which is none in a picture of one colour.
    pub(super) fn detail(&self) -> usize {
        let differ = |&(a, b): &(usize, usize)| self.colours[a] != self.colours[b];
        self.neighbours().filter(differ).count()
    }

    /// Tells a photograph or a gradient from a logo or pixel art, whose flat colours should stay flat.
    pub(super) fn has_shading(&self) -> bool {
        const FEW_COLOURS: usize = 8;
        const MAIN_COLOURS: usize = 4;

        let mut counts = HashMap::<_, usize>::new();
        for colour in &self.colours {
            let [r, g, b, alpha] = colour.map(|level| level >> 3);
            // Dark and transparent pixels are background, and say nothing about the subject.
            if alpha > 0 && r | g | b > 0 {
                *counts.entry([r, g, b, alpha]).or_default() += 1;
            }
        }
        let mut counts: Vec<_> = counts.into_values().collect();
        counts.sort_unstable_by(|a, b| b.cmp(a));
        let main: usize = counts.iter().take(MAIN_COLOURS).sum();
        counts.len() > FEW_COLOURS && 4 * main < 3 * counts.iter().sum::<usize>()
    }
}
