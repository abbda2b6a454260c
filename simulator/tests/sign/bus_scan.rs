//! Finding out what is on a bus.

use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::{Layout, Tile};
use tilesign_orchestrator::scan::{BusScan, ScanError};
use tilesign_orchestrator::time::{Clock, ManualClock};
use tilesign_simulator::{Conditions, Fault, Offence, Target, Tiles, Wall};

use crate::rig::{BUS, START, base_chips, grid, layout};

const DEVICE: Device = Device::I2c(1);

/// Every I2C family, on the trunk and behind two muxes.
fn one_of_each_family() -> Layout {
    let tiles = [
        ("xmega-16x8", "address = 0x39"),
        ("ssd1306-128x64", "address = 0x3C"),
        ("sh1106-128x64", "address = 0x3D"),
        ("adafruit-8x8", "address = 0x73"),
        (
            "xmega-16x8",
            "address = 0x10, mux = { address = 0x71, channel = 0 }",
        ),
        (
            "xmega-16x8",
            "address = 0x10, mux = { address = 0x71, channel = 7 }, name = 'base'",
        ),
        (
            "neopixel-i2c",
            "address = 0x40, mux = { address = 0x72, channel = 1 }, size = [5, 4]",
        ),
        (
            "pca9622-8x8",
            "address = 0x50, mux = { address = 0x72, channel = 2 }",
        ),
        (
            "scroll-hat-mini",
            "address = 0x75, mux = { address = 0x72, channel = 3 }",
        ),
    ];
    let tiles = tiles.iter().zip(0..).map(|((board, route), place)| {
        let at = 128 * place;
        format!("{{ board = '{board}', bus = 'main', at = [{at}, 0], {route} }},\n")
    });
    layout(&format!("tile = [{}]\n{BUS}", tiles.collect::<String>()))
}

/// Scans at `uptime`, by which all chips have had time to start.
fn scan(wall: &Wall, uptime: Duration) -> Result<BusScan, ScanError> {
    let clock = Arc::new(ManualClock::default());
    clock.sleep_until(uptime);
    let Ok(Bus::I2c(mut bus)) = wall.open(DEVICE, 400_000, clock) else {
        panic!("the bus does not open");
    };
    BusScan::run(&mut *bus, |_, _| {})
}

fn suggested(survey: &BusScan) -> Layout {
    layout(
        &survey
            .layout(DEVICE, Some(400_000))
            .expect("there are tiles"),
    )
}

fn chips(layout: &Layout) -> Vec<String> {
    let tiles = layout.tiles.iter();
    let chip = |tile: &Tile| format!("{} {:?} {}", tile.route, tile.board.family, tile.board.size);
    tiles.map(chip).collect()
}

#[test]
fn every_family_is_recognised_at_power_on_and_after_a_run() {
    let expected = [
        "0x39 Xmega 16x8",
        "0x3c Ssd1306 128x64",
        "0x3d Sh1106 128x64",
        "0x73 Ht16k33 8x8",
        "0x71.0/0x10 Xmega 16x8",
        "0x71.7/0x10 Xmega 16x8",
        "0x72.1/0x40 Neopixel 20x1",
        "0x72.2/0x50 Pca9622 8x8",
        "0x72.3/0x75 Is31fl3731 17x7",
    ];
    for (seed, has_run) in (0..4).flat_map(|seed| [(seed, false), (seed, true)]) {
        let conditions = Conditions {
            seed,
            base_only: Tiles::named(["base"]),
            ..Conditions::default()
        };
        let wall = Wall::with_conditions(&one_of_each_family(), conditions);
        if has_run {
            let mut sign = SteppedSign::start(one_of_each_family(), Arc::new(wall.clone()), START)
                .expect("the bus opens");
            sign.run_for(Duration::from_secs(2));
            sign.stop();
        }
        let survey = scan(&wall, Duration::from_secs(3)).expect("the bus works");
        assert_eq!(chips(&suggested(&survey)), expected, "{seed}, {has_run}");

        let verdict = |index: usize| {
            let mut tiles = survey
                .findings
                .iter()
                .filter(|it| it.occupant.family().is_some());
            tiles.nth(index).expect("it was found").occupant.to_string()
        };
        assert!(verdict(4).contains("tilesign's firmware"), "{}", verdict(4));
        assert!(verdict(5).contains("base protocol"), "{}", verdict(5));
        assert_eq!(wall.open_channels("main"), Some(Vec::new()));
    }
}

#[test]
fn no_chip_is_sent_more_than_a_registers_number_and_no_two_channels_are_open() {
    let wall = Wall::new(&one_of_each_family());
    wall.log_transfers(true);
    scan(&wall, Duration::from_secs(1)).expect("the bus works");
    for transfer in wall.take_transfers("main").expect("the log is on") {
        let address = transfer.address.expect("it is I2C").get();
        let is_read = !transfer.read.is_empty() || transfer.result.is_err();
        assert!(transfer.written.len() <= 1, "{transfer:?}");
        assert!(is_read || address >= 0x70, "{transfer:?}");
        assert!(transfer.open_channels.len() <= 1, "{transfer:?}");
        // Beyond its RAM pointer, an HT16K33 takes any byte as a command.
        assert!(address != 0x73 || transfer.written.iter().all(|&byte| byte < 0x10));
    }
    let mut violations = wall.violations().into_iter();
    assert!(!violations.any(|it| matches!(it.offence, Offence::StrayWrite { .. })));
}

#[test]
fn open_channels_and_group_addresses_left_by_a_sign_are_not_taken_for_chips() {
    let source = grid(6, 1, "mux = { address = 0x70, channels = [2, 5] }");
    for conditions in [Conditions::default(), base_chips()] {
        let wall = Wall::with_conditions(&layout(&source), conditions);
        let mut sign = SteppedSign::start(layout(&source), Arc::new(wall.clone()), START)
            .expect("the bus opens");
        sign.run_for(Duration::from_secs(1));
        // It has a channel open, and its chips answer their group address.
        assert_eq!(wall.open_channels("main").map(|open| open.len()), Some(1));

        let survey = scan(&wall, Duration::from_secs(2)).expect("the bus works");
        assert_eq!(chips(&suggested(&survey)), chips(&layout(&source)));
    }
}

#[test]
fn a_mux_is_found_under_a_pca9622s_all_call() {
    let source = grid(1, 1, "mux = { address = 0x70, channel = 4 }")
        + "[[tile]]\nboard = 'pca9622-8x8'\nbus = 'main'\naddress = 0x50\nat = [16, 0]";
    let survey = scan(&Wall::new(&layout(&source)), Duration::from_secs(1));
    assert_eq!(
        chips(&suggested(&survey.expect("the bus works"))),
        ["0x50 Pca9622 8x8", "0x70.4/0x10 Xmega 16x8"]
    );
}

#[test]
fn a_stuck_channel_is_named() {
    let wall = Wall::new(&layout(&grid(
        2,
        1,
        "mux = { address = 0x70, channels = [2, 5] }",
    )));
    let now = ManualClock::default().now();
    let injected = wall.inject(now, &Target::tile("t-2"), Fault::StuckChannel);
    injected.expect("the fault applies");
    let error = scan(&wall, Duration::from_secs(1)).expect_err("the bus sticks");
    assert_eq!(error.cause, BusError::Stuck);
    assert_eq!(error.to_string(), "bus stuck, with mux channel 0x70.5 open");
}

#[test]
fn a_low_sda_is_named_and_no_chip_is_invented() {
    let source = grid(2, 1, "mux = { address = 0x70, channels = [2, 5] }");
    for (fault, message) in [
        (Fault::LowSda, "bus stuck"),
        (
            Fault::LowChannelSda,
            "bus stuck, with mux channel 0x70.5 open",
        ),
    ] {
        let (wall, now) = (Wall::new(&layout(&source)), ManualClock::default().now());
        let injected = wall.inject(now, &Target::tile("t-2"), fault);
        injected.expect("the fault applies");
        let error = scan(&wall, Duration::from_secs(1)).expect_err("the bus is stuck");
        assert_eq!(error.to_string(), message);
    }
}

#[test]
fn a_module_that_refuses_reads_is_found() {
    let tile = |board, address, x| {
        format!("[[tile]]\nboard = '{board}'\nbus = 'main'\naddress = {address}\nat = [{x}, 0]\n")
    };
    let source =
        BUS.to_owned() + &tile("ssd1306-128x64", 0x3C, 0) + &tile("adafruit-8x8", 0x70, 128);
    let (wall, now) = (Wall::new(&layout(&source)), ManualClock::default().now());
    let injected = wall.inject(now, &Target::bus("main"), Fault::RefusedReads);
    injected.expect("the fault applies");
    let survey = scan(&wall, Duration::from_secs(1)).expect("the bus works");
    assert_eq!(
        chips(&suggested(&survey)),
        ["0x3c Ssd1306 128x64", "0x70 Ht16k33 8x8"]
    );
}
