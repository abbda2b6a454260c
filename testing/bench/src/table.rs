//! Results as a Markdown table, and the count of targets met.

use std::fmt;

#[derive(Debug)]
pub(crate) struct Row {
    pub what: String,
    pub measured: String,
    pub baseline: String,
    /// None for a figure that is only reported.
    pub target: Option<Target>,
}

/// A row's target, and whether the measurement met it.
#[derive(Debug)]
pub(crate) struct Target {
    text: String,
    is_met: bool,
}

impl Target {
    pub(crate) fn new(text: impl Into<String>, is_met: bool) -> Self {
        let text = text.into();
        Self { text, is_met }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Table(pub Vec<Row>);

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| What | Measured | Baseline | Target |\n|---|---|---|---|"
        )?;
        for row in &self.0 {
            write!(f, "| {} | {} | {} | ", row.what, row.measured, row.baseline)?;
            match &row.target {
                Some(target) if target.is_met => writeln!(f, "{} |", target.text),
                Some(target) => writeln!(f, "{} **MISSED** |", target.text),
                None => writeln!(f, "no target |"),
            }?;
        }
        Ok(())
    }
}

/// How many rows met their target, missed it, or had none.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub met: usize,
    pub missed: usize,
    without_target: usize,
}

impl Tally {
    pub(crate) fn of(rows: &[Row]) -> Self {
        let mut tally = Self::default();
        for row in rows {
            match &row.target {
                Some(target) if target.is_met => tally.met += 1,
                Some(_) => tally.missed += 1,
                None => tally.without_target += 1,
            }
        }
        tally
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Rows: {} met their target, {} missed it, {} had no target.",
            self.met, self.missed, self.without_target
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_without_a_target_is_neither_met_nor_missed() {
        let target = |is_met| Some(Target::new("5 ms", is_met));
        let rows = [target(true), target(false), None, None].map(|target| Row {
            what: "a".into(),
            measured: "b".into(),
            baseline: "c".into(),
            target,
        });
        assert_eq!(
            Tally::of(&rows).to_string(),
            "Rows: 1 met their target, 1 missed it, 2 had no target."
        );
        let table = Table(rows.into()).to_string();
        assert_eq!(
            table.lines().skip(2).collect::<Vec<_>>(),
            [
                "| a | b | c | 5 ms |",
                "| a | b | c | 5 ms **MISSED** |",
                "| a | b | c | no target |",
                "| a | b | c | no target |",
            ]
        );
    }
}
