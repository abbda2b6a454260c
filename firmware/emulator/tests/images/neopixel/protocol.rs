//! Literal traffic, as hosts of the original firmware send it.

use tilesign_emulator::i2c::Error;

use super::rig::{LONG, NeopixelRig, SETTLE, SHORT, noise};
use crate::rig::{ms, us};

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn bursts_reach_the_strip_and_read_back_at_any_clock() {
    for clock_hz in [10_000, 100_000, 400_000, 1_000_000] {
        let mut rig = NeopixelRig::new(clock_hz);
        let mut colours = noise(clock_hz.into(), 48);
        rig.write(SHORT, 0x04, &colours);
        assert_eq!(rig.shown(SHORT), [colours.clone()]);

        rig.write(SHORT, 4 + 3 * 15, &[0x11, 0x22, 0x33]);
        colours[45..].copy_from_slice(&[0x11, 0x22, 0x33]);
        assert_eq!(rig.read(SHORT, 0x04, 48), colours);
        assert_eq!(rig.shown(SHORT), [colours]);
        assert!(rig.shown(LONG).is_empty());
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn nothing_is_shown_before_the_stop() {
    let mut rig = NeopixelRig::new(100_000);
    rig.bus.begin_write(SHORT, &[0x04, 0xFF]).unwrap();
    assert!(rig.shown(SHORT).is_empty());
    rig.bus.stop().unwrap();
    assert_eq!(rig.shown(SHORT)[0][..2], [0xFF, 0x00]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_global_colour_covers_the_array_until_glb_is_cleared() {
    let mut rig = NeopixelRig::new(400_000);
    for (address, leds) in [(SHORT, 16), (LONG, 84)] {
        let colours = noise(1, 3 * leds);
        rig.write(address, 0x04, &colours);
        rig.write(address, 0x00, &[0x02, 0x12, 0xA4, 0x57]);
        rig.write(address, 0x00, &[0xFC]);
        assert_eq!(rig.read(address, 0x00, 4), [0xFC, 0x12, 0xA4, 0x57]);
        let global = [0x12, 0xA4, 0x57].repeat(leds);
        assert_eq!(rig.shown(address), [colours.clone(), global, colours]);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn rst_leaves_a_marker_that_a_reboot_does_not() {
    let mut rig = NeopixelRig::new(100_000);
    for (address, bytes) in [(SHORT, 48), (LONG, 252)] {
        assert_eq!(rig.read(address, 0x00, 4), [0, 0, 0, 0]);
        rig.write(address, 0x01, &vec![0x55; 3 + bytes]);
        rig.write(address, 0x00, &[0x03]);
        assert_eq!(rig.read(address, 0x00, 4), [0x00, 0x00, 0xFF, 0x00]);
        assert_eq!(rig.read(address, 0x04, bytes), vec![0; bytes]);
        assert_eq!(rig.shown(address), [vec![0x55; bytes], vec![0; bytes]]);

        rig.chip(address).reset();
        assert_eq!(rig.shown(address), [vec![0; bytes]]);
        assert_eq!(rig.read(address, 0x00, 4), [0, 0, 0, 0]);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_pointer_wraps_into_ctrl_and_a_read_rewinds_it() {
    let mut rig = NeopixelRig::new(100_000);
    for (address, last) in [(SHORT, 51), (LONG, 255)] {
        let mut bytes = [0; 2];
        rig.write(address, 0x01, &[1, 2, 3]);
        rig.write(address, last, &[0xAA, 0xF0]);
        rig.bus.read(address, &mut bytes).unwrap();
        assert_eq!(bytes, [1, 2]);
        rig.bus.read(address, &mut bytes).unwrap();
        assert_eq!(bytes, [0xF0, 1]);
        assert_eq!(rig.read(address, last, 3), [0xAA, 0xF0, 1]);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_host_can_find_the_address_and_the_led_count() {
    let mut rig = NeopixelRig::new(400_000);
    let found = (0x01..0x80).filter(|&address| rig.bus.write(address, &[]).is_ok());
    assert_eq!(found.collect::<Vec<_>>(), [SHORT, LONG]);
    for register in 52..=255 {
        assert_eq!(rig.bus.write(SHORT, &[register, 1]), Err(Error::Refused));
    }
    assert_eq!(rig.read(SHORT, 51, 53), [0; 53]);
    assert!(rig.shown(SHORT).is_empty(), "probes and reads show nothing");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn stored_colours_wait_for_a_pointer_written_to_all() {
    let mut rig = NeopixelRig::new(100_000);
    rig.bus.begin_write(SHORT, &[0x04, 0x11]).unwrap();
    rig.bus.begin_write(LONG, &[0x04, 0x22]).unwrap();
    assert_eq!(rig.bus.write(0x10, &[]), Err(Error::NoAnswer));
    assert!(rig.shown(SHORT).is_empty() && rig.shown(LONG).is_empty());

    rig.write(0x00, 0x00, &[]);
    let (short, long) = (rig.updates(SHORT), rig.updates(LONG));
    assert_eq!((short[0].bytes[0], long[0].bytes[0]), (0x11, 0x22));
    assert!(short[0].start.abs_diff(long[0].start) < us(5));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn writes_of_254_255_and_256_bytes_all_show() {
    let mut rig = NeopixelRig::new(400_000);
    for count in 254..=256 {
        let mut values = noise(count as u64, count);
        values[0] = 0;
        rig.write(LONG, u8::try_from(256 - count).unwrap(), &values);
        assert_eq!(rig.shown(LONG), [&values[count - 252..]], "{count} bytes");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_write_broken_off_at_any_bit_keeps_its_whole_bytes() {
    let mut rig = NeopixelRig::new(400_000);
    for (bits, by_stop) in (0..8).flat_map(|bits| [(bits, true), (bits, false)]) {
        let value = 0x10 + 2 * bits + u8::from(by_stop);
        rig.bus.begin_write(SHORT, &[0x04, value]).unwrap();
        for _ in 0..bits {
            rig.bus.clock(true).unwrap();
        }
        if by_stop {
            rig.bus.stop().unwrap();
        }
        assert_eq!(rig.read(SHORT, 0x04, 2), [value, 0], "{bits} bits");
        assert_eq!(rig.shown(SHORT).len(), usize::from(by_stop), "{bits} bits");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_master_may_pause_but_one_that_vanishes_does_not_block_the_bus() {
    let mut rig = NeopixelRig::new(100_000);
    rig.bus.begin_write(SHORT, &[0x04]).unwrap();
    rig.bus.wait(ms(400)).unwrap();
    assert!(rig.bus.send(0x0F).unwrap());

    rig.bus.begin_write(SHORT, &[0x04]).unwrap();
    rig.bus.start().unwrap();
    assert!(rig.bus.send(SHORT << 1 | 1).unwrap());
    rig.bus.abandon().unwrap();
    assert!(!rig.bus.wires().sda);
    // Longer than the watchdog's period, which an idle bus must not trip either.
    rig.bus.wait(ms(1200)).unwrap();
    assert_eq!(rig.read(SHORT, 0x04, 1), [0x0F]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_watchdog_takes_a_hung_chip_off_the_bus() {
    let mut rig = NeopixelRig::new(100_000);
    rig.write(SHORT, 0x00, &[0x01]);
    rig.bus.wait(SETTLE).unwrap();
    rig.chip(SHORT).hang();
    assert_eq!(rig.bus.write(LONG, &[]), Err(Error::SclStuck));
    rig.bus.wait(ms(1050)).unwrap();
    rig.bus.recover().unwrap();
    assert_eq!(rig.read(SHORT, 0x00, 4), [0, 0, 0, 0]);
    rig.expected_watchdog_resets = 1;
}
