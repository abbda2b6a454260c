//! What reaches the LEDs, and what it costs.

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
use tilesign_simulator::{Conditions, Tiles};

use crate::rig::{BUS, Rig, base_chips, both_firmwares, carries_pixels, grid, noise, two_buses};

#[test]
fn a_turned_tile_and_a_mirrored_one_hold_their_own_pictures() {
    let source = format!(
        "{BUS}[[tile]]\nname = 'turned'\nboard = 'xmega-16x8'\nbus = 'main'\npullups = []\nrotate = 90\n\
         [[tile]]\nname = 'mirrored'\nboard = 'xmega-16x8'\nbus = 'main'\npullups = [0, 5]\n\
         mirror = true\nat = [8, 0]"
    );
    let mut rig = Rig::cold(&source, Conditions::default());
    let corner = Canvas::from_ascii(
        "###.....#*+.
         #+......#...
         *...........",
    );
    let mut picture = Canvas::new(rig.size);
    corner
        .size()
        .points()
        .for_each(|point| picture.set(point, corner.get(point)));
    rig.hold(picture);
    rig.run(500);

    let dark = "................ ";
    let turned = Canvas::from_ascii(
        &(dark.repeat(5) + "#............... #+.............. ##*............."),
    );
    assert_eq!(rig.view("turned").picture.to_ascii(), turned.to_ascii());
    let mirrored =
        Canvas::from_ascii(&(".............+*# ...............# ".to_owned() + &dark.repeat(6)));
    assert_eq!(rig.view("mirrored").picture.to_ascii(), mirrored.to_ascii());
    // Column 15 holds rows 0 and 1, both on.
    assert_eq!(rig.register("mirrored", 0x0F), Some(0b11_11));
}

#[test]
fn a_still_sign_sends_no_pixels() {
    for conditions in both_firmwares() {
        let mut rig = Rig::warm(&two_buses(), conditions);
        assert!(!rig.record(20_000).iter().any(carries_pixels));
        rig.assert_shows_held();
        assert_eq!(rig.events(), [""; 0]);
    }
}

#[test]
fn one_changed_pixel_is_one_word_to_one_chip() {
    let mut rig = Rig::cold(&grid(3, 1, ""), base_chips());
    let mut picture = Canvas::new(rig.size);
    rig.hold(picture.clone());
    rig.run(1000);
    picture.set(Point::new(18, 5), Pixel::WHITE);
    rig.hold(picture);

    let sent: Vec<_> = rig.record(200).into_iter().filter(carries_pixels).collect();
    assert_eq!(sent.len(), 1);
    assert_eq!(sent[0].address.map(u8::from), Some(0x11));
    assert_eq!(sent[0].written, [0x02, 0x00, 0x0C]);
}

#[test]
fn scrolling_costs_one_word_a_tile_in_every_orientation() {
    for mounting in [
        "rotate = 0",
        "rotate = 90",
        "rotate = 180",
        "rotate = 270",
        "mirror = true",
    ] {
        let scene =
            "[[scene]]\ntext = 'Sphinx of black quartz, judge my vow'\nscroll = 'left'\nspeed = 60";
        let mut rig = Rig::cold(&(grid(4, 1, mounting) + scene), Conditions::default());
        rig.run(1500);
        let sent: Vec<_> = rig
            .record(1000)
            .into_iter()
            .filter(carries_pixels)
            .collect();
        assert!(sent.len() > 200, "{mounting}");
        assert!(
            sent.iter().all(|transfer| transfer.written.len() == 3),
            "{mounting}"
        );
    }
}

#[test]
fn readings_are_spread_so_that_no_frame_waits_for_many() {
    let mut rig = Rig::warm(&grid(6, 2, ""), Conditions::default());
    let polls: Vec<_> = rig
        .record(3000)
        .into_iter()
        .filter(|transfer| transfer.written == [0x50])
        .collect();
    assert_eq!(polls.len(), 36);
    assert!(
        polls
            .windows(2)
            .all(|pair| pair[1].start.abs_diff(pair[0].start).as_millis() > 70)
    );
}

#[test]
fn the_reported_picture_is_the_one_on_the_leds() {
    let mut rig = Rig::warm(&two_buses(), Conditions::default());
    rig.inject("t-2", tilesign_simulator::Fault::Absent);
    rig.run(2000);
    assert_eq!(rig.sign.handle().picture().to_ascii(), rig.leds());
}

#[test]
fn a_bus_that_cannot_keep_up_skips_to_the_newest_frame() {
    let source =
        grid(6, 4, "mux = { address = 0x70, channels = [0, 1] }").replace("400_000", "100_000");
    let (mut rig, mut rng) = (Rig::warm(&source, Conditions::default()), Rng::with_seed(2));
    for _ in 0..200 {
        rig.hold(noise(rig.size, &mut rng));
        rig.run(16);
    }
    // 24 whole bitmaps take 74 ms at 100 kHz.
    let bus = &rig.status().buses[0];
    assert!(
        (11.0..13.6).contains(&bus.fps) && bus.load > 0.97,
        "{bus:?}"
    );
    rig.run(250);
    rig.assert_shows_held();
}

#[test]
fn the_leds_go_dark_on_exit_unless_told_to_keep() {
    for conditions in both_firmwares() {
        for (on_exit, kept) in [("", false), ("on_exit = 'keep'\n", true)] {
            let rig = Rig::warm(&(on_exit.to_owned() + &two_buses()), conditions.clone());
            let expected = if kept {
                rig.held().clone()
            } else {
                Canvas::new(rig.size)
            };
            let ended = rig.sign.stop() + std::time::Duration::from_secs(1);
            assert_eq!(rig.wall.picture(ended).to_ascii(), expected.to_ascii());
            assert_eq!(rig.wall.open_channels("main"), Some(vec![]));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 48, ..Default::default() })]

    #[test]
    fn any_wall_shows_any_run_of_pictures(
        (columns, rows) in (1..4u16, 1..3u16),
        (turns, mirror, serpentine, muxed) in (0..4, any::<bool>(), any::<bool>(), any::<bool>()),
        moves in prop::collection::vec((-3..4i32, -3..4i32, 0..30usize), 8),
        seed: u64,
    ) {
        let mux = if muxed { "mux = { address = 0x71, channel = 2 }" } else { "" };
        let keys = format!("rotate = {}\nmirror = {mirror}\nserpentine = {serpentine}\n{mux}", 90 * turns);
        let base_only = if seed % 2 == 0 { Tiles::named(["t-1"]) } else { Tiles::None };
        let mut rig = Rig::cold(&grid(columns, rows, &keys), Conditions { seed, base_only, ..Conditions::default() });
        let mut rng = Rng::with_seed(seed);
        rig.hold(noise(rig.size, &mut rng));
        rig.run(600);

        for (right, down, specks) in moves {
            let mut next = noise(rig.size, &mut rng);
            for point in rig.size.points().filter(|_| rng.usize(..1000) >= specks) {
                let from = (u16::try_from(i32::from(point.x) - right), u16::try_from(i32::from(point.y) - down));
                if let (Ok(x), Ok(y)) = from {
                    next.set(point, rig.held().get(Point::new(x, y)));
                }
            }
            rig.hold(next);
            rig.run(90);
            rig.assert_shows_held();
        }
    }
}

#[test]
fn chips_with_one_address_behind_two_muxes_get_their_own_pictures() {
    let muxes =
        "mux = [{ address = 0x70, channels = [0, 1] }, { address = 0x77, channels = [0, 1] }]";
    for conditions in both_firmwares() {
        let (mut rig, mut rng) = (Rig::warm(&grid(4, 1, muxes), conditions), Rng::with_seed(7));
        assert!(
            rig.status()
                .tiles
                .iter()
                .all(|tile| tile.address.map(u8::from) == Some(0x10))
        );
        for _ in 0..20 {
            rig.hold(noise(rig.size, &mut rng));
            // Each run ends by asserting that no two channels were open at once.
            rig.run(90);
            rig.assert_shows_held();
        }
    }
}
