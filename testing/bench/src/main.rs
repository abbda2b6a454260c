//! Prints the tables of `docs/performance.md`, each figure beside its baseline from the same run.
//!
//! `cargo xtask bench` runs every section, and `cargo xtask bench NAME...` those named.

mod awake_core;
mod boards;
mod cluster;
mod endurance;
mod host;
mod memory;
mod phase;
mod table;
mod throughput;
mod update;
mod walls;
mod wire;

use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::table::{Table, Tally};

type Section = (&'static str, fn() -> Result<Table>);

const SECTIONS: &[Section] = &[
    ("phase", phase::measure),
    ("wire", wire::measure),
    ("boards", boards::measure),
    ("update", update::measure),
    ("throughput", throughput::measure),
    ("host", host::measure),
    ("memory", memory::measure),
    ("endurance", endurance::measure),
    ("hosts", cluster::measure),
];

fn main() -> Result<ExitCode> {
    if throughput::serve_as_child()? {
        return Ok(ExitCode::SUCCESS);
    }
    let asked: Vec<_> = std::env::args().skip(1).collect();
    let known: Vec<_> = SECTIONS.iter().map(|&(name, _)| name).collect();
    if let Some(unknown) = asked.iter().find(|name| !known.contains(&name.as_str())) {
        bail!(
            "there is no section {unknown:?}; the sections are {}",
            known.join(", ")
        );
    }

    let mut rows = Vec::new();
    for (name, measure) in SECTIONS {
        if asked.is_empty() || asked.iter().any(|wanted| wanted == name) {
            let table = measure()?;
            println!("## {name}\n\n{table}");
            rows.extend(table.0);
        }
    }
    let tally = Tally::of(&rows);
    println!("{tally}");
    Ok(if tally.missed == 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
