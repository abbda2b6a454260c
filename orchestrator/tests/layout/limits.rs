//! The largest layouts, and what lies beyond.

use std::fmt::Write;

use tilesign_orchestrator::layout::Layout;

use crate::{BUS, accepted, assert_refused, grid, refused, render, tile};

/// 8192 tiles, each written out: 16 buses of 8 channels of 64.
fn largest_wall() -> String {
    let mut source = String::new();
    for bus in 0..16 {
        writeln!(source, "[bus.b{bus}]\ndevice = '/dev/i2c-{bus}'").unwrap();
    }
    for index in 0..8192 {
        let (column, row) = (index % 64, index / 64);
        let keys = format!(
            "address = {}; mux = {{ address = 0x70, channel = {} }}; at = [{}, {}]",
            0x10 + column,
            row % 8,
            column * 16,
            row * 8
        );
        source += &tile(&keys).replace("main", &format!("b{}", row / 8));
    }
    source
}

#[test]
fn the_most_tiles_are_accepted_and_one_more_is_not() {
    let wall = largest_wall();
    assert_eq!(accepted(&[&wall]).canvas.to_string(), "1024x1024");
    let error = refused(&[
        &wall,
        BUS.replace("-1", "-99").as_str(),
        &tile("address = 8"),
    ]);
    assert!(
        error.one_line().contains("8193 tiles"),
        "{}",
        error.one_line()
    );
}

#[test]
fn a_few_lines_cannot_ask_for_a_huge_wall() {
    let huge = grid("columns = 8192; rows = 8192; first_address = 8");
    assert_refused(&[BUS, &huge], &["67108864 tiles", "8192"]);
    let wide = grid("columns = 9; rows = 1; first_address = 8; gap = 16384");
    assert_refused(&[BUS, &wide], &["16384"]);
    for at in ["[16380, 0]", "[4000, 4000]"] {
        assert_refused(
            &[BUS, &tile(&format!("address = 8; at = {at}"))],
            &["too large"],
        );
    }
    let canvas = "[canvas]\nwidth = 2049\nheight = 2048\n";
    assert_refused(
        &[canvas, BUS, &tile("address = 8")],
        &["2049x2048", "4194304"],
    );
}

#[test]
fn too_many_buses() {
    let buses: Vec<_> = (0..129)
        .map(|n| format!("bus.b{n}.device = '/dev/i2c-{n}'\n"))
        .collect();
    assert_refused(&[&buses.concat()], &["129 buses", "128"]);
}

#[test]
fn an_endless_file_is_not_read_to_its_end() {
    let line = Layout::load("/dev/zero").unwrap_err().one_line();
    assert!(line.contains("larger than 2 MiB"), "{line}");
    assert_refused(&[&"#".repeat((2 << 20) + 1)], &["larger than 2 MiB"]);
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    for source in [
        format!("a = {}", "[".repeat(60_000)),
        format!("a = {}", "{a=".repeat(60_000)),
        format!("{}a = 1", "a.".repeat(60_000)),
    ] {
        assert_refused(&[&source], &["not valid TOML"]);
    }
}

#[test]
fn a_heap_of_tiny_tables_is_refused_before_it_is_parsed() {
    let source = format!("tile = [{}]", "{a=1},".repeat(70_000));
    assert_refused(&[&source], &["more than 65536"]);
}

#[test]
fn a_flood_of_errors_on_one_long_line_makes_a_short_report() {
    let error = refused(&[BUS, &tile(&format!("pullups = [{}]", "9, ".repeat(30_000)))]);
    assert_eq!(
        error.to_string(),
        "sign.toml has 30000 errors, of which 50 are listed"
    );
    assert!(render(&error).len() < 50_000);
}
