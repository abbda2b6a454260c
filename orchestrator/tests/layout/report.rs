//! The figures and warnings behind `check`.

use serde_json::json;
use tilesign_orchestrator::layout::{LayoutProblem, Report};

use crate::{BUS, accepted, grid, render, tile};

fn row(clock_hz: u32, tiles: usize, keys: &str) -> Report {
    let grid = grid(&format!(
        "columns = {tiles}; rows = 1; first_address = 0x10; {keys}"
    ));
    Report::of(&accepted(&[
        BUS,
        &format!("clock_hz = {clock_hz}\n"),
        &grid,
    ]))
}

#[test]
fn the_report_keeps_its_json_shape() {
    let keys = "name = 'door'; address = 0x21; mux = { address = 0x70, channel = 3 }; \
                at = [4, 0]; rotate = 90";
    let report = Report::of(&accepted(&[BUS, &tile(keys)]));
    let mux = json!({ "address": 0x70, "channel": 3 });
    assert_eq!(
        serde_json::to_value(report).unwrap(),
        json!({
            "canvas": { "width": 12, "height": 16 },
            "tiles": [{
                "name": "door", "board": "xmega-16x8", "bus": "main", "route": "0x70.3/0x21",
                "address": 0x21, "mux": mux, "pullups": [0, 5],
                "area": { "x": 4, "y": 0, "width": 8, "height": 16 },
                "rotate": 90, "mirror": false, "base_protocol": false,
            }],
            "buses": [{
                "name": "main", "device": "/dev/i2c-1", "clock_hz": 100_000, "tiles": 1,
                "segments": [{ "mux": mux, "tiles": 1 }], "group_address": 8,
                "full_frame_clocks": 308, "full_frame_ms": 3.08, "fps": 60.0,
                "worst_case_ma": 160,
            }],
            "warnings": [],
        })
    );
}

#[test]
fn frame_rates_follow_from_308_clocks_a_chip() {
    for (clock_hz, tiles, fps) in [
        (100_000, 12, 27.0),
        (100_000, 24, 13.5),
        (400_000, 48, 27.0),
    ] {
        let bus = &row(clock_hz, tiles, "").buses[0];
        assert!((bus.fps - fps).abs() < 0.1, "{bus:?}");
    }
}

#[test]
fn each_write_to_a_mux_costs_20_clocks() {
    let extra = |mux| row(400_000, 4, &format!("mux = {mux}")).buses[0].full_frame_clocks - 4 * 308;
    assert_eq!(extra("{ address = 0x70, channel = 0 }"), 0);
    assert_eq!(extra("{ address = 0x70, channels = [0, 1, 2, 3] }"), 4 * 20);
    let two = "[{ address = 0x70, channel = 0 }, { address = 0x71, channel = 0 }]";
    assert_eq!(extra(two), (2 + 2) * 20);
}

#[test]
fn a_segment_carries_12_chips_at_400_khz_and_32_at_100() {
    let warnings = |clock_hz, tiles| row(clock_hz, tiles, "").warnings.len();
    assert_eq!([warnings(400_000, 12), warnings(400_000, 13)], [0, 1]);
    assert_eq!([warnings(100_000, 32), warnings(100_000, 33)], [0, 1]);
    assert_eq!(warnings(1_000_000, 1), 1);
}

#[test]
fn warnings_point_at_their_lines() {
    let layout = accepted(&[
        BUS,
        "clock_hz = 400_000\n",
        "[bus.spare]\ndevice = '/dev/i2c-3'\n",
        "[bus.fast]\ndevice = '/dev/i2c-4'\nclock_hz = 3_400_000\ngroup_address = 9\n",
        &grid(
            "columns = 12; rows = 2; first_address = 0x10; mux = { address = 0x70, channels = [0, 1] }",
        ),
        &tile("address = 0x30; at = [0, 16]"),
        &tile("address = 0x30; at = [16, 16]; protocol = 'base'").replace("main", "fast"),
    ]);
    let show = |warning: &LayoutProblem| render(warning);
    insta::assert_snapshot!(layout.warnings.iter().map(show).collect::<String>());
}
