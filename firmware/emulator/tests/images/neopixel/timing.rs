//! The strip's waveform, and what the board does to the bus's clock.

use std::time::Duration;

use tilesign_emulator::i2c::Error;

use super::rig::{LONG, NeopixelRig, SETTLE, SHORT, noise};
use crate::rig::us;

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_waveform_and_the_latch_hold_on_a_clock_ten_percent_out() {
    for clock_error in [-0.1, 0.0, 0.1] {
        let mut rig = NeopixelRig::with_clock_error(1_000_000, clock_error);
        let colours: Vec<u8> = (4..=255).collect();
        rig.write(LONG, 0x04, &colours);
        // Each of these ends well within the latch time of the update before it.
        rig.write(LONG, 0x00, &[0x02, 0x00, 0x01, 0x03]);
        rig.write(LONG, 0x00, &[0x00]);
        let global = [0x00, 0x01, 0x03].repeat(84);
        rig.bus.wait(SETTLE).unwrap();
        assert_eq!(rig.shown(LONG), [colours.clone(), global, colours]);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn an_update_ends_within_the_pause_that_hosts_leave() {
    for clock_error in [0.0, -0.1] {
        let mut rig = NeopixelRig::with_clock_error(100_000, clock_error);
        for (address, leds, control) in [(SHORT, 16, 0), (LONG, 84, 0), (LONG, 84, 1)] {
            rig.write(address, 0x00, &[control]);
            let stop = rig.bus.now();
            let update = rig.updates(address).remove(0);
            let (start, end) = (update.start.abs_diff(stop), update.end.abs_diff(stop));
            println!(
                "figure: {leds} LEDs, CTRL {control}, clock {clock_error:+}: \
                 sent from {start:?} to {end:?} after the STOP"
            );
            assert!(end < us(300 + 40 * leds));
        }
    }
}

/// The original loses an update to a START within 3 us.
#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn no_update_is_lost_however_soon_a_start_follows() {
    // At 1 MHz, the master itself leaves half a microsecond.
    let mut rig = NeopixelRig::new(1_000_000);
    for (step, next) in (0..=100).zip([SHORT, LONG, 0x10].into_iter().cycle()) {
        rig.write(SHORT, 0x04, &[step]);
        let pause = Duration::from_nanos(50) * step.into();
        rig.bus.wait(pause).unwrap();
        let answer = rig.bus.write(next, &[]);
        assert_eq!(answer.err(), (next == 0x10).then_some(Error::NoAnswer));
        let shown = rig.shown(SHORT);
        assert_eq!((shown.len(), shown[0][0]), (1, step), "after {pause:?}");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn other_chips_data_bytes_are_never_held() {
    for clock_hz in [100_000, 400_000, 1_000_000] {
        let mut rig = NeopixelRig::new(clock_hz);
        // The second looks like this board's own address, again and again.
        for bytes in [noise(2, 200), vec![SHORT << 1; 20]] {
            rig.bus.start().unwrap();
            rig.bus.send(0x10 << 1).unwrap();
            rig.chip(SHORT).take_holds();
            let stretched = rig.bus.stretched_clocks();
            for &byte in &bytes {
                assert!(!rig.bus.send(byte).unwrap());
            }
            rig.bus.stop().unwrap();
            assert!(rig.chip(SHORT).take_holds().is_empty());
            assert_eq!(rig.bus.stretched_clocks(), stretched);
        }

        // A chip that answers: only the START and the address are held, in each direction.
        rig.read(LONG, 0x00, 100);
        assert_eq!(rig.chip(SHORT).take_holds().len(), 4);
    }
}

/// So a master that cannot cope with stretching will do, if it pauses after each write.
#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn at_100_khz_no_hold_outlasts_the_clocks_low_time() {
    const STANDARD_LOW_TIME: Duration = Duration::from_nanos(4700);
    let mut longest = Duration::ZERO;
    // Odd clocks, so that SCL falls at every point of the polling loops.
    for clock_hz in [100_000, 99_000, 97_300, 95_100] {
        let mut rig = NeopixelRig::new(clock_hz);
        for round in 0..8 {
            for (address, leds) in [(SHORT, 16), (LONG, 84)] {
                rig.write(address, 0x04, &noise(round, 12));
                rig.bus.wait(us(300 + 40 * leds)).unwrap();
                rig.read(address, 48, 12);
                rig.bus.write(address, &[]).unwrap();
            }
            rig.bus.write(SHORT, &[0xFF]).unwrap_err();
            rig.bus.write(0x10, &[]).unwrap_err();
        }
        let holds = [SHORT, LONG].map(|address| rig.chip(address).take_holds());
        longest = holds.into_iter().flatten().fold(longest, Duration::max);
        assert_eq!(rig.bus.stretched_clocks(), 0, "held for {longest:?}");
    }
    println!("figure: at 100 kHz, SCL is held for at most {longest:?}");
    assert!(longest < STANDARD_LOW_TIME);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_400_khz_bus_is_still_faster_for_a_master_that_waits() {
    let [slow, fast] = [100_000, 400_000].map(|clock_hz| {
        let mut rig = NeopixelRig::new(clock_hz);
        let start = rig.bus.now();
        rig.write(LONG, 0x04, &noise(3, 252));
        rig.bus.now().abs_diff(start)
    });
    println!("figure: 84 LEDs are written in {slow:?} at 100 kHz, and {fast:?} at 400 kHz");
    assert!(fast * 2 < slow);
}
