//! Results as a Markdown table.

use std::fmt;

#[derive(Debug)]
pub(crate) struct Row {
    pub what: String,
    pub measured: String,
    pub baseline: String,
    pub target: String,
    pub met: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Table(pub Vec<Row>);

impl Table {
    pub(crate) fn all_met(&self) -> bool {
        self.0.iter().all(|row| row.met)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| What | Measured | Baseline | Target |\n|---|---|---|---|"
        )?;
        for Row {
            what,
            measured,
            baseline,
            target,
            met,
        } in &self.0
        {
            let verdict = if *met { "" } else { " **MISSED**" };
            writeln!(
                f,
                "| {what} | {measured} | {baseline} | {target}{verdict} |"
            )?;
        }
        Ok(())
    }
}
