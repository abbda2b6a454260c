//! Layouts, read through the public interface.

#![cfg(test)]

mod boards;
mod encodings;
mod errors;
mod examples;
mod garbage;
mod grids;
mod hosts;
mod keys;
mod limits;
mod network;
mod report;

use std::path::Path;

use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme};
use proptest::test_runner::{Config, RngSeed};
use tilesign_orchestrator::layout::{Layout, LayoutError};

/// Two lines.
const BUS: &str = "[bus.main]\ndevice = \"/dev/i2c-1\"\n";

/// A `[[tile]]` on [`BUS`]: three lines, then `keys` with a line for each `;`.
fn tile(keys: &str) -> String {
    entry("tile", keys)
}

/// Likewise a `[[grid]]`.
fn grid(keys: &str) -> String {
    entry("grid", keys)
}

fn entry(kind: &str, keys: &str) -> String {
    let keys = keys.replace("; ", "\n");
    format!("[[{kind}]]\nboard = \"xmega-16x8\"\nbus = \"main\"\n{keys}\n")
}

fn parse(source: &str) -> Result<Layout, LayoutError> {
    Layout::parse(source, Path::new("sign.toml"))
}

#[track_caller]
fn accepted(parts: &[&str]) -> Layout {
    parse(&parts.concat()).unwrap_or_else(|error| panic!("{}", render(&error)))
}

#[track_caller]
fn refused(parts: &[&str]) -> LayoutError {
    parse(&parts.concat()).map(drop).unwrap_err()
}

/// Asserts that the layout has just one problem, whose log line holds all of `words`.
#[track_caller]
fn assert_refused(parts: &[&str], words: &[&str]) {
    let error = refused(parts);
    assert_eq!(error.problems().len(), 1, "{}", render(&error));
    let line = error.one_line();
    for word in words {
        assert!(line.contains(word), "no {word:?} in: {line}");
    }
}

fn names(layout: &Layout) -> Vec<&str> {
    layout.tiles.iter().map(|tile| &*tile.name).collect()
}

fn render(diagnostic: &dyn Diagnostic) -> String {
    let mut text = String::new();
    GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor())
        .with_width(100)
        .render_report(&mut text, diagnostic)
        .unwrap();
    text
}

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x39),
        failure_persistence: None,
        ..Config::default()
    }
}
