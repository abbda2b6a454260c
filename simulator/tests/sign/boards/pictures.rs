//! Position, colour and orientation.

use std::collections::BTreeSet;

use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel, Point, Size};
use tilesign_orchestrator::chip::Board;

use super::{Shades, every_board, linear, plain, seen, show, started};
use crate::rig::Rig;

#[test]
fn these_tests_know_every_built_in_board() {
    let tested = every_board().map(|test_board| test_board.board.to_owned());
    let tested: BTreeSet<_> = tested.chain(["xmega-16x8".into()]).collect();
    let built_in = Board::built_in().into_iter().map(|board| board.name);
    assert_eq!(tested, built_in.collect());
}

/// Each pixel spells out its own number in binary, a picture a bit, so no two can change places.
pub(super) fn assert_every_pixel_is_in_place(rig: &mut Rig) {
    let mut picture = Canvas::new(rig.size);
    for bit in 0..=rig.size.area().ilog2() {
        for (number, pixel) in (1..).zip(picture.pixels_mut()) {
            *pixel = [Pixel::BLACK, Pixel::WHITE][number >> bit & 1];
        }
        show(rig, picture.clone());
        rig.assert_shows_held();
    }
}

#[test]
fn every_pixel_is_in_its_place() {
    for test_board in every_board() {
        let mut rig = test_board.rig();
        assert_eq!(rig.size, Size::new(test_board.size.0, test_board.size.1));
        assert_every_pixel_is_in_place(&mut rig);
    }
}

#[test]
fn small_changes_land_where_they_belong() {
    let mut rng = Rng::with_seed(2);
    for test_board in every_board() {
        let mut rig = test_board.rig();
        let (width, height) = test_board.size;
        for changes in (1..=5).cycle().take(30) {
            let mut picture = rig.held().clone();
            for _ in 0..changes {
                let point = Point::new(rng.u16(..width), rng.u16(..height));
                picture.set(point, Pixel::grey(!picture.get(point).level()));
            }
            show(&mut rig, picture);
            rig.assert_shows_held();
        }
    }
}

#[test]
fn a_tile_looks_upright_however_it_is_mounted() {
    // Which corner of the canvas the board's own top left LED shows: (right, bottom).
    let mountings = [
        (false, 90, (1, 0)),
        (false, 180, (1, 1)),
        (false, 270, (0, 1)),
        (true, 0, (1, 0)),
        (true, 90, (1, 1)),
        (true, 180, (0, 1)),
        (true, 270, (0, 0)),
    ];
    for test_board in every_board() {
        for (mirror, rotate, (right, bottom)) in mountings {
            println!("{}, mirror {mirror}, rotate {rotate}", test_board.board);
            let mut rig =
                started(&test_board.source(&format!("mirror = {mirror}\nrotate = {rotate}")));
            rig.assert_shows_held();

            let mut corner = Canvas::new(rig.size);
            let Size { width, height } = rig.size;
            corner.set(
                Point::new(right * (width - 1), bottom * (height - 1)),
                Pixel::WHITE,
            );
            show(&mut rig, corner);
            assert!(rig.view("t").picture.to_ascii().starts_with('#'));
        }
    }
}

fn channels(pixel: Pixel) -> [u8; 3] {
    [pixel.r, pixel.g, pixel.b]
}

#[test]
fn primaries_keep_their_colour_where_they_can_and_stay_lit_everywhere() {
    let [red, green, blue, yellow] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0]];
    let white = [255; 3];
    for test_board in every_board() {
        let mut rig = test_board.rig();
        let expected = match test_board.shades {
            Shades::Mono | Shades::Grey => [white; 5],
            Shades::RedGreen => [red, green, green, yellow, yellow],
            Shades::Rgb444 | Shades::Rgb888 => [red, green, blue, yellow, white],
        };
        for ([r, g, b], expected) in [red, green, blue, yellow, white].into_iter().zip(expected) {
            // Once with a black pixel, so that a board cannot get by with its global colour.
            for first in [Pixel::BLACK, Pixel::rgb(r, g, b)] {
                let mut picture = plain(rig.size, Pixel::rgb(r, g, b));
                picture.set(Point::default(), first);
                show(&mut rig, picture);
                let shown = seen(&rig);
                let mut others = shown.pixels()[1..].iter();
                assert!(
                    others.all(|&pixel| channels(pixel) == expected),
                    "{r} {g} {b}"
                );
                assert_eq!(shown.pixels()[0].level(), first.level());
            }
        }
    }
}

#[test]
fn every_shade_is_within_a_step_of_the_canvas() {
    let mut rng = Rng::with_seed(3);
    for test_board in
        every_board().filter(|each| !matches!(each.shades, Shades::Mono | Shades::RedGreen))
    {
        let mut rig = test_board.rig();
        let mut picture = Canvas::new(rig.size);
        for _ in 0..16 {
            let colour = || Pixel::rgb(rng.u8(..), rng.u8(..), rng.u8(..));
            picture.pixels_mut().fill_with(colour);
            show(&mut rig, picture.clone());
            for (&asked, &shown) in picture.pixels().iter().zip(seen(&rig).pixels()) {
                let asked = match test_board.shades {
                    Shades::Grey => Pixel::grey(asked.level()),
                    _ => asked,
                };
                for (asked, shown) in channels(asked).into_iter().zip(channels(shown)) {
                    // The backpack's sixteen levels go without gamma. A step of the picture's own
                    // rounding comes on top.
                    let (light, step) = match test_board.shades {
                        Shades::Rgb444 => (f64::from(asked) / 255.0, 1.0 / 30.0),
                        _ => (linear(asked), 1.0 / 255.0),
                    };
                    let error = (linear(shown) - light).abs();
                    assert!(error <= step + 1.0 / 255.0, "{asked} looks like {shown}");
                }
            }
        }
    }
}
