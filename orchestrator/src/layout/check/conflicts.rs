//! Groups the errors that two tiles cause together.

use std::collections::HashMap;

use crate::layout::draft::WallDraft;
use crate::layout::problem::{RawProblem, Span, counted};

/// Keeps one error for each pair of statements, however many tiles of two grids collide.
#[derive(Default)]
pub(super) struct ConflictList {
    collected: Vec<(RawProblem, usize)>,
    by_spans: HashMap<(Span, Span), usize>,
}

impl ConflictList {
    pub(super) fn add(
        &mut self,
        here: Span,
        (other, label): (Span, &'static str),
        describe: impl FnOnce() -> (String, String),
    ) {
        if let Some(&index) = self.by_spans.get(&(here, other)) {
            self.collected[index].1 += 1;
            return;
        }
        self.by_spans.insert((here, other), self.collected.len());
        let (message, help) = describe();
        let problem = RawProblem::error(here, message, help).with_related(other, label);
        self.collected.push((problem, 0));
    }

    pub(super) fn report(self, wall: &WallDraft<'_>) {
        for (mut problem, more) in self.collected {
            if more > 0 {
                let more = counted(more, "more tile");
                problem.message = format!("{}; likewise {more}", problem.message);
            }
            wall.problems.add(problem);
        }
    }
}
