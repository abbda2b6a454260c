//! The doctor's verdict on the real image, in a chip that breaks one of the firmware's assumptions.

use std::ops::ControlFlow;

use tilesign_emulator::xmega::{Board, Conditions, Reset};
use tilesign_orchestrator::doctor::{Machine, Test, TestResult, Verdict, diagnose};

use crate::rig::{Rig, START_UP, image_for, us};
use crate::stopped_sign::StoppedSign;

const ADDRESS: u8 = 0x21;

fn sign(change: impl FnOnce(&mut Conditions)) -> StoppedSign {
    let (board, mut conditions) = (
        Board::default().strapped(ADDRESS, 47e3),
        Conditions::default(),
    );
    change(&mut conditions);
    let mut rig = Rig::flashed(400_000, image_for(&board), [board], &conditions);
    rig.within_specification = false;
    rig.wait(START_UP);
    StoppedSign::new(rig, &[ADDRESS])
}

fn on_a_pi_4(sign: StoppedSign) -> StoppedSign {
    sign.controller().mishandles_stretching = true;
    sign
}

fn results(sign: &StoppedSign) -> Vec<TestResult> {
    let (machine, go_on) = (Machine::default(), |_| ControlFlow::Continue(()));
    let diagnosis = diagnose(
        &sign.layout,
        &machine,
        &sign.connector(),
        &sign.clock(),
        go_on,
    );
    diagnosis.unwrap().results
}

/// These are all the warnings and failures, and the first says `phrase`.
#[track_caller]
fn assert_finds(sign: &StoppedSign, expected: &[(Test, Verdict)], phrase: &str) {
    let mut results = results(sign);
    results.retain(|result| result.verdict > Verdict::Passed);
    let found: Vec<_> = results.iter().map(|it| (it.test, it.verdict)).collect();
    assert_eq!(found, expected, "{results:#?}");
    assert!(results[0].found.contains(phrase), "{results:#?}");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_that_is_as_assumed_passes_every_test_and_keeps_its_picture() {
    let sign = on_a_pi_4(sign(|_| {}));
    let before = {
        let rig = &mut sign.controller().rig;
        rig.within_specification = true;
        rig.write_to(ADDRESS, 0x02, &[0x0007, 0xC000]);
        rig.picture()
    };
    let mut results = results(&sign);
    results.retain(|result| result.test >= Test::Lines);
    assert_eq!(results.len(), 16, "{results:#?}");
    let all_pass = results.iter().all(|it| it.verdict == Verdict::Passed);
    assert!(all_pass, "{results:#?}");
    let found = |test| &results.iter().find(|it| it.test == test).unwrap().found;
    assert_eq!(found(Test::Temperature), "25 °C");
    assert!(found(Test::ScanRate).ends_with("0.0 %"));

    let rig = &mut sign.controller().rig;
    println!("figure: the doctor takes {:?} for one chip", rig.bus.now());
    assert_eq!(rig.chip().flash_writes(), 0);
    assert_eq!(rig.picture(), before);
    assert_eq!(rig.chip().resets(), [Reset::Software]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_pull_down_that_lets_go_during_a_conversion_gives_a_wrong_address() {
    let sign = sign(|it| it.pulls_during_conversion = false);
    let expected = [(Test::Address, Verdict::Failed)];
    assert_finds(&sign, &expected, "but an XMEGA answers at");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_slave_without_a_second_address_fails_that_test() {
    let sign = sign(|it| it.has_second_address = false);
    assert_finds(&sign, &[(Test::GroupAddress, Verdict::Failed)], "second");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_slave_that_does_not_flag_the_end_of_a_read_fails_the_transfers() {
    let sign = sign(|it| it.flags_end_of_read = false);
    let expected = [(Test::Transfers, Verdict::Failed)];
    assert_finds(&sign, &expected, "a read that ends inside a word");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn late_flags_show_as_a_slow_clock_or_as_errors() {
    let slow = sign(|it| it.twi_flag_delay = us(12));
    assert_finds(&slow, &[(Test::TransferTime, Verdict::Warning)], "kHz");

    // Such a controller reads nothing right, so the chip is not even recognised.
    let results = results(&on_a_pi_4(sign(|it| it.twi_flag_delay = us(1))));
    let read_back = results.iter().find(|it| it.test == Test::ReadBack).unwrap();
    assert_eq!(read_back.verdict, Verdict::Failed);
    assert!(read_back.remedy.as_ref().unwrap().contains("stretch"));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn slow_waking_shows_as_a_delay_or_as_wrong_answers() {
    let slow = sign(|it| it.standby_wake = us(100));
    assert_finds(
        &slow,
        &[(Test::Waking, Verdict::Warning)],
        "holds the clock",
    );
    let brief = on_a_pi_4(sign(|it| it.standby_wake = us(5)));
    assert_finds(&brief, &[(Test::Waking, Verdict::Failed)], "16 of 16");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_watchdog_that_does_not_stop_resets_the_sleeping_chip() {
    let sign = sign(|it| it.watchdog_stops = false);
    assert_finds(&sign, &[(Test::Waking, Verdict::Failed)], "reset");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_slave_that_keeps_sda_when_disabled_fails_the_abandoned_read() {
    let sign = sign(|it| it.disabling_twi_frees_sda = false);
    assert_finds(&sign, &[(Test::AbandonedRead, Verdict::Failed)], "SDA");
    assert!(
        sign.controller().rig.bus.wires().sda,
        "the bus is left free"
    );
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_boot_loader_that_cannot_work_is_found_before_the_tile_is_mounted() {
    let failed = [(Test::BootLoader, Verdict::Failed)];
    assert_finds(&sign(|it| it.boot_reset = false), &failed, "does not enter");
    let warning = [(Test::BootLoader, Verdict::Warning)];
    let unflagged = sign(|it| it.flags_software_reset = false);
    assert_finds(&unflagged, &warning, "was called");

    let results = results(&sign(|it| it.flags_stop = false));
    let loader = results.iter().find(|it| it.test == Test::BootLoader);
    assert_eq!(loader.unwrap().verdict, Verdict::Failed, "{results:#?}");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_timer_that_is_not_as_assumed_gives_a_wrong_scan_rate() {
    let expected = [Test::ScanRate, Test::TimeBase].map(|test| (test, Verdict::Failed));
    assert_finds(&sign(|it| it.period_buffer_loads = false), &expected, "%");
    assert_finds(&sign(|it| it.flags_compare_match = false), &expected, "%");
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn unsigned_factory_codes_show_as_a_chip_without_calibration() {
    let sign = sign(|it| it.factory_codes_are_signed = false);
    let expected = [(Test::Temperature, Verdict::Warning)];
    assert_finds(&sign, &expected, "uncalibrated");
}
