//! The problems that stand now.

use std::collections::{BTreeMap, HashSet};

use jiff::Timestamp;

use crate::layout::Layout;
use crate::status::Problem;

#[derive(Debug, Default)]
pub(super) struct ProblemList {
    /// By kind, and then by subject.
    standing: BTreeMap<String, BTreeMap<String, Problem>>,
    /// The layout's names. A worker may still report on the layout before it, for one more step.
    tiles: HashSet<String>,
    buses: HashSet<String>,
}

impl ProblemList {
    /// Returns the problem if it is news: it has just begun, or its severity has changed.
    pub(super) fn raise(&mut self, mut problem: Problem, now: Timestamp) -> Option<Problem> {
        if !self.is_in_layout(&problem) {
            return None;
        }
        let of_kind = self.standing.entry(problem.kind.clone()).or_default();
        let before = of_kind.get(&problem.subject);
        problem.since = before.map_or(now, |before| before.since);
        let is_news = before.is_none_or(|before| before.severity != problem.severity);
        let news = is_news.then(|| problem.clone());
        of_kind.insert(problem.subject.clone(), problem);
        news
    }

    /// Returns whether it stood.
    pub(super) fn clear(&mut self, kind: &str, subject: &str) -> bool {
        let of_kind = self.standing.get_mut(kind);
        of_kind.is_some_and(|of_kind| of_kind.remove(subject).is_some())
    }

    /// Drops the problems of tiles and buses that `layout` does not have.
    pub(super) fn set_layout(&mut self, layout: &Layout) {
        self.tiles = layout.tiles.iter().map(|tile| tile.name.clone()).collect();
        self.buses = layout.buses.iter().map(|bus| bus.name.clone()).collect();
        let mut standing = std::mem::take(&mut self.standing);
        for of_kind in standing.values_mut() {
            of_kind.retain(|_, problem| self.is_in_layout(problem));
        }
        self.standing = standing;
    }

    pub(super) fn all(&self) -> Vec<Problem> {
        let all = self.standing.values().flat_map(BTreeMap::values);
        all.cloned().collect()
    }

    fn is_in_layout(&self, Problem { tile, bus, .. }: &Problem) -> bool {
        tile.as_ref().is_none_or(|tile| self.tiles.contains(tile))
            && bus.as_ref().is_none_or(|bus| self.buses.contains(bus))
    }
}
