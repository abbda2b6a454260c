//! `tilesign doctor`

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use tilesign_orchestrator::doctor::{
    Diagnosis, Machine, Subject, Test, TestResult, Verdict, diagnose,
};
use tilesign_orchestrator::layout::Layout;

use super::stopped_sign::{StoppedSign, StoppedSignArgs, location, open_failure};
use crate::failure::{Failure, Outcome};
use crate::format::{counted, printable, table};
use crate::output::{print, print_to_stderr};
use crate::settings::Settings;
use crate::signals::Signals;

/// The tests whose figures differ from tile to tile, and so have a column each.
const FIGURES: [Test; 5] = [
    Test::ReadBack,
    Test::ScanRate,
    Test::TimeBase,
    Test::Temperature,
    Test::Supply,
];
/// More subjects than this are counted, and not named.
const MAX_NAMES: usize = 3;

#[derive(Debug, Args)]
pub(super) struct DoctorArgs {
    #[command(flatten)]
    sign: StoppedSignArgs,
}

impl DoctorArgs {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        let simulated = self.sign.sim;
        let sign = self.sign.load(settings)?;
        let layout = sign.layout.clone();
        let mut machine = Machine::default();
        if simulated {
            machine.description = "simulated".into();
        } else {
            machine = Machine::this_one();
        }
        let heading = format!(
            "tilesign {} doctor: {}",
            env!("CARGO_PKG_VERSION"),
            printable(&machine.description)
        );

        let diagnosis = diagnose_until_stopped(sign, machine).await?;
        print(&format!(
            "```text\n{heading}\n\n{}\n{}```\n{}",
            tiles(&layout, &diagnosis),
            results(&diagnosis),
            remedies(&diagnosis)
        ))?;
        conclude(&diagnosis)
    }
}

/// A signal ends the tests early, and the chips still get their registers back.
async fn diagnose_until_stopped(sign: StoppedSign, machine: Machine) -> Outcome<Diagnosis> {
    let mut signals = Signals::catch()?;
    let stop = Arc::new(AtomicBool::new(false));
    let stopped = Arc::clone(&stop);
    let mut work = tokio::task::spawn_blocking(move || {
        let mut last = None;
        diagnose(
            &sign.layout,
            &machine,
            &sign.connector,
            &sign.clock,
            |test| {
                if last.replace(test) != Some(test) {
                    print_to_stderr(&format!("testing: {test}\n"));
                }
                if stopped.load(Ordering::Relaxed) {
                    return ControlFlow::Break(());
                }
                ControlFlow::Continue(())
            },
        )
    });
    loop {
        tokio::select! {
            ended = &mut work => return ended.map_err(Failure::explained)?.map_err(open_failure),
            _ = signals.next() => stop.store(true, Ordering::Relaxed),
        }
    }
}

fn tiles(layout: &Layout, diagnosis: &Diagnosis) -> String {
    let rows = layout.tiles.iter().map(|tile| {
        let subject = Subject::Tile(tile.name.clone());
        let own: Vec<_> = (diagnosis.results.iter())
            .filter(|it| it.subject == subject)
            .collect();
        let verdict = own.iter().map(|it| it.verdict).max();
        let figure = |test| {
            let result = own.iter().find(|it| it.test == test);
            result.map_or_else(String::new, |it| it.found.clone())
        };
        let [read_back, scan_rate, time_base, temperature, supply] = FIGURES.map(figure);
        [
            word(verdict.unwrap_or(Verdict::Untested)).into(),
            tile.name.clone(),
            location(layout, tile),
            read_back,
            scan_rate,
            time_base,
            temperature,
            supply,
        ]
    });
    table(
        [
            "RESULT",
            "TILE",
            "ADDRESS",
            ">READ-BACK",
            ">SCAN RATE",
            ">TIME BASE",
            ">TEMP",
            ">SUPPLY",
        ],
        rows,
    )
}

/// Tiles with the same result share a line.
fn results(diagnosis: &Diagnosis) -> String {
    let mut lines: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for result in &diagnosis.results {
        let (bus, is_tile) = match &result.subject {
            Subject::Bus(name) => (Some(name), false),
            other => (None, *other != Subject::Machine),
        };
        let is_in_table = is_tile && FIGURES.contains(&result.test);
        let found = if is_in_table { "" } else { &result.found };
        let key = (is_tile, bus, result.test, result.verdict, found);
        lines.entry(key).or_default().push(result);
    }
    let rows = lines.iter().map(|(&(.., test, verdict, found), results)| {
        let subjects = subjects(results);
        [
            word(verdict).into(),
            subjects,
            test.to_string(),
            found.into(),
        ]
    });
    table(["RESULT", "OF", "TEST", "FOUND"], rows)
}

/// The worst first.
fn remedies(diagnosis: &Diagnosis) -> String {
    let mut remedies: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for result in &diagnosis.results {
        if let Some(remedy) = &result.remedy {
            remedies
                .entry((result.test, remedy))
                .or_default()
                .push(result);
        }
    }
    let mut remedies = Vec::from_iter(remedies);
    remedies
        .sort_by_key(|(_, results)| std::cmp::Reverse(results.iter().map(|it| it.verdict).max()));
    let mut text = String::from(if remedies.is_empty() {
        ""
    } else {
        "\nRemedies:\n"
    });
    for ((test, remedy), results) in remedies {
        let line = format!("{test}, of {}: {remedy}.", subjects(&results));
        let _ = writeln!(text, "- {}", printable(&line));
    }
    text
}

fn subjects(results: &[&TestResult]) -> String {
    let (mut names, mut tiles) = (Vec::new(), Vec::new());
    for result in results {
        match &result.subject {
            Subject::Tile(name) => tiles.push(name.clone()),
            Subject::Bus(name) => names.push(format!("bus {name}")),
            _ => names.push("this machine".into()),
        }
    }
    if tiles.len() > MAX_NAMES {
        tiles = vec![format!("{} tiles", tiles.len())];
    }
    names.dedup();
    [names, tiles].concat().join(", ")
}

const fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Passed => "ok",
        Verdict::Warning => "WARNING",
        Verdict::Failed => "FAILED",
        _ => "untested",
    }
}

fn conclude(diagnosis: &Diagnosis) -> Outcome {
    let count = |verdict| {
        let results = diagnosis.results.iter();
        results.filter(|it| it.verdict == verdict).count()
    };
    let verdict = match diagnosis.verdict() {
        Verdict::Failed => "the sign will not work properly",
        _ if diagnosis.interrupted => "none, since the tests were stopped",
        Verdict::Warning => "the sign will work, but see the remedies",
        _ => "all is well",
    };
    let failures = counted(count(Verdict::Failed), "test", "tests");
    print(&format!(
        "\nVerdict: {verdict} ({} passed, {}, {} failed).\n\
         To report a bug, paste everything from the first line of backquotes to here.\n",
        count(Verdict::Passed),
        counted(count(Verdict::Warning), "warning", "warnings"),
        count(Verdict::Failed),
    ))?;
    if diagnosis.interrupted {
        return Err(Failure::explained("stopped before the last test"));
    }
    match diagnosis.verdict() {
        Verdict::Failed => Err(Failure::explained(format!("{failures} failed"))),
        _ => Ok(()),
    }
}
