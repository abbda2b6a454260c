//! Power cuts, a noisy bus and a hung application. A chip ends updated or waiting, never lost.

use std::time::Duration;

use fastrand::Rng;
use tilesign_emulator::i2c::Error;
use tilesign_emulator::xmega::{Conditions, Hang};

use super::host::{
    APPLICATION, ENTER, ENTERED, Firmware, Host, LISTENING, NO_APPLICATION, START, UPDATING,
    application, begin, next_application, other_application, page, was_acknowledged,
};
use crate::aborted_transfers::{Ending, break_off};
use crate::rig::{CHIP, GROUP, LOADER_START_UP, START_UP, ms, us};

/// WDR, and a jump back to it: a hang that the watchdog cannot end.
const FEED_FOR_EVER: [u16; 3] = [0x0000, 0x95A8, 0xCFFE];
/// A jump to itself.
const SPIN: [u16; 2] = [0x0000, 0xCFFF];

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_power_cut_in_the_write_of_any_page_leaves_the_chip_waiting() {
    let (old, new) = (other_application(&SPIN), application());
    let mut host = Host::powering_on(&[CHIP], &old, &Conditions::default());
    host.rig.wait(LOADER_START_UP);
    host.begin(CHIP);
    for number in 0..64 {
        host.rig.bus.write(GROUP, &page(&new, number)).unwrap();
        host.rig.wait(us(1500 + 100 * u64::from(number)));
        host.rig.chip().power_cycle();
        let at = usize::from(number) * 128..usize::from(number + 1) * 128;
        let left = &host.rig.chip().flash()[at.clone()];
        // A page of unused flash is right as soon as it has been erased.
        let is_unused = new[at.clone()] == [0xFF; 128];
        assert!(
            *left != old[at.clone()] && (*left != new[at] || is_unused),
            "page {number}"
        );

        let recording = host.rig.record(|rig| rig.wait(START_UP));
        assert_eq!(recording.pulses(|lines| lines.columns != 0), []);
        assert_eq!(host.firmware(CHIP), Firmware::waiting(NO_APPLICATION));
        host.begin(CHIP);
        host.send(GROUP, &page(&new, number));
    }
    host.send(CHIP, &START);
    assert_eq!(host.firmware(CHIP), Firmware::running(&new));
    host.assert_flash_holds(&new);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn after_a_power_cut_at_any_cycle_the_chip_runs_a_whole_application_or_waits() {
    let mut versions = [application(), next_application()];
    let mut host = Host::new(&[CHIP], &versions[0]);
    let mut rng = Rng::with_seed(16);
    let (mut kept, mut waiting, mut updated) = (0, 0, 0);
    for _ in 0..100 {
        let [old, new] = &versions;
        // One pass through the commands takes 150 ms.
        let cut = host.rig.bus.now() + Duration::from_nanos(rng.u64(..150_000_000));
        host.rig.chip().power_cycle_at(cut);
        host.begin(CHIP);
        for number in 61..64 {
            host.send(GROUP, &page(new, number));
        }
        host.send(CHIP, &START);
        host.rig.wait_until(cut + START_UP + ms(80));

        let flash = host.rig.chip().flash()[APPLICATION].to_vec();
        match host.firmware(CHIP) {
            found if found == Firmware::running(old) && flash == *old => kept += 1,
            found if found == Firmware::running(new) && flash == *new => updated += 1,
            Firmware::Loader { .. } if flash != *old && flash != *new => waiting += 1,
            found => panic!("{found:?} after a cut at {cut:?}"),
        }
        host.update(&[CHIP], new, 61..64);
        host.assert_flash_holds(new);
        versions.reverse();
    }
    println!("figure: power cuts: {kept} kept the old, {waiting} waited, {updated} ran the new");
    assert!(kept > 0 && waiting > 0 && updated > 0);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn lost_doubled_and_corrupt_transfers_only_delay_an_update() {
    let (addresses, new) = ([0x10, 0x11], application());
    for seed in 0..3 {
        let mut host = Host::new(&addresses, &[0; 0x2000]);
        host.noise = Some(Rng::with_seed(seed));
        // One chip also misses what the other hears.
        let cut = host.rig.bus.now() + ms(300 + 200 * seed);
        host.rig.chip().power_cycle_at(cut);
        let rounds = host.update(&addresses, &new, 0..64);
        assert!(rounds > 2, "the noise did nothing");
        host.assert_flash_holds(&new);
        assert_eq!(host.rig.bus.devices[1].flash_writes(), 64);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn an_application_that_hangs_from_its_start_is_replaced_after_a_power_up() {
    let mut host = Host::new(&[CHIP], &other_application(&FEED_FOR_EVER));
    assert_eq!(host.firmware(CHIP), Firmware::Silent);

    // The host does not know when the power comes, and sends the key every 100 ms.
    let cut = host.rig.bus.now() + ms(95);
    host.rig.chip().power_cycle_at(cut);
    for _ in 0..3 {
        host.send(CHIP, &ENTER);
        host.rig.wait(ms(80));
    }
    assert_eq!(host.firmware(CHIP), Firmware::waiting(ENTERED));
    host.update(&[CHIP], &application(), 0..64);
    host.assert_flash_holds(&application());
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn any_other_hang_reaches_the_loader_through_the_watchdog() {
    let spinning = Host::new(&[CHIP], &other_application(&SPIN));
    let mut holding_scl = Host::new(&[CHIP], &application());
    holding_scl.rig.chip().hang(Hang::Everything);
    for mut host in [spinning, holding_scl] {
        for _ in 0..7 {
            let next = host.rig.bus.now() + ms(100);
            let result = host.rig.bus.write(CHIP, &ENTER);
            assert!(!matches!(result, Err(Error::Fault(..))), "{result:?}");
            host.rig.wait_until(next);
        }
        host.rig.chip().take_longest_hold();
        assert_eq!(host.firmware(CHIP), Firmware::waiting(ENTERED));
    }
}

/// Random writes and reads. Most begin like a command, and have a command's length.
fn send_garbage(host: &mut Host, rng: &mut Rng, duration: Duration) {
    let end = host.rig.bus.now() + duration;
    while host.rig.bus.now() < end {
        let (first, length) = match rng.u8(..6) {
            0 => (0xF8, 9),
            1 => (0xFC, 7),
            2 => (0xFD, 135),
            3 => (0xFE, 5),
            4 => (rng.u8(0xF0..), rng.usize(1..20)),
            _ => (rng.u8(..), rng.usize(1..40)),
        };
        let mut bytes = vec![first; length];
        rng.fill(&mut bytes[1..]);
        was_acknowledged(host.rig.bus.write(CHIP, &bytes));
        was_acknowledged(host.rig.bus.read(CHIP, &mut bytes[..length.min(20)]));
        host.rig.wait(us(rng.u64(..300)));
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn garbage_neither_enters_the_loader_nor_keeps_it_nor_writes_a_page() {
    let mut rng = Rng::with_seed(3);
    let mut host = Host::powering_on(&[CHIP], &application(), &Conditions::default());
    host.rig.wait(LOADER_START_UP);
    send_garbage(&mut host, &mut rng, ms(80));
    host.rig.wait(ms(1));
    assert_eq!(host.firmware(CHIP), Firmware::waiting(LISTENING));

    send_garbage(&mut host, &mut rng, ms(1000));
    assert_eq!(host.firmware(CHIP), Firmware::running(&application()));
    assert_eq!(host.rig.chip().resets(), []);

    host.begin(CHIP);
    send_garbage(&mut host, &mut rng, ms(1000));
    host.rig.wait(ms(1));
    assert_eq!(host.firmware(CHIP), Firmware::waiting(UPDATING));
    host.assert_flash_holds(&application());
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_transfer_that_is_broken_off_does_nothing_and_leaves_the_bus_free() {
    let mut host = Host::new(&[CHIP], &[0; 0x2000]);
    let write = [&[CHIP << 1], &begin()[..]].concat();
    for ending in [Ending::Stop, Ending::Restart, Ending::Silence] {
        for bytes in [&write[..], &[CHIP << 1 | 1, 0xFF, 0xFF, 0xFF]] {
            for clocks in 0..bytes.len() * 9 - 2 {
                break_off(&mut host.rig, bytes, clocks, ending);
                host.rig.wait(ms(1));
                let found = host.firmware(CHIP);
                assert_eq!(
                    found,
                    Firmware::waiting(NO_APPLICATION),
                    "{ending:?} at {clocks}"
                );
            }
        }
    }
}
