//! What the boards show of the bytes that they are sent.

use super::chain::{Chain, FRAME_GAP, SpiTiming, noise, pack};
use super::chip::HarnessCommand;
use super::panel::{RgbPicture, RowPeriod, level_errors};
use crate::rig::{ms, us};

const BLACK: RgbPicture = [[[0; 3]; 8]; 8];

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn literal_traffic_at_the_originals_pace_lights_the_right_leds() {
    let mut chain = Chain::start(3);
    assert_eq!(chain.pictures(), [BLACK; 3]);

    let (mut frame, mut expected) = ([0; 288], [BLACK; 3]);
    frame[..3].copy_from_slice(&[0xF1, 0x23, 0x45]);
    expected[2][7][..2].copy_from_slice(&[[15, 1, 2], [3, 4, 5]]);
    frame[96 + 12] = 0x0A;
    expected[1][6][0] = [0, 10, 0];
    frame[287] = 0x07;
    expected[0][0][7] = [0, 0, 7];
    chain.send(&frame, SpiTiming::ORIGINAL);
    assert_eq!(chain.pictures(), expected);

    // A host with MISO wired back sees the frame before.
    assert_eq!(chain.send(&[0xFF; 288], SpiTiming::ORIGINAL), frame);
    assert_eq!(chain.pictures(), [[[[15; 3]; 8]; 8]; 3]);
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn each_of_the_4096_colours_has_its_duties() {
    let mut colours = (0..16).flat_map(|r| (0..=255).map(move |gb: u8| [r, gb >> 4, gb & 15]));
    let (mut chain, mut worst) = (Chain::start(2), 0.0);
    for _ in 0..32 {
        let mut pictures = [BLACK; 2];
        let pixels = pictures.iter_mut().flatten().flatten();
        pixels.for_each(|pixel| *pixel = colours.next().unwrap());
        chain.send(&pack(&pictures), SpiTiming::FASTEST);
        chain.wait(ms(6));
        for (periods, picture) in chain.take_row_periods().iter().zip(&pictures) {
            let (error, _) = level_errors(&periods[periods.len() - 8..], picture);
            worst = error.max(worst);
        }
    }
    assert!(colours.next().is_none());
    println!("figure: on a quiet bus, every LED is within {worst:.3} of its level");
    assert!(worst < 0.1);
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn chains_of_any_length_need_no_configuration() {
    for boards in [1, 2, 12] {
        let (mut chain, pictures) = (Chain::start(boards), noise(1, boards));
        chain.send(&pack(&pictures), SpiTiming::FASTEST);
        assert_eq!(chain.pictures(), pictures);
    }
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn a_frame_shows_only_once_the_select_rises() {
    let (mut chain, old, new) = (Chain::start(3), noise(3, 3), noise(4, 3));
    chain.send(&pack(&old), SpiTiming::FASTEST);
    chain.pictures();
    chain.select(true);
    chain.clock(&pack(&new), SpiTiming::ORIGINAL);
    chain.wait(ms(5));
    chain.select(false);
    let rise = chain.now.as_secs_f64();
    chain.wait(ms(6));

    for (board, periods) in chain.take_row_periods().iter().enumerate() {
        let swap = periods.partition_point(|period| period.levels() == old[board][period.y]);
        let is_swapped = |period: &RowPeriod| period.levels() == new[board][period.y];
        assert!(periods[swap..].iter().all(is_swapped));
        assert!(periods[..swap].iter().all(|period| !is_swapped(period)));
        assert!((0.0..0.8e-3).contains(&(periods[swap].start - rise)));
    }
}

/// The original brings back the frame before last, or mixes the new bytes with it.
#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn a_frame_that_is_empty_or_not_whole_never_shows() {
    let (mut chain, good, bad) = (Chain::start(3), noise(5, 3), pack(&noise(6, 4)));
    chain.send(&bad[..288], SpiTiming::FASTEST);
    chain.wait(FRAME_GAP);
    chain.send(&pack(&good), SpiTiming::FASTEST);
    chain.pictures();

    // Some neighbours add up to a whole frame, and some are whole if counted in eight bits.
    for length in [0, 1, 95, 48, 48, 0, 97, 191, 256, 287, 289, 352] {
        chain.select(true);
        chain.wait(us(20));
        chain.send(&bad[..length], SpiTiming::FASTEST);
        chain.wait(ms(5));
        for (periods, picture) in chain.take_row_periods().iter().zip(&good) {
            let (error, _) = level_errors(periods, picture);
            assert!(error < 0.5, "{length} bytes: {error}");
        }
    }
    let next = noise(7, 3);
    chain.send(&pack(&next), SpiTiming::FASTEST);
    assert_eq!(chain.pictures(), next);
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn the_last_byte_needs_no_gap() {
    let mut chain = Chain::start(1);
    let byte_gap = us(0);
    for seed in 0..8 {
        let pictures = noise(seed, 1);
        let frame = pack(&pictures);
        chain.select(true);
        chain.clock(&frame[..95], SpiTiming::FASTEST);
        chain.clock(
            &frame[95..],
            SpiTiming {
                byte_gap,
                ..SpiTiming::FASTEST
            },
        );
        chain.select(false);
        assert_eq!(chain.pictures(), pictures);
    }
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn boards_that_start_during_a_frame_ignore_it() {
    let (mut chain, pictures) = (Chain::power_on(2), noise(8, 2));
    chain.select(true);
    chain.wait(ms(1));
    chain.send(&[0xFF; 192], SpiTiming::FASTEST);
    assert_eq!(chain.pictures(), [BLACK; 2]);
    chain.send(&pack(&pictures), SpiTiming::FASTEST);
    assert_eq!(chain.pictures(), pictures);
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn a_flood_with_no_gaps_does_no_lasting_harm() {
    let (mut chain, pictures) = (Chain::start(1), noise(9, 1));
    let byte_gap = us(0);
    // For longer than the watchdog's period.
    chain.send(
        &vec![0x5A; 50_000],
        SpiTiming {
            byte_gap,
            ..SpiTiming::FASTEST
        },
    );
    assert!(chain.missed_bytes() > 0);
    chain.wait(FRAME_GAP);
    chain.send(&pack(&pictures), SpiTiming::FASTEST);
    assert_eq!(chain.pictures(), pictures);
    assert_eq!(chain.chips[0].starts, 1);
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn the_watchdog_ends_a_row_that_is_stuck_on() {
    let (mut chain, pictures) = (Chain::start(1), noise(10, 1));
    chain.send(&[0xFF; 96], SpiTiming::FASTEST);
    chain.pictures();
    chain.chips[0].queue(chain.now, HarnessCommand::Hang, 0);
    chain.wait(ms(70));
    assert_eq!((chain.pictures(), chain.chips[0].starts), (vec![BLACK], 2));
    chain.send(&pack(&pictures), SpiTiming::FASTEST);
    assert_eq!(chain.pictures(), pictures);
}
