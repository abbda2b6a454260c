//! What a matrix of 8 rows and 16 columns showed, rebuilt from its pins.

use std::ops::Range;
use std::time::Duration;

/// The level of a pin that lights its row or column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Active {
    /// Ground.
    Low,
    /// The supply.
    High,
}

/// The lines that are switched on, a bit each. An LED is lit where two cross.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lines {
    /// Row 0 lowest.
    pub rows: u8,
    /// Column 0 lowest.
    pub columns: u16,
}

impl Lines {
    /// Whether they light this LED.
    pub fn light(self, column: usize, row: usize) -> bool {
        self.rows >> row & 1 == 1 && self.columns >> column & 1 == 1
    }
}

/// Every change of the [`Lines`] over some time, however brief. Times count from power-on.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    /// The first is the state at the start.
    changes: Vec<(Duration, Lines)>,
    end: Duration,
}

impl Recording {
    pub(crate) fn note(&mut self, time: Duration, lines: Lines) {
        self.end = time;
        if self.changes.last().is_none_or(|&(_, last)| last != lines) {
            self.changes.push((time, lines));
        }
    }

    /// The time that it covers.
    pub fn span(&self) -> Range<Duration> {
        self.changes.first().map_or(self.end, |&(time, _)| time)..self.end
    }

    /// Each state of the lines, and when it held.
    pub fn states(&self) -> impl Iterator<Item = (Range<Duration>, Lines)> {
        let ends = self.changes.iter().skip(1).map(|&(time, _)| time);
        let spans = self.changes.iter().zip(ends.chain([self.end]));
        spans.map(|(&(start, lines), end)| (start..end, lines))
    }

    /// The part of it within `span`.
    pub fn during(&self, span: Range<Duration>) -> Self {
        let after = |time| self.changes.partition_point(|&(at, _)| at <= time);
        let first = after(span.start).saturating_sub(1);
        let changes = self.changes[first..after(span.end)].iter();
        Self {
            changes: changes.map(|&(at, l)| (at.max(span.start), l)).collect(),
            end: self.end.min(span.end),
        }
    }

    /// The unbroken times in which `condition` held. The first and last may be cut short.
    pub fn pulses(&self, condition: impl Fn(Lines) -> bool) -> Vec<Range<Duration>> {
        let mut pulses: Vec<Range<Duration>> = Vec::new();
        for (span, _) in self.states().filter(|&(_, lines)| condition(lines)) {
            match pulses.last_mut() {
                Some(last) if last.end == span.start => last.end = span.end,
                _ => pulses.push(span),
            }
        }
        pulses
    }

    /// The moments at which `condition` became true.
    pub fn onsets(&self, condition: impl Fn(Lines) -> bool) -> Vec<Duration> {
        let pairs = self.changes.windows(2);
        let onsets = pairs.filter(|pair| !condition(pair[0].1) && condition(pair[1].1));
        onsets.map(|pair| pair[1].0).collect()
    }

    /// How long an LED was lit in all.
    pub fn lit_time(&self, column: usize, row: usize) -> Duration {
        let lit = self.states().filter(|(_, lines)| lines.light(column, row));
        lit.map(|(span, _)| span.end.saturating_sub(span.start))
            .sum()
    }

    /// Each whole scan, from one onset of row 0 to the next.
    pub fn scans(&self) -> Vec<Self> {
        let starts = self.onsets(|lines| lines.rows & 1 == 1);
        // The last nanosecond is left out, since the next scan's first change falls on the end.
        let before = |time: Duration| time.saturating_sub(Duration::from_nanos(1));
        let scans = starts.windows(2);
        scans.map(|at| self.during(at[0]..before(at[1]))).collect()
    }
}
