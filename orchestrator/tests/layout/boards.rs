//! Every family's keys and checks, and a layout's own boards.

use std::time::Duration;

use tilesign_orchestrator::canvas::{Depth, Size};
use tilesign_orchestrator::chip::{Board, Wiring};
use tilesign_orchestrator::layout::{BusReport, Report};

use crate::{BUS, accepted, assert_refused, grid, tile};

const FAST: &str = "clock_hz = 400_000\n";
const SPI: &str = "[bus.main]\ndevice = '/dev/spidev0.0'\n";

fn one(board: &str, keys: &str) -> String {
    tile(keys).replace("xmega-16x8", board)
}

fn row(board: &str, columns: usize, keys: &str) -> String {
    grid(&format!("columns = {columns}; rows = 1; {keys}")).replace("xmega-16x8", board)
}

fn pcas(count: usize) -> String {
    row("pca9622-8x8", count, "first_address = 0x50")
}

/// `[board.mine]`, with a line for each `;`, and a tile of it.
fn own(keys: &str) -> String {
    let address = if keys.contains("1306") { 0x3C } else { 0x74 };
    let tile = one("MINE", &format!("address = {address}"));
    format!("{BUS}[board.mine]\n{}\n{tile}", keys.replace("; ", "\n"))
}

fn board_of(parts: &[&str]) -> Board {
    (*accepted(parts).tiles[0].board).clone()
}

fn bus_of(parts: &[&str]) -> BusReport {
    Report::of(&accepted(parts)).buses.remove(0)
}

fn single(outputs: &[u8]) -> Wiring {
    Wiring::Single(outputs.iter().copied().map(Some).collect())
}

/// Asserts that there is a warning for each of `words`, and no other.
#[track_caller]
fn assert_warned(parts: &[&str], words: &[&str]) {
    let warnings = accepted(parts).warnings;
    assert_eq!(warnings.len(), words.len(), "{warnings:?}");
    for (warning, word) in warnings.iter().zip(words) {
        assert!(warning.message.contains(word), "{warning:?}");
    }
}

#[test]
fn each_family_has_its_addresses_and_top_clock() {
    for (board, address, remedy) in [
        ("adafruit-8x8", "0x6f", "0x70 to 0x77"),
        ("scroll-hat-mini", "0x73", "0x74 to 0x77"),
        ("sh1106-128x64", "0x3e", "0x3c to 0x3d"),
        ("pca9622-8x8", "0x70", "0x08 to 0x6f or 0x71 to 0x77"),
    ] {
        let tile = one(board, &format!("address = {address}"));
        assert_refused(&[BUS, &tile], &[address, remedy]);
    }
    let backpack = one("sparkfun-rgb-8x8", "position = 0");
    assert_warned(
        &[SPI, "clock_hz = 8_000_000\n", &backpack],
        &["faster than"],
    );
}

#[test]
fn a_strip_runs_through_its_matrix_as_told() {
    for (keys, outputs) in [
        ("", [0, 1, 2, 3, 4, 5]),
        ("serpentine = true", [0, 1, 2, 5, 4, 3]),
        ("order = 'columns'", [0, 2, 4, 1, 3, 5]),
        ("order = 'columns'; serpentine = true", [0, 3, 4, 1, 2, 5]),
    ] {
        let keys = format!("size = [3, 2]; {keys}");
        let tile = one("neopixel-i2c", &format!("address = 0x40; {keys}"));
        let own = own(&format!("chip = 'neopixel-i2c'; {keys}"));
        for board in [board_of(&[BUS, &tile]), board_of(&[&own])] {
            assert_eq!(
                (board.size, board.wiring),
                (Size::new(3, 2), single(&outputs))
            );
        }
    }
    let large = one("neopixel-i2c", "address = 0x40; size = [17, 5]");
    assert_refused(&[BUS, &large], &["85 LEDs", "84"]);
    assert_refused(
        &[BUS, &tile("address = 8; size = [8, 8]")],
        &["always 16x8"],
    );
}

#[test]
fn an_own_board_is_wired_plainly_by_sums_or_led_by_led() {
    let wiring =
        |keys| board_of(&[&own(&format!("chip = 'HT16K33'; size = [2, 2]; {keys}"))]).wiring;
    assert_eq!(wiring(""), single(&[0, 1, 16, 17]));
    let sums = "leds = { columns = [16, 0], rows = [3, 4] }";
    assert_eq!(wiring(sums), single(&[19, 3, 20, 4]));
    let listed = Wiring::Single(vec![Some(9), None, Some(0), Some(127)]);
    assert_eq!(wiring("leds = [[9, '-'], [0, 127]]"), listed);

    let two = own("chip = 'ht16k33'; size = [1, 1]; red = [[0]]; green = [[8]]");
    assert_eq!(board_of(&[&two]).depth, Depth::RedGreen);
    let panel = Wiring::Panel {
        first_column: 28,
        interleaved: true,
    };
    assert_eq!(
        board_of(&[&own("chip = 'ssd1306'; size = [72, 40]")]).wiring,
        panel
    );
}

#[test]
fn a_mistake_in_a_custom_board_is_reported_once() {
    let small = |keys| own(&format!("chip = 'ht16k33'; size = [2, 1]; {keys}"));
    for (layout, words) in [
        (
            own("chip = 'ht16k3'; size = [1, 1]; leds = [[0]]"),
            "\"ht16k33\"?",
        ),
        (own("chip = 'ht16k33'; size = [8, 16]"), "drives 16x8"),
        (own("chip = 'ssd1306'; size = [128, 8]"), "16 to 64 rows"),
        (
            own("chip = 'ssd1306'; size = [96, 16]; first_column = 33"),
            "0 to 32",
        ),
        (small("leds = [[0, 128]]"), "no output 128"),
        (small("leds = [[5, 5]]"), "5 is used twice"),
        (small("leds = [[0]]"), "2 columns, but this lists 1"),
        (small("leds = [['-', '-']]"), "no LEDs"),
        (small("red = [[0, 1]]; green = [[1, 2]]"), "1 is used twice"),
        (small("red = [[0, 1]]"), "no \"green\""),
        (small("first_column = 2"), "unknown key"),
        (small("[board.Adafruit-8x8]"), "already"),
    ] {
        assert_refused(&[&layout], &[words]);
    }
}

#[test]
fn the_worst_case_current_counts_every_led_and_primary() {
    let current = |tile: &str| bus_of(&[BUS, tile]).worst_case_ma;
    assert_eq!(current(&tile("address = 8")), 16 * 10);
    assert_eq!(current(&tile("address = 8; led_ma = 0.5")), 64);
    assert_eq!(current(&one("neopixel-i2c", "address = 8")), 16 * 3 * 20);
    let bicolors = row(
        "adafruit-bicolor-8x8",
        2,
        "first_address = 0x70; led_ma = 1",
    );
    assert_eq!(current(&bicolors), 2 * 128);
}

#[test]
fn full_frames_are_budgeted_by_their_wire_bytes_and_pauses() {
    for (board, address, writes, bytes) in [
        ("adafruit-16x8", 0x70, 1, 18),
        ("adafruit-16x9", 0x74, 4, 155),
        ("ssd1306-128x64", 0x3C, 2, 1034),
        ("sh1106-128x64", 0x3C, 16, 1080),
    ] {
        let bus = bus_of(&[BUS, &one(board, &format!("address = {address}"))]);
        assert_eq!(bus.full_frame_clocks, 9 * bytes + 2 * writes, "{board}");
    }
    let backpacks = row("sparkfun-rgb-8x8", 2, "");
    // At 1 MHz a byte takes 8 us.
    for (key, gap_us) in [("", 64), ("byte_gap_us = 16\n", 16)] {
        let layout = accepted(&[SPI, key, &backpacks]);
        assert_eq!(layout.buses[0].byte_gap, Duration::from_micros(gap_us));
        let frame_us = Report::of(&layout).buses[0].full_frame_ms * 1000.0;
        assert!((frame_us - (192 * (8 + gap_us) + 400) as f64).abs() < 1.0);
    }
}

#[test]
fn the_scan_rate_is_the_highest_up_to_100_hz_that_leaves_room() {
    let rate = |parts: &[&str]| bus_of(&[BUS, FAST, &parts.concat()]).scan_hz.unwrap();
    assert_eq!(rate(&[&pcas(3)]), 100);
    assert_eq!(rate(&["scan_hz = 200\n", &pcas(1)]), 200);
    let neighbour = tile("address = 8; at = [0, 8]");
    let mux = "first_address = 0x50; mux = { address = 0x71, channels = [0, 1, 2, 3, 4, 5] }";
    let apart = row("pca9622-8x8", 6, mux);
    let six = [
        rate(&[&pcas(6)]),
        rate(&[&pcas(6), &neighbour]),
        rate(&[&apart]),
    ];
    assert!(six.is_sorted_by(|a, b| a > b) && six[2] >= 50, "{six:?}");
    // 14 bytes a row are 26 % of 400 kHz at 100 Hz.
    let load = bus_of(&[BUS, FAST, &pcas(1)]).scan_load.unwrap();
    assert!((load - 0.256).abs() < 0.001);
}

#[test]
fn a_bus_that_cannot_carry_its_scanned_boards_is_named() {
    assert_warned(&[BUS, FAST, &pcas(6)], &[]);
    assert_warned(&[BUS, FAST, &pcas(8)], &["flickers"]);
    assert_refused(
        &[BUS, "scan_hz = 100\n", &pcas(1)],
        &["at 100 kHz", "only 54 Hz"],
    );
    assert_warned(&[BUS, "scan_hz = 50\n", &tile("address = 8")], &["no tile"]);
}

#[test]
fn whatever_is_at_a_pca9622s_all_call_address_is_warned_of() {
    let backpack = |keys| one("adafruit-8x8", &format!("at = [0, 8]; {keys}"));
    let at_70 = backpack("address = 0x70");
    assert_warned(&[BUS, FAST, &pcas(1), &at_70], &["main/0x70"]);
    let behind_70 = backpack("address = 0x71; mux = { address = 0x70, channel = 0 }");
    assert_warned(&[BUS, FAST, &pcas(1), &behind_70], &["a mux is at 0x70"]);
    let apart = one(
        "pca9622-8x8",
        "address = 8; mux = { address = 0x71, channel = 0 }",
    );
    assert_warned(&[BUS, FAST, &apart, &at_70], &[]);
}

#[test]
fn a_neopixel_board_is_warned_of_where_it_has_neighbours() {
    let strip = |keys| {
        one(
            "neopixel-i2c",
            &format!("address = 0x40; at = [0, 8]; {keys}"),
        )
    };
    let apart = strip("mux = { address = 0x71, channel = 0 }");
    let other = tile("address = 8");
    assert_warned(&[BUS, &strip(""), &other], &["stretches the clock"]);
    assert_warned(&[BUS, &apart, &other], &[]);
    assert_warned(&[BUS, FAST, &apart, &pcas(1)], &["will flicker"]);
}

#[test]
fn a_chain_is_of_one_family_whole_and_alone_on_its_controller() {
    let first = one("max7219-fc16", "position = 0");
    let next = |board, position| one(board, &format!("position = {position}; at = [8, 0]"));
    assert_warned(&[SPI, &first, &next("max7219-generic", 1)], &[]);
    assert_refused(&[SPI, &first, &next("sparkfun-rgb-8x8", 1)], &["mixes"]);
    assert_refused(
        &[SPI, &first, &next("max7219-fc16", 2)],
        &["no tile at position 1"],
    );

    let second = [SPI, &next("max7219-fc16", 0)]
        .concat()
        .replace("main", "other");
    let on = |device| second.replace("0.0", device);
    assert_warned(&[SPI, &first, &on("0.1")], &["share an SPI controller"]);
    assert_warned(&[SPI, &first, &on("1.0")], &[]);
}
