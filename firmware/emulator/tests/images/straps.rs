//! The address, from pull-ups on the row pins, in each reference circuit of docs/wiring.md.

use tilesign_emulator::Image;
use tilesign_emulator::i2c::Bus;
use tilesign_emulator::leds::Active::{self, High, Low};
use tilesign_emulator::xmega::{Board, Reset, RowLoad, Xmega};

use crate::rig::{Rig, START_UP, image_for, ms};

fn circuit(rows: Active, columns: Active, row_load: RowLoad, row_farads: f64) -> Board {
    Board {
        rows,
        columns,
        row_load,
        row_farads,
        ..Board::default()
    }
}

/// A MOSFET's gate is given the most capacitance that the page allows.
fn reference_circuits() -> [(&'static str, Board); 5] {
    [
        ("A", circuit(Low, High, RowLoad::None, 500e-12)),
        ("B", circuit(High, Low, RowLoad::None, 500e-12)),
        ("C, MOSFET", circuit(High, High, RowLoad::None, 5e-9)),
        (
            "C, NPN",
            circuit(High, High, RowLoad::NpnBase(470.0), 100e-12),
        ),
        ("D", circuit(Low, Low, RowLoad::None, 5e-9)),
    ]
}

fn answers_at(image: &Image, board: Board, address: u8) -> bool {
    let mut bus = Bus::new(400_000, vec![Xmega::new(image, board).unwrap()]);
    bus.wait(START_UP).unwrap();
    bus.write(address, &[]).is_ok()
}

fn address_for(pattern: u8) -> u8 {
    if (0x08..=0x77).contains(&pattern) {
        pattern
    } else {
        0x39
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn every_pattern_gives_its_address_from_10k_to_200k_in_every_circuit() {
    for (name, board) in reference_circuits() {
        let image = image_for(&board);
        for ohms in [10e3, 47e3, 200e3] {
            for pattern in 0..0x80 {
                let board = board.clone().strapped(pattern, ohms);
                assert!(
                    answers_at(&image, board, address_for(pattern)),
                    "circuit {name}, {ohms} ohms, pattern {pattern:#04x}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn straps_are_read_at_the_corners_of_supply_and_tolerance() {
    // The datasheet gives only the typical 27k for the pull-down, so this allows it 30 %.
    let corners = [(2.7, 19e3, 210e3), (3.6, 35e3, 9.5e3), (3.6, 35e3, 210e3)];
    for (name, board) in reference_circuits() {
        let image = image_for(&board);
        for (supply_volts, pull_ohms, ohms) in corners {
            for pattern in [0x2A, 0x55] {
                let board = Board {
                    supply_volts,
                    pull_ohms,
                    clock_error: 0.03,
                    ..board.clone()
                };
                assert!(
                    answers_at(&image, board.strapped(pattern, ohms), pattern),
                    "circuit {name}, {supply_volts} V, {pull_ohms} and {ohms} ohms"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn resistors_may_differ_and_one_on_row_7_is_no_part_of_the_address() {
    let straps = [10e3, 0.0, 200e3, 0.0, 22e3, 0.0, 100e3, 10e3];
    let straps = straps.map(|ohms| (ohms > 0.0).then_some(ohms));
    let board = Board {
        straps,
        ..Board::default()
    };
    assert!(answers_at(&image_for(&board), board, 0x55));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_100k_pull_down_does_not_hide_the_weakest_strap() {
    let mut board = circuit(High, High, RowLoad::PullDown(100e3), 1e-9).strapped(0x21, 200e3);
    board.supply_volts = 2.7;
    assert!(answers_at(&image_for(&board), board, 0x21));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_circuits_that_the_page_warns_of_answer_at_the_default_address() {
    for load in [RowLoad::PnpBase(1e3), RowLoad::PullUp(100e3)] {
        let board = circuit(Low, Low, load, 100e-12).strapped(0x21, 47e3);
        assert!(answers_at(&image_for(&board), board, 0x39), "{load:?}");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_strapped_chip_has_one_address_and_keeps_it_through_a_reset_in_mid_scan() {
    for (name, board) in reference_circuits() {
        let mut rig = Rig::of([board.strapped(0x21, 200e3)]);
        rig.write_to(0x21, 0x00, &[0xFFFF; 16]);
        rig.wait(ms(5));
        rig.chip().reset();
        rig.expected_resets.push(Reset::Pin);
        rig.wait(START_UP);
        let answering = (0..0x80).filter(|&address| rig.bus.write(address, &[]).is_ok());
        assert_eq!(answering.collect::<Vec<_>>(), [0x21], "circuit {name}");
    }
}
