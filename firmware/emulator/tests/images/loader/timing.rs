//! How long an update takes, and that the loader never stretches the clock.

use std::time::Duration;

use tilesign_emulator::xmega::{Board, Conditions};

use super::host::{
    ENTER, Firmware, Host, START, UPDATING, application, begin, other_application, page,
    was_acknowledged,
};
use crate::rig::{CHIP, GROUP, LOADER_START_UP, Rig, START_UP, ms, polarities, us};

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn twelve_chips_take_less_than_a_quarter_of_15_s() {
    let addresses: Vec<_> = (0x10..0x1C).collect();
    let mut host = Host::new(&addresses, &[0; 0x2000]);
    let start = host.rig.bus.now();
    assert_eq!(host.update(&addresses, &application(), 0..64), 2);
    let time = host.rig.bus.now().abs_diff(start);
    println!("figure: twelve chips on one segment are updated in {time:?}");
    assert!(time * 4 < ms(15_000));
    host.assert_flash_holds(&application());
    assert_eq!(host.rig.bus.stretched_clocks(), 0);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_host_that_does_not_wait_is_refused_and_never_held() {
    for halts_for_flash in [true, false] {
        let mut conditions = Conditions::default();
        conditions.halts_for_flash = halts_for_flash;
        conditions.page_write = ms(10);
        let mut host = Host::powering_on(&[CHIP], &application(), &conditions);
        host.rig.wait(LOADER_START_UP);
        host.begin(CHIP);
        let other = other_application(&[]);
        for number in 0..4 {
            host.rig.bus.write(GROUP, &page(&other, number)).unwrap();
            let sent = host.rig.bus.now();
            while !was_acknowledged(host.rig.bus.write(CHIP, &[])) {}
            let busy = host.rig.bus.now().abs_diff(sent);
            assert!(ms(10) < busy && busy < ms(12), "{busy:?}");
        }
        let (state, written) = (UPDATING, 0b1111);
        assert_eq!(host.firmware(CHIP), Firmware::Loader { state, written });
        assert_eq!(host.rig.bus.stretched_clocks(), 0);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_waits_are_long_enough_on_slow_and_fast_buses() {
    for clock_hz in [10_000, 100_000, 1_000_000] {
        let mut rig = Rig::powering_on(clock_hz, [Board::default()]);
        rig.allows_resets = true;
        rig.wait(START_UP);
        let page = page(&application(), 9);
        for (command, wait_ms) in [(&ENTER[..], 20), (&begin(), 1), (&page, 12)] {
            rig.bus.write(CHIP, command).unwrap();
            rig.wait(ms(wait_ms));
        }
        assert_eq!(rig.read(0xF0, 6)[4..], [0x6003, 1 << 9], "{clock_hz} Hz");
        rig.bus.write(CHIP, &START).unwrap();
        rig.wait(ms(80));
        assert_eq!(rig.word(0x20), 0x1800);
    }
}

/// The loader polls, so its longest hold comes when a byte ends just as it counts a tick.
#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn scl_is_not_stretched_at_any_cycle_of_a_tick() {
    const TICK: Duration = us(131_072);
    for board in polarities() {
        // The first tick ends the listening.
        let mut probe = Rig::powering_on(400_000, [board.clone()]);
        probe.wait(TICK);
        while was_acknowledged(probe.bus.write(CHIP, &[])) {}
        let first_tick = probe.bus.now();

        let mut rig = Rig::powering_on(400_000, [board]);
        rig.wait(LOADER_START_UP);
        for step in 0..2000 {
            if step % 200 == 0 {
                rig.bus.write(CHIP, &ENTER).unwrap();
            }
            // Each transfer begins three cycles earlier, so that every byte of it meets the tick.
            let early = Duration::from_nanos(94) * step;
            rig.wait_until((first_tick + TICK * step).saturating_sub(early));
            let mut bytes = [0; 2];
            rig.bus.write_read(CHIP, &[0xF0], &mut bytes).unwrap();
            assert_eq!(bytes, *b"ts");
        }
        println!(
            "budget: the loader holds SCL for {} cycles",
            rig.longest_hold()
        );
    }
}
