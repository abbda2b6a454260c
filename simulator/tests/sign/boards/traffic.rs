//! What goes over the wire, and what does not.

use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
use tilesign_simulator::{Conditions, Transfer};

use super::recorder::PictureRecorder;
use super::{
    CHAIN, IS31FL3731, NEOPIXEL, ONE_FRAME_MS, every_board, plain, random_picture, seen, show,
    started,
};
use crate::rig::Rig;

fn bytes(transfers: Vec<Transfer>) -> Vec<Vec<u8>> {
    transfers.into_iter().map(|each| each.written).collect()
}

/// The transfers that a change adds to those of a second sign whose picture stays.
fn cost_of(source: &str, change: impl Fn(&mut Rig)) -> Vec<Vec<u8>> {
    let (mut rig, mut twin) = (started(source), started(source));
    change(&mut rig);
    let upkeep = bytes(twin.record(ONE_FRAME_MS));
    let mut sent = bytes(rig.record(ONE_FRAME_MS));
    sent.retain(|transfer| !upkeep.contains(transfer));
    rig.assert_shows_held();
    sent
}

#[test]
fn frames_that_change_nothing_add_nothing_to_the_upkeep() {
    for test_board in every_board() {
        let (mut rig, mut twin) = (test_board.rig(), test_board.rig());
        let repeated: Vec<_> = (0..40).flat_map(|_| bytes(rig.record(50))).collect();
        assert!(repeated == bytes(twin.record(2000)));
    }
}

#[test]
fn an_is31fl3731_is_never_drawn_on_the_page_that_it_shows() {
    let (mut rig, recorder) = PictureRecorder::over(&IS31FL3731.source(""), Conditions::default());
    rig.wall.log_transfers(true);
    rig.run(1000);
    recorder.take();
    let mut frames = vec![rig.held().to_ascii()];
    for seed in 2..40 {
        let picture = random_picture(rig.size, seed);
        frames.push(picture.to_ascii());
        show(&mut rig, picture);
    }
    let mut shown: Vec<_> = recorder.take().iter().map(Canvas::to_ascii).collect();
    shown.dedup();
    assert!(shown.ends_with(&frames[1..]) && frames.ends_with(&shown));

    // A single long write would tear too, so follow the pages through the transfers.
    let (mut selected, mut on_show, mut running) = (0, 0, false);
    let mut pages = [[0; 0x100]; 8];
    for transfer in bytes(rig.wall.take_transfers("main").unwrap()) {
        for (register, &byte) in (usize::from(transfer[0])..).zip(&transfer[1..]) {
            match (selected, register) {
                (_, 0xFD) => selected = usize::from(byte),
                (0x0B, 0x01) => on_show = usize::from(byte),
                (0x0B, 0x0A) => running = byte == 1,
                (0x0B, _) => {}
                (page, _) => {
                    let before = std::mem::replace(&mut pages[page][register], byte);
                    assert!(before == byte || !running || page != on_show);
                }
            }
        }
    }
}

#[test]
fn one_colour_on_a_neopixel_board_goes_by_the_global_registers() {
    let sent = cost_of(&NEOPIXEL.source(""), |rig| {
        rig.hold(plain(rig.size, Pixel::rgb(255, 0, 255)));
    });
    assert_eq!(sent, [[0x00, 0x02, 0, 255, 255]]);
}

#[test]
fn a_max7219_chain_is_sent_only_the_row_that_changed() {
    let source =
        format!("{CHAIN}[[grid]]\nboard = 'max7219-fc16'\nbus = 'main'\ncolumns = 4\nrows = 1");
    let sent = cost_of(&source, |rig| {
        let mut picture = seen(rig);
        let point = Point::new(9, 2);
        picture.set(point, Pixel::grey(!picture.get(point).level()));
        rig.hold(picture);
    });
    let [transfer] = &sent[..] else {
        panic!("{sent:?}");
    };
    assert_eq!((transfer.len(), transfer[4]), (8, 8 - 2));
}
