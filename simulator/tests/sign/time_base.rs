//! One time base: locked blink, frames that change together, and base chips beside extended ones.

use std::time::Duration;

use tilesign_orchestrator::canvas::{Canvas, Pixel};
use tilesign_orchestrator::command::Setting;
use tilesign_simulator::{Conditions, Fault, Scan, Tiles, Unmapped};

use crate::rig::{Rig, START, grid, two_buses};

const TILES: [&str; 6] = ["t-1", "t-2", "t-3", "t-4", "u-1", "u-2"];
const TICKER: &str = "[[scene]]\ntext = 'Sphinx of black quartz, judge my vow, and jump'\nscroll = 'left'\nspeed = 60";

fn blinking(source: &str, conditions: Conditions) -> Rig {
    let mut rig = Rig::cold(source, conditions);
    let mut picture = Canvas::new(rig.size);
    picture.fill(Pixel::WHITE.blinking());
    rig.hold(picture);
    rig.run(3000);
    rig
}

/// Of the next second's 125 scans, those in whose middle some LEDs are lit and some are not.
fn scans_out_of_step(rig: &mut Rig) -> usize {
    rig.run(12 - u64::from(rig.sign.now().wall.subsec_millis() % 8));
    let is_ragged = |_: &_| {
        rig.run(8);
        let leds = rig.wall.picture(rig.sign.now());
        leds.pixels().contains(&Pixel::WHITE) && leds.pixels().contains(&Pixel::BLACK)
    };
    (0..125).filter(is_ragged).count()
}

fn scans(rig: &mut Rig, milliseconds: u64) -> [Vec<Scan>; 6] {
    rig.wall.trace_scans(rig.sign.now(), true);
    rig.run(milliseconds);
    TILES.map(|tile| {
        rig.wall
            .take_scans(rig.sign.now(), tile)
            .expect("the tile exists")
    })
}

/// The furthest that any chip's scan begins from a multiple of `refresh_us` on the wall clock.
fn worst_phase_us(rig: &mut Rig, refresh_us: u128) -> u128 {
    let offset = rig.sign.now().wall.saturating_sub(rig.sign.now().uptime);
    let late_us = |scan: &Scan| (offset + scan.start).as_micros() % refresh_us;
    let errors = scans(rig, 300)
        .concat()
        .into_iter()
        .map(|scan| late_us(&scan).min(refresh_us - late_us(&scan)));
    errors.max().expect("the chips scan")
}

#[test]
fn blink_stays_in_step_with_sync_and_drifts_apart_without() {
    let mut rig = blinking(&two_buses(), Conditions::default());
    rig.run(30_000);
    assert_eq!(scans_out_of_step(&mut rig), 0);
    assert!(
        rig.status()
            .tiles
            .iter()
            .all(|tile| tile.phase_error_us.is_some_and(|us| us.abs() < 100))
    );

    // Oscillators 3% apart are half a period apart after 17 s.
    rig.set(Setting::Sync(false));
    rig.run(16_000);
    assert!(scans_out_of_step(&mut rig) > 110);
    let errors: Vec<_> = rig
        .status()
        .tiles
        .iter()
        .filter_map(|tile| tile.phase_error_us)
        .collect();
    assert!(
        errors.iter().any(|&us| us > 200_000) && errors.iter().any(|&us| us < -200_000),
        "{errors:?}"
    );

    rig.set(Setting::Sync(true));
    rig.run(1000);
    assert_eq!(scans_out_of_step(&mut rig), 0);
}

#[test]
fn base_chips_get_no_extension_write_and_are_blinked_in_step() {
    for unmapped in [
        Unmapped::Noise,
        Unmapped::Constant(0xFFFF),
        Unmapped::Constant(0x6974),
    ] {
        let base_only = Tiles::named(["t-1", "u-2"]);
        let mut rig = blinking(
            &two_buses(),
            Conditions {
                base_only,
                unmapped,
                ..Conditions::default()
            },
        );
        // Each run ends by asserting that the base chips saw no stray write.
        rig.run(40_000);
        assert_eq!(scans_out_of_step(&mut rig), 0);
        assert_eq!(
            TILES.map(|tile| rig.tile(tile).extended),
            [false, true, true, true, true, false]
        );
    }
}

#[test]
fn a_layout_can_leave_blinking_to_base_chips() {
    let source = grid(2, 1, "protocol = 'base'") + "[sync]\nblink = 'chip'";
    let mut rig = blinking(&source, Conditions::default());
    let traffic = rig.record(20_000);
    assert!(
        traffic
            .iter()
            .all(|transfer| matches!(transfer.written[..], [0x00..=0x51]))
    );
    rig.assert_shows_held();
}

#[test]
fn a_reset_chip_is_back_in_phase_within_two_seconds() {
    let mut rig = blinking(&two_buses(), Conditions::default());
    for tile in TILES {
        rig.inject(tile, Fault::Reset);
        rig.run(2000);
        assert!(worst_phase_us(&mut rig, 8000) < 125, "{tile}");
    }
}

#[test]
fn the_lock_follows_a_new_scan_period_and_a_clock_that_jumps() {
    let mut rig = blinking(&two_buses(), Conditions::default());
    rig.set(Setting::ScanUs(700));
    rig.run(1500);
    assert!(worst_phase_us(&mut rig, 5600) < 125);
    for wall in [
        START + Duration::from_micros(3_600_123_456),
        Duration::from_secs(86_400),
    ] {
        rig.sign.set_wall(wall);
        rig.run(1500);
        assert!(worst_phase_us(&mut rig, 5600) < 125);
        rig.assert_shows_held();
    }
}

#[test]
fn frames_change_at_the_same_scans_on_every_channel_and_bus() {
    let mut rig = Rig::cold(&(two_buses() + TICKER), Conditions::default());
    rig.run(2000);
    let changes = scans(&mut rig, 1000).map(|scans| {
        let changed = scans
            .windows(2)
            .filter(|pair| pair[0].frame != pair[1].frame);
        changed.map(|pair| pair[1].number).collect::<Vec<_>>()
    });
    // Frame n is due at n/60 s and shows from the first 8 ms scan after that.
    let first_scan = u16::try_from(START.as_millis() / 8 % 8192).unwrap();
    let expected: Vec<u16> = (121..180u16)
        .map(|frame| (first_scan + (frame * 25).div_ceil(12)) % 8192)
        .collect();
    for (tile, changes) in TILES.iter().zip(changes) {
        assert!(
            changes.windows(expected.len()).any(|run| run == expected),
            "{tile}: {changes:?}"
        );
    }
}

#[test]
fn a_stuck_bus_does_not_hold_back_another() {
    let [mut struck, mut spared] =
        [(); 2].map(|()| Rig::cold(&(two_buses() + TICKER), Conditions::ideal()));
    struck.inject("t-1", Fault::StuckBus);
    let [struck, spared] = [&mut struck, &mut spared].map(|rig| scans(rig, 5000));
    assert_eq!(struck[4..], spared[4..]);
}
