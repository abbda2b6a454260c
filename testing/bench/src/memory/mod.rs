//! What the worst inputs cost the real program, in memory and in another zone's frames.

mod cases;
mod files;
mod trial;

use std::path::{Path, PathBuf};
use std::{env, fmt};

use anyhow::Result;

use self::cases::{CASES, Workload};
use self::trial::Measurement;
use crate::host::release_binary;
use crate::table::{Row, Table, Target};

const MAX_BYTES: u64 = 200_000_000;

pub(crate) fn measure() -> Result<Table> {
    let given = env::var_os("TILESIGN_BENCH_PROGRAM").map(PathBuf::from);
    let program = given.map_or_else(release_binary, Ok)?;
    let idle = trial::run(&program, &Workload::default())?;
    let mut rows = vec![Row {
        what: "The ticker alone".into(),
        measured: idle.to_string(),
        baseline: format!("a cap of {} MiB", trial::CAP_BYTES >> 20),
        target: None,
    }];
    let wanted = env::var("TILESIGN_BENCH_CASE").unwrap_or_default();
    for (what, build) in CASES.into_iter().filter(|case| case.0.contains(&wanted)) {
        let (mut usual, mut worst) = (Workload::default(), Workload::default());
        build(&mut usual, 1)?;
        build(&mut worst, 10)?;
        rows.push(row(what, &program, &usual, &worst));
    }
    Ok(Table(rows))
}

/// A sign that dies has missed its target, and the other cases are still worth running.
fn row(what: &str, program: &Path, usual: &Workload, worst: &Workload) -> Row {
    let [usual, worst] = [usual, worst].map(|load| trial::run(program, load));
    let describe = |outcome: &Result<Measurement>| match outcome {
        Ok(measurement) => measurement.to_string(),
        Err(error) => format!("failed: {error:#}"),
    };
    let growth = match (&usual, &worst) {
        (Ok(usual), Ok(worst)) => {
            let ratio = worst.peak_bytes as f64 / usual.peak_bytes as f64;
            format!("; {ratio:.1} times the memory")
        }
        _ => String::new(),
    };
    let is_met = |outcome: &Result<Measurement>| {
        (outcome.as_ref()).is_ok_and(|it| it.peak_bytes <= MAX_BYTES && it.missed_frames == 0)
    };
    Row {
        what: what.into(),
        measured: describe(&worst) + &growth,
        baseline: describe(&usual) + ", at a tenth of the size",
        target: Some(Target::new(
            "200 MB and no frame missed",
            is_met(&usual) && is_met(&worst),
        )),
    }
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let megabytes = self.peak_bytes as f64 / 1e6;
        write!(f, "{megabytes:.0} MB, {} frames missed", self.missed_frames)?;
        match self.refusals {
            0 => Ok(()),
            count => write!(f, ", {count} refused"),
        }
    }
}
