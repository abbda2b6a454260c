//! Strips, chains, a layout's own boards, and all kinds on one sign.
//!
//! Where the simulator takes its wiring from the layout, these tests look into the registers.

use std::path::Path;

use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
use tilesign_orchestrator::command::Setting;
use tilesign_orchestrator::status::TileState;
use tilesign_orchestrator::units::Brightness;
use tilesign_simulator::Fault;

use super::pictures::assert_every_pixel_is_in_place;
use super::{CHAIN, NEOPIXEL, Shades, plain, random_picture, show, started, test_board};
use crate::rig::Rig;

fn show_one(rig: &mut Rig, (x, y): (u16, u16), pixel: Pixel) {
    let mut picture = Canvas::new(rig.size);
    picture.set(Point::new(x, y), pixel);
    show(rig, picture);
}

/// Those of a tile's `registers` that are not zero, with their values.
fn nonzero(rig: &Rig, tile: &str, registers: impl IntoIterator<Item = u8>) -> Vec<(u8, u16)> {
    let entry = |register| Some((register, rig.register(tile, register)?));
    let entries = registers.into_iter().filter_map(entry);
    entries.filter(|&(_, value)| value != 0).collect()
}

#[test]
fn a_neopixel_strip_runs_through_its_matrix_as_the_layout_says() {
    let paths = [
        ("size = [84, 1]", (83, 0), 83),
        ("size = [12, 7]", (1, 1), 13),
        ("size = [12, 7]\nserpentine = true", (1, 1), 22),
        ("size = [12, 7]\norder = 'columns'", (1, 2), 9),
        (
            "size = [12, 7]\norder = 'columns'\nserpentine = true",
            (1, 2),
            11,
        ),
    ];
    for (keys, point, led) in paths {
        let mut rig = started(&NEOPIXEL.source(keys));
        assert_every_pixel_is_in_place(&mut rig);
        show_one(&mut rig, point, Pixel::rgb(255, 0, 0));
        // Green comes first.
        assert_eq!(nonzero(&rig, "t", 4..=255), [(5 + 3 * led, 255)], "{keys}");
    }
}

#[test]
fn eighty_four_neopixels_survive_every_way_in_and_out_of_the_global_colour() {
    let mut rig = started(&NEOPIXEL.source("size = [84, 1]"));
    for colour in 0..8 {
        let [r, g, b] = [1, 2, 4].map(|bit| if colour & bit == 0 { 0 } else { 255 });
        let plain = plain(rig.size, Pixel::rgb(r, g, b));
        let mut ends = plain.clone();
        for x in [0, 83] {
            ends.set(Point::new(x, 0), Pixel::rgb(!r, !g, !b));
        }
        for picture in [&plain, &ends, &random_picture(rig.size, 2), &ends, &plain] {
            show(&mut rig, picture.clone());
            assert_eq!(&rig.view("t").picture, picture);
        }
    }
    rig.hold(random_picture(rig.size, 3));
    rig.inject("t", Fault::Reset);
    rig.run(2000);
    rig.assert_shows_held();
}

#[test]
fn neighbours_respect_a_neopixel_boards_quiet_time() {
    let mut rig = started(&NEOPIXEL.source(
        "size = [84, 1]\n\
         [[tile]]\nboard = 'neopixel-i2c'\nbus = 'main'\naddress = 0x41\nat = [84, 0]\n\
         [[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x10\nat = [0, 1]\n\
         [[tile]]\nboard = 'pca9622-8x8'\nbus = 'main'\naddress = 0x50\nat = [16, 1]",
    ));
    // The rig fails on any violation.
    for seed in 0..100 {
        rig.hold(random_picture(rig.size, seed));
        rig.run(20);
    }
}

#[test]
fn position_0_of_a_chain_is_sent_last() {
    for (board, bytes_each) in [("max7219-fc16", 2), ("sparkfun-rgb-8x8", 96)] {
        let mut rig = started(&format!(
            "{CHAIN}[[grid]]\nboard = '{board}'\nbus = 'main'\ncolumns = 3\nrows = 2\nserpentine = true"
        ));
        assert_every_pixel_is_in_place(&mut rig);
        for (point, position) in [((0, 0), 0), ((16, 0), 2), ((16, 8), 3), ((0, 8), 5)] {
            let size = rig.size;
            show(&mut rig, Canvas::new(size));
            rig.wall.log_transfers(true);
            show_one(&mut rig, point, Pixel::WHITE);
            // The top left LED: bit 0 of register 8, or the first pixel of the last row sent.
            let has_led = |part: &[u8]| part == [8, 1] || part.get(84) == Some(&0xFF);
            let transfers = rig.wall.take_transfers("main").unwrap();
            let found = transfers.iter().find_map(|transfer| {
                assert_eq!(transfer.written.len(), 6 * bytes_each);
                transfer.written.rchunks(bytes_each).position(has_led)
            });
            assert_eq!(found, Some(position), "{board}");
        }
    }
}

#[test]
fn one_board_of_a_chain_is_mended_after_a_reset() {
    for board in ["max7219-generic", "sparkfun-rgb-8x8"] {
        let mut rig = started(&format!(
            "{CHAIN}[[grid]]\nname = 't'\nboard = '{board}'\nbus = 'main'\ncolumns = 4\nrows = 1"
        ));
        rig.inject("t-2", Fault::Reset);
        rig.run(5000);
        rig.assert_shows_held();
    }
}

fn own_board(address: Option<u8>, description: &str) -> Rig {
    println!("{description}");
    let tile = test_board("mine", (0, 0), address, Shades::Mono);
    started(&tile.source(&format!("[board.mine]\n{description}")))
}

#[test]
fn a_board_of_ones_own_lights_the_outputs_that_it_names() {
    let boards = [
        (
            Some(0x70),
            "chip = 'ht16k33'\nsize = [3, 2]\nleds = { columns = [9, 4, 0], rows = [32, 16] }",
            0x00..=0x0F,
            (0x03, 0b10),
        ),
        (
            Some(0x74),
            "chip = 'is31fl3731'\nsize = [2, 2]\nleds = [[7, 0], [143, 20]]",
            0x24..=0xB3,
            (0xB3, 255),
        ),
        (
            Some(0x40),
            "chip = 'neopixel-i2c'\nsize = [1, 2]\nleds = [[3], [1]]",
            0x07..=0x07,
            (0x07, 255),
        ),
        (
            None,
            "chip = 'max7219'\nsize = [5, 7]",
            0x01..=0x08,
            (0x02, 0b1),
        ),
    ];
    for (address, description, registers, lit) in boards {
        let mut rig = own_board(address, description);
        assert_every_pixel_is_in_place(&mut rig);
        show_one(&mut rig, (0, 1), Pixel::WHITE);
        assert_eq!(nonzero(&rig, "t", registers), [lit]);
    }
}

#[test]
fn every_chip_drives_a_board_of_another_size() {
    let boards = [
        (
            Some(0x10),
            "chip = 'xmega'\nsize = [2, 2]\nleds = [[127, 5], [16, 0]]",
        ),
        (Some(0x3C), "chip = 'ssd1306'\nsize = [72, 40]"),
        (
            Some(0x3C),
            "chip = 'ssd1306'\nsize = [96, 16]\nfirst_column = 0",
        ),
        (
            Some(0x3C),
            "chip = 'sh1106'\nsize = [132, 27]\ninterleaved = true",
        ),
        (Some(0x50), "chip = 'pca9622'\nsize = [5, 3]"),
        (None, "chip = 'sparkfun-rgb'\nsize = [3, 5]"),
    ];
    for (address, description) in boards {
        assert_every_pixel_is_in_place(&mut own_board(address, description));
    }
}

#[test]
fn a_board_with_holes_and_one_with_two_colours_can_be_described() {
    let mut rig = own_board(
        Some(0x74),
        "chip = 'is31fl3731'\nsize = [3, 2]\nleds = [['-', 1, '-'], [16, 17, 18]]",
    );
    let size = rig.size;
    show(&mut rig, plain(size, Pixel::WHITE));
    assert_eq!(rig.leds(), ".#.\n###\n");

    let mut rig = own_board(
        Some(0x70),
        "chip = 'ht16k33'\nsize = [2, 1]\nred = [[0, 1]]\ngreen = [[24, 25]]",
    );
    show_one(&mut rig, (1, 0), Pixel::rgb(255, 0, 0));
    assert_eq!(nonzero(&rig, "t", 0..16), [(0, 0b10)]);
    show_one(&mut rig, (0, 0), Pixel::rgb(0, 255, 0));
    assert_eq!(nonzero(&rig, "t", 0..16), [(3, 0b01)]);
}

#[test]
fn the_mixed_example_shows_one_picture_and_survives_a_reset_of_every_board() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../layouts/mixed.toml");
    let mut rig = started(&std::fs::read_to_string(file).unwrap());
    let assert_right = |rig: &Rig| {
        let mut expected = Canvas::new(rig.size);
        for tile in rig.status().tiles {
            assert_eq!(tile.state, TileState::Online, "{}", tile.name);
            for point in tile.area.size.points() {
                let point = point.offset_by(tile.area.origin);
                expected.set(point, rig.held().get(point));
            }
        }
        let (leds, expected) = (rig.leds(), expected.to_ascii());
        assert!(
            leds == expected,
            "the LEDs show\n{leds}instead of\n{expected}"
        );
    };
    rig.set(Setting::Brightness(Brightness::FULL));
    for seed in 0..50 {
        rig.hold(random_picture(rig.size, seed));
        rig.run(20);
    }
    rig.run(500);
    assert_right(&rig);

    for tile in rig.status().tiles {
        rig.inject(&tile.name, Fault::Reset);
    }
    rig.run(5000);
    assert_right(&rig);
}
