//! Faults that cause no bus error, and boards that go missing.

use tilesign_orchestrator::canvas::{Canvas, Pixel, Size};
use tilesign_orchestrator::status::TileState;
use tilesign_simulator::{Conditions, Fault};

use super::recorder::PictureRecorder;
use super::{
    BACKPACK, HT16K33, IS31FL3731, MAX7219, NEOPIXEL, ONE_OF_EACH_FAMILY, PCA9622, SH1106, SSD1306,
    TestBoard, random_picture, show,
};
use crate::rig::Rig;

const MINUTE_MS: u64 = 60_000;

impl TestBoard {
    /// How soon its picture must be back after a reset.
    fn deadline_ms(self) -> u64 {
        let unreadable = [HT16K33.board, BACKPACK.board, MAX7219.board];
        if unreadable.contains(&self.board) {
            5000
        } else {
            2000
        }
    }

    /// Whether its firmware shows something of its own after a reset.
    fn has_start_up_pattern(self) -> bool {
        [NEOPIXEL.board, BACKPACK.board].contains(&self.board)
    }

    fn recorded(self, seed: u64) -> (Rig, PictureRecorder) {
        println!("{}, seed {seed}", self.board);
        let conditions = Conditions {
            seed,
            ..Conditions::default()
        };
        let (mut rig, recorder) = PictureRecorder::over(&self.source(""), conditions);
        rig.run(1500);
        (rig, recorder)
    }
}

fn wrong_leds(shown: &Canvas, right: &Canvas) -> usize {
    let pairs = shown.pixels().iter().zip(right.pixels());
    pairs.filter(|(shown, right)| shown != right).count()
}

/// Asserts that the picture came, lighting nothing else on the way, and then stayed.
#[track_caller]
fn assert_came_cleanly(test_board: TestBoard, rig: &Rig, recorder: &PictureRecorder) {
    rig.assert_shows_held();
    let pictures = recorder.take();
    let mut on_the_way = pictures.iter().take_while(|&each| each != rig.held());
    let lights_others = |picture: &Canvas| {
        let mut pairs = picture.pixels().iter().zip(rig.held().pixels());
        pairs.any(|(&shown, &right)| shown != Pixel::BLACK && right == Pixel::BLACK)
    };
    assert!(
        test_board.has_start_up_pattern() || !on_the_way.any(lights_others),
        "stray LEDs"
    );
    let mut afterwards = pictures.iter().skip_while(|&each| each != rig.held());
    assert!(afterwards.all(|each| each == rig.held()), "it flickered");
}

#[test]
fn a_board_starts_without_stray_leds_and_its_upkeep_never_shows() {
    for test_board in ONE_OF_EACH_FAMILY {
        let (mut rig, recorder) = test_board.recorded(0);
        rig.run(MINUTE_MS + 5000);
        assert_came_cleanly(test_board, &rig, &recorder);
    }
}

#[test]
fn a_board_that_was_reset_is_soon_right_again() {
    for test_board in ONE_OF_EACH_FAMILY {
        let (mut rig, recorder) = test_board.recorded(0);
        // Each reset falls at another point of the rounds of checks.
        for pause_ms in [510, 1370, 730, 2090, 3250, 950] {
            rig.run(pause_ms);
            rig.inject("t", Fault::Reset);
            assert_ne!(rig.leds(), rig.held().to_ascii());
            recorder.take();
            rig.run(test_board.deadline_ms());
            assert_came_cleanly(test_board, &rig, &recorder);
        }
    }
}

#[test]
fn a_board_that_was_reset_in_mid_motion_is_soon_right_again() {
    for test_board in ONE_OF_EACH_FAMILY {
        let mut rig = test_board.rig();
        for round in 0..4 {
            rig.run(310);
            rig.inject("t", Fault::Reset);
            for frame in 0..test_board.deadline_ms() / 100 {
                rig.hold(random_picture(rig.size, 100 * round + frame));
                rig.run(100);
            }
            rig.assert_shows_held();
        }
    }
}

#[test]
fn a_missing_board_is_noticed_if_it_can_be_and_is_right_soon_after_it_returns() {
    for test_board in ONE_OF_EACH_FAMILY {
        let (mut rig, recorder) = test_board.recorded(0);
        for absence_ms in [50, 1200, 20_300] {
            rig.inject("t", Fault::Absent);
            rig.hold(random_picture(rig.size, absence_ms));
            rig.run(absence_ms);
            if absence_ms > 5000 && test_board.address.is_some() {
                assert_eq!(rig.tile("t").state, TileState::Offline);
            }
            rig.clear_faults();
            recorder.take();
            rig.run(test_board.deadline_ms());
            assert_came_cleanly(test_board, &rig, &recorder);
            assert_eq!(rig.tile("t").state, TileState::Online);
        }
    }
}

#[test]
fn flipped_bits_heal_within_a_minute_even_those_that_do_not_show() {
    for test_board in ONE_OF_EACH_FAMILY {
        let mut rig = test_board.rig();
        for count in [3, 10, 40, 255] {
            println!("{count} bits");
            rig.inject("t", Fault::FlippedBits { count });
            rig.run(MINUTE_MS);
            rig.assert_shows_held();
            // Small changes, so that damage in a spare buffer is not simply written over.
            for index in 0..3 {
                let mut picture = rig.held().clone();
                let pixel = &mut picture.pixels_mut()[index];
                *pixel = Pixel::grey(!pixel.level());
                show(&mut rig, picture);
                assert_eq!(wrong_leds(&rig.view("t").picture, rig.held()), 0);
            }
        }
    }
}

#[test]
fn each_setting_heals_when_it_alone_is_spoilt() {
    const OLED: &[u8] = &[0x20, 0x40, 0x81, 0xA0, 0xA4, 0xA6, 0xA8, 0xAE, 0xC0, 0xD3];
    let settings: [(_, &[u8], &[u8]); 9] = [
        (HT16K33, &[0x20, 0xA0, 0xE0], &[0]),
        (HT16K33, &[0x80], &[0, 1]),
        (IS31FL3731, &[0x00, 0x01, 0x05, 0x0A], &[0, 3, 5]),
        (SSD1306, OLED, &[0]),
        (SSD1306, &[0x8D, 0xDA], &[2, 4]),
        (SH1106, OLED, &[0]),
        (PCA9622, &[0x00, 0x01, 0x16, 0x17], &[0, 1, 4, 5]),
        (NEOPIXEL, &[0x00], &[0, 1]),
        (MAX7219, &[0x09, 0x0A, 0x0B, 0x0C, 0x0F], &[0]),
    ];
    for (test_board, registers, bits) in settings {
        let mut rig = test_board.rig();
        for &register in registers {
            for &bit in bits {
                println!("bit {bit} of {register:#04x}");
                let (light, deadline) = (rig.view("t").light, rig.sign.now().uptime.as_secs() + 60);
                rig.inject("t", Fault::FlippedBit { register, bit });
                // Some settings do their harm only to pixels that are sent afterwards.
                for seed in [2, 3, 1] {
                    show(
                        &mut rig,
                        random_picture(Size::new(test_board.size.0, test_board.size.1), seed),
                    );
                    while wrong_leds(&rig.view("t").picture, rig.held()) > 0
                        || rig.view("t").light != light
                    {
                        assert!(rig.sign.now().uptime.as_secs() < deadline);
                        rig.run(1000);
                    }
                }
            }
        }
    }
}

#[test]
fn mending_one_led_disturbs_no_other() {
    // The next row written mends a PCA9622's LED before the eye has seen it.
    let holds_its_picture = |test_board: &TestBoard| test_board.board != PCA9622.board;
    for test_board in ONE_OF_EACH_FAMILY.into_iter().filter(holds_its_picture) {
        let spoil_one_led = |seed| {
            let (rig, recorder) = test_board.recorded(seed);
            rig.inject("t", Fault::FlippedBits { count: 1 });
            (wrong_leds(&rig.view("t").picture, rig.held()) == 1).then_some((rig, recorder))
        };
        let (mut rig, recorder) = (0..50).find_map(spoil_one_led).expect("a flip hits an LED");
        recorder.take();
        rig.run(MINUTE_MS);
        let pictures = recorder.take();
        assert!(
            pictures
                .iter()
                .all(|each| wrong_leds(each, rig.held()) <= 1)
        );
        assert_eq!(wrong_leds(&rig.view("t").picture, rig.held()), 0);
    }
}

#[test]
fn a_noisy_wire_leaves_no_lasting_damage() {
    for test_board in ONE_OF_EACH_FAMILY
        .into_iter()
        .filter(|each| each.address.is_some())
    {
        for fault in [Fault::Naks { percent: 30 }, Fault::Noise { percent: 30 }] {
            println!("{fault}");
            let mut rig = test_board.rig();
            rig.inject("t", fault);
            for seed in 0..40 {
                rig.hold(random_picture(rig.size, seed));
                rig.run(100);
            }
            rig.clear_faults();
            // The host knows what a NAK has spoilt, but not what noise has.
            let is_silent = matches!(fault, Fault::Noise { .. });
            rig.run(if is_silent { MINUTE_MS } else { 2000 });
            rig.assert_shows_held();
        }
    }
}

#[test]
fn a_board_that_refuses_reads_is_driven_blind() {
    for test_board in ONE_OF_EACH_FAMILY
        .into_iter()
        .filter(|it| it.address.is_some())
    {
        println!("{}", test_board.board);
        let (mut rig, recorder) =
            PictureRecorder::over(&test_board.source(""), Conditions::default());
        rig.inject("t", Fault::RefusedReads);
        rig.run(20_000);
        assert_came_cleanly(test_board, &rig, &recorder);
        let tile = rig.tile("t");
        assert_eq!((tile.state, tile.errors), (TileState::Online, 0));
        assert_eq!(rig.status().buses[0].errors, 1);
        // An SSD1306 is not promised to be readable.
        let problems = usize::from(test_board.board != SSD1306.board);
        assert_eq!(rig.problems(), ["tile-unreadable t"][..problems]);
        assert_eq!(rig.events().len(), problems);

        for seed in 2..6 {
            show(
                &mut rig,
                random_picture(Size::new(test_board.size.0, test_board.size.1), seed),
            );
            rig.assert_shows_held();
            rig.inject("t", Fault::Reset);
            rig.run(4500);
            rig.assert_shows_held();
        }
        rig.inject("t", Fault::Absent);
        rig.run(5000);
        assert_eq!(rig.tile("t").state, TileState::Offline);
    }
}
