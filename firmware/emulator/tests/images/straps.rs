//! The address, from pull-ups on the row pins, in each reference circuit of docs/wiring.md.

use tilesign_emulator::Image;
use tilesign_emulator::i2c::Bus;
use tilesign_emulator::leds::Active::{self, High, Low};
use tilesign_emulator::xmega::{Board, Reset, RowLoad, Xmega};

use crate::rig::{LOADER_START_UP, Rig, START_UP, image_for, ms};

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

/// The loader answers, and the application reads its straps with the same code.
fn answers_at(image: &Image, board: Board, address: u8) -> bool {
    let mut bus = Bus::new(400_000, vec![Xmega::new(image, board).unwrap()]);
    bus.wait(LOADER_START_UP).unwrap();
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

/// The most light that a chip which has never seen the dark can bear, in uA for each LED.
fn photocurrent_limit_ua(board: &Board) -> f64 {
    let image = image_for(board);
    let (mut right, mut wrong) = (0.0, 40.0_f64);
    while wrong - right > 0.005 {
        let middle = wrong.midpoint(right);
        let mut chip = Xmega::new(&image, board.clone()).unwrap();
        chip.set_photocurrent([middle * 1e-6; 8]);
        let mut bus = Bus::new(400_000, vec![chip]);
        bus.wait(LOADER_START_UP).unwrap();
        match bus.write(0x21, &[]) {
            Ok(()) => right = middle,
            Err(_) => wrong = middle,
        }
    }
    right
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_first_start_in_daylight_has_the_limits_that_the_page_states() {
    let [a, b, c, _, d] = reference_circuits();
    for ((name, board), ohms, stated_ua) in [
        (&a, 10e3, 19.0),
        (&a, 47e3, 3.9),
        (&a, 200e3, 0.7),
        (&b, 10e3, 0.2),
        (&b, 200e3, 0.2),
        (&c, 200e3, 39.9),
        (&d, 200e3, 39.9),
    ] {
        let limit = photocurrent_limit_ua(&board.clone().strapped(0x21, ohms));
        println!("figure: circuit {name}, {ohms} ohms: a first start bears {limit:.2} uA an LED");
        assert!((stated_ua..stated_ua * 1.2).contains(&limit), "{limit}");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn after_one_start_in_dim_light_no_daylight_changes_the_address() {
    let typical = (3.3, 27e3, 47e3);
    let corners = [typical, (2.7, 19e3, 210e3), (3.6, 35e3, 9.5e3)];
    // From dim light to five times direct sun, in steps of 12 %.
    let light: Vec<_> = (0..68).map(|step| 0.05e-6 * 1.12_f64.powi(step)).collect();
    for (name, board) in &reference_circuits()[..2] {
        for (supply_volts, pull_ohms, ohms) in corners {
            let board = Board {
                supply_volts,
                pull_ohms,
                ..board.clone()
            };
            let mut rig = Rig::powering_on(400_000, [board.strapped(0x21, ohms)]);
            rig.wait(LOADER_START_UP);
            // Row 7, which senses the light in circuit B, is shaded in the second pattern.
            for shares in [[1.0; 8], [1.0, 1.0, 0.1, 0.5, 1.0, 1.0, 0.8, 0.6]] {
                for amperes in &light {
                    rig.chip().set_photocurrent(shares.map(|s| s * amperes));
                    rig.chip().power_cycle();
                    rig.wait(LOADER_START_UP);
                    let answer = rig.bus.write(0x21, &[]);
                    assert_eq!(answer, Ok(()), "circuit {name}, {ohms} ohms, {amperes} A");
                }
            }
            rig.wait(START_UP);
            rig.write_to(0x21, 0x00, &[0]);
            assert_eq!(rig.chip().eeprom_writes(), 1);
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn new_straps_count_from_the_next_start_in_dim_light() {
    for (name, board) in &reference_circuits()[..2] {
        let mut rig = Rig::of([board.clone().strapped(0x21, 47e3)]);
        rig.chip()
            .set_straps(board.clone().strapped(0x42, 47e3).straps);
        for (amperes, address) in [(20e-6, 0x21), (0.0, 0x42), (20e-6, 0x42)] {
            rig.chip().set_photocurrent([amperes; 8]);
            rig.chip().power_cycle();
            rig.wait(LOADER_START_UP);
            assert_eq!(rig.bus.write(address, &[]), Ok(()), "circuit {name}");
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn an_address_that_a_power_cut_left_half_stored_is_not_used() {
    for cut_ms in 4..14 {
        let mut rig = Rig::powering_on(400_000, [Board::default().strapped(0x21, 47e3)]);
        rig.wait(ms(cut_ms));
        // Enough light to count as bright, but not to hide 47k.
        rig.chip().set_photocurrent([1e-6; 8]);
        rig.chip().power_cycle();
        rig.wait(LOADER_START_UP);
        assert_eq!(rig.bus.write(0x21, &[]), Ok(()), "cut after {cut_ms} ms");
    }
}
