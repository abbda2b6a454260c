//! The cheapest rectangles of RAM that cover a change.

use std::ops::Range;

use crate::chip::shadow::ShadowRam;

/// A rectangle of RAM, in the panel's own columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct RamWindow {
    pub columns: Range<usize>,
    pub pages: Range<usize>,
}

impl RamWindow {
    /// Its stretch of each page, in a RAM `width` columns wide.
    pub(super) fn spans(&self, width: usize) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = self.columns;
        let span = move |page| page * width + start..page * width + end;
        self.pages.clone().map(span)
    }

    fn bytes(&self) -> usize {
        self.columns.len() * self.pages.len()
    }

    fn joined(&self, other: &Self) -> Self {
        let hull = |a: &Range<usize>, b: &Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        Self {
            columns: hull(&self.columns, &other.columns),
            pages: hull(&self.pages, &other.pages),
        }
    }
}

/// Windows of one page each, where another window costs `overhead` bytes.
pub(super) fn by_page(
    ram: &ShadowRam,
    wanted: &[u8],
    width: usize,
    overhead: usize,
) -> Vec<RamWindow> {
    let of_page = |page: usize| {
        let first = page * width;
        let spans = ram.changes(wanted, first..first + width, overhead);
        spans.into_iter().map(move |span| RamWindow {
            columns: span.start - first..span.end - first,
            pages: page..page + 1,
        })
    };
    (0..wanted.len() / width).flat_map(of_page).collect()
}

/// Joins windows wherever that saves bytes. The result never costs more than one around them all.
pub(super) fn join(windows: Vec<RamWindow>, overhead: usize) -> Vec<RamWindow> {
    let mut joined: Vec<RamWindow> = Vec::new();
    for window in windows {
        let is_cheaper = |earlier: &&mut RamWindow| {
            earlier.joined(&window).bytes() <= earlier.bytes() + window.bytes() + overhead
        };
        match joined.iter_mut().find(is_cheaper) {
            Some(earlier) => *earlier = earlier.joined(&window),
            None => joined.push(window),
        }
    }
    let cost: usize = joined.iter().map(|window| window.bytes() + overhead).sum();
    match joined.iter().cloned().reduce(|a, b| a.joined(&b)) {
        Some(all) if all.bytes() + overhead <= cost => vec![all],
        _ => joined,
    }
}
