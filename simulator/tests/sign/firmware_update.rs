//! The updater against the boot loader's own logic, on whole walls.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device};
use tilesign_orchestrator::firmware_update::{
    FirmwareImage, InstalledFirmware, UpdateError, UpdateOptions, UpdateOutcome, Updater,
};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, ManualClock};
use tilesign_protocol::update::{self, APPLICATION_BYTES, FLASH_BYTES};
use tilesign_simulator::{Conditions, Fault, Lateness, Target, Tiles, Wall};

use crate::rig::{Rig, START, grid, layout, two_buses};

use UpdateOutcome::{Failed, Newer, NoImage, NoLoader, UpToDate, Updated};

const ROWS_HIGH: u8 = 0b01;

/// All of flash for a polarity: random code, the two labels, and the CRC.
pub(crate) fn flash(seed: u64, polarity: u8, version: u8) -> [u8; FLASH_BYTES] {
    let mut flash = [0; FLASH_BYTES];
    Rng::with_seed(seed).fill(&mut flash);
    flash[0x1FF4..][..8].copy_from_slice(&[b't', b's', b'A', b'P', 0x41, 0x93, polarity, version]);
    flash[0x27F8..].copy_from_slice(&[b't', b's', b'B', b'L', 0x41, 0x93, polarity, 1]);
    update::seal(&mut flash[..APPLICATION_BYTES]);
    flash
}

/// As an update that was cut short leaves it.
pub(crate) fn damaged_flash() -> [u8; FLASH_BYTES] {
    let mut flash = flash(0, 0, 2);
    flash[300] ^= 1;
    flash
}

pub(crate) const WITHOUT_LOADER: [u8; FLASH_BYTES] = [0xFF; FLASH_BYTES];

fn image(flash: &[u8; FLASH_BYTES]) -> FirmwareImage {
    FirmwareImage::new(flash.first_chunk().expect("it is longer")).expect("it is sealed")
}

/// A wall on which no sign is running.
pub(crate) struct StoppedWall {
    pub layout: Layout,
    pub wall: Wall,
    pub clock: Arc<ManualClock>,
}

impl StoppedWall {
    pub(crate) fn new(source: &str, conditions: Conditions) -> Self {
        let layout = layout(source);
        Self {
            wall: Wall::with_conditions(&layout, conditions),
            clock: Arc::new(ManualClock::new(START)),
            layout,
        }
    }

    pub(crate) fn connector(&self) -> Arc<dyn Connector> {
        Arc::new(self.wall.clone())
    }

    pub(crate) fn inject(&self, tile: &str, fault: Fault) {
        let injected = (self.wall).inject(self.clock.now(), &Target::tile(tile), fault);
        injected.expect("the fault applies");
    }

    pub(crate) fn program(&self, tile: &str, flash: &[u8; FLASH_BYTES]) {
        assert!(self.wall.program(self.clock.now(), tile, flash));
    }

    /// On `/dev/i2c-1`.
    pub(crate) fn write(&self, address: u8, bytes: &[u8]) {
        let Ok(Bus::I2c(mut bus)) = self.wall.open(Device::I2c(1), 400_000, self.clock.clone())
        else {
            panic!("no such bus");
        };
        (bus.write(ChipAddress::new(address).expect("it is usable"), bytes))
            .expect("the chip answers");
    }

    fn updater(&self, tiles: &[String]) -> Updater<'_> {
        Updater::open(&self.layout, tiles, &self.connector(), self.clock.clone())
            .expect("the buses open")
    }

    fn update_with(
        &self,
        images: &[FirmwareImage],
        progress: impl FnMut(usize, usize),
    ) -> Vec<UpdateOutcome> {
        let updates = (self.updater(&[])).update(images, UpdateOptions::default(), progress);
        updates.iter().map(|update| update.outcome).collect()
    }

    fn update(&self, flash: &[u8; FLASH_BYTES]) -> Vec<UpdateOutcome> {
        self.update_with(&[image(flash)], |_, _| {})
    }

    /// For each tile, whether its flash has this application.
    fn have(&self, flash: &[u8; FLASH_BYTES]) -> Vec<bool> {
        let held = |name| self.wall.application_flash(self.clock.now(), name);
        let tiles = self.layout.tiles.iter();
        (tiles.map(|tile| held(&tile.name).as_ref() == flash.first_chunk())).collect()
    }
}

#[test]
fn a_wall_of_48_is_updated_in_under_15_seconds_however_it_is_wired() {
    let mux = |address: u8, column: u8| {
        format!(
            "[[grid]]\nboard = 'xmega-16x8'\nbus = 'main'\nfirst_address = 0x10\ncolumns = 1\n\
             rows = 8\nat = [{}, 0]\nmux = {{ address = {address}, channels = [0, 1, 2, 3, 4, 5, 6, 7] }}\n",
            16 * column
        )
    };
    let a_channel_each: String = (0..6).map(|index| mux(0x70 + index, index)).collect();
    for source in [
        grid(12, 4, ""),
        grid(12, 4, "mux = { address = 0x70, channels = [0, 1, 2, 3] }"),
        crate::rig::BUS.to_owned() + &a_channel_each,
    ] {
        let conditions = Conditions {
            lateness: Lateness::BUSY_HOST,
            ..Conditions::default()
        };
        let (wall, new) = (StoppedWall::new(&source, conditions), flash(1, 0, 2));
        assert_eq!(wall.update(&new), [Updated; 48]);
        assert_eq!(wall.have(&new), [true; 48]);
        let took = wall.clock.now().uptime;
        assert!(took < Duration::from_secs(15), "{took:?} for {source}");
        assert_eq!(wall.wall.violations(), []);
        assert_eq!(wall.wall.open_channels("main"), Some(Vec::new()));
    }
}

#[test]
fn each_tile_gets_the_image_for_its_polarity_or_is_left_as_it_was() {
    let conditions = Conditions {
        base_only: Tiles::named(["u-2"]),
        ..Conditions::default()
    };
    let wall = StoppedWall::new(&two_buses(), conditions);
    let (plain, inverted) = (flash(1, 0, 2), flash(2, ROWS_HIGH, 2));
    wall.program("t-2", &flash(3, ROWS_HIGH, 2));
    wall.program("t-3", &WITHOUT_LOADER);
    wall.program("t-4", &flash(4, 0, 3));
    wall.program("u-1", &damaged_flash());

    let firmware = wall.updater(&[]).list().into_iter();
    let firmware: Vec<_> = firmware.map(|it| it.1.unwrap().to_string()).collect();
    assert_eq!(firmware[2], "version 1, with no boot loader");
    assert!(firmware[3].starts_with("version 3, build "));
    assert_eq!(firmware[4], "waiting in its boot loader");
    assert_eq!(firmware[5], "not tilesign's firmware");

    let outcomes = wall.update(&plain);
    assert_eq!(
        outcomes,
        [Updated, NoImage, NoLoader, Newer, Updated, NoLoader]
    );
    assert_eq!(wall.have(&plain), [true, false, false, false, true, false]);
    assert!(wall.have(&flash(3, ROWS_HIGH, 2))[1]);

    wall.program("t-1", &flash(5, 0, 2));
    let outcomes = wall.update_with(&[image(&plain), image(&inverted)], |_, _| {});
    assert_eq!(
        outcomes,
        [Updated, Updated, NoLoader, Newer, UpToDate, NoLoader]
    );
    assert!(wall.have(&plain)[0] && wall.have(&inverted)[1]);
    assert_eq!(wall.wall.violations(), []);
}

#[test]
fn an_image_for_another_chip_is_refused() {
    let wall = StoppedWall::new(&grid(1, 1, ""), Conditions::default());
    let mut other = flash(1, 0, 2);
    other[0x1FF9] = 0x94;
    update::seal(&mut other[..APPLICATION_BYTES]);
    assert_eq!(wall.update(&other), [NoImage]);
}

#[test]
fn tiles_that_are_up_to_date_or_not_named_are_only_read() {
    let wall = StoppedWall::new(&grid(3, 1, ""), Conditions::default());
    let (new, mut options) = (flash(1, 0, 2), UpdateOptions::default());
    wall.program("t-2", &flash(2, 0, 3));
    options.downgrade = true;
    let updates = (wall.updater(&["t-2".into()])).update(&[image(&new)], options, |_, _| {});
    assert_eq!((updates.len(), updates[0].outcome), (1, Updated));
    assert_eq!(wall.have(&new), [false, true, false]);

    wall.update(&new);
    wall.wall.log_transfers(true);
    assert_eq!(wall.update(&new), [UpToDate; 3]);
    let transfers = wall.wall.take_transfers("main").unwrap();
    assert!(transfers.iter().all(|transfer| transfer.written == [0xF0]));
}

#[test]
fn pages_do_not_go_to_a_group_address_that_a_killed_sign_left_behind() {
    let (wall, new) = (
        StoppedWall::new(&grid(3, 1, ""), Conditions::default()),
        flash(1, 0, 2),
    );
    let group = wall.layout.buses[0].group_address.unwrap().get();
    wall.program("t-1", &new);
    wall.write(0x10, &[0x5C, 0x5A, 0xC3, group, 0]);
    assert_eq!(wall.update(&new), [UpToDate, Updated, Updated]);
    let register = |register| wall.wall.register(wall.clock.now(), "t-1", register);
    assert_eq!([register(0x00), register(0x20)], [Some(0), Some(0x1800)]);
}

#[test]
fn noise_refusals_and_resets_only_slow_it_down() {
    for seed in 0..20 {
        let conditions = Conditions {
            seed,
            ..Conditions::default()
        };
        let (wall, new) = (StoppedWall::new(&two_buses(), conditions), flash(1, 0, 2));
        let mux = Target::Mux {
            bus: "main".into(),
            address: ChipAddress::new(0x70).unwrap(),
        };
        for target in [Target::bus("main"), Target::bus("other"), mux] {
            for fault in [Fault::Noise { percent: 10 }, Fault::Naks { percent: 10 }] {
                wall.wall.inject(wall.clock.now(), &target, fault).unwrap();
            }
        }
        let (mut rng, mut calls) = (Rng::with_seed(seed), 0);
        let outcomes = wall.update_with(&[image(&new)], |_, _| {
            calls += 1;
            if calls < 128 && rng.u8(..12) == 0 {
                let faults = [Fault::Reset, Fault::MuxReset, Fault::DoubledWrite];
                wall.inject(&format!("t-{}", rng.u8(1..=4)), faults[rng.usize(..3)]);
            }
        });
        assert_eq!(outcomes, [Updated; 6], "seed {seed}");
        assert_eq!(wall.have(&new), [true; 6], "seed {seed}");
    }
}

#[test]
fn a_tile_that_loses_power_is_given_up_and_a_second_run_finishes_it() {
    let (wall, new) = (
        StoppedWall::new(&grid(3, 1, ""), Conditions::default()),
        flash(1, 0, 2),
    );
    let outcomes = wall.update_with(&[image(&new)], |done, total| {
        if done * 2 == total {
            wall.inject("t-2", Fault::Absent);
        }
    });
    let lost = Failed(UpdateError::Unreachable(BusError::Nak));
    assert_eq!(outcomes, [Updated, lost, Updated]);
    assert_eq!(wall.update(&new), [UpToDate, lost, UpToDate]);

    wall.wall.clear_all(wall.clock.now());
    let found = wall.updater(&[]).list()[1].1;
    assert!(matches!(found, Ok(InstalledFirmware::Loader(_))));
    assert_eq!(wall.update(&new), [UpToDate, Updated, UpToDate]);
}

#[test]
fn a_stuck_bus_costs_only_its_own_tiles() {
    for fault in [Fault::StuckBus, Fault::LowSda] {
        let wall = StoppedWall::new(&two_buses(), Conditions::default());
        wall.inject("t-1", fault);
        let stuck = Failed(UpdateError::Unreachable(BusError::Stuck));
        assert_eq!(
            wall.update(&flash(1, 0, 2)),
            [stuck, stuck, stuck, stuck, Updated, Updated]
        );
    }
}

#[test]
fn a_sign_says_that_a_tile_waits_in_its_loader_and_takes_it_up_once_it_is_mended() {
    let mut rig = Rig::warm(&grid(2, 1, ""), Conditions::default());
    assert!(rig.wall.program(rig.sign.now(), "t-2", &damaged_flash()));
    rig.run(8000);
    let problems = rig.sign.handle().full_status().problems;
    assert_eq!(problems.len(), 1, "{problems:?}");
    assert_eq!(problems[0].kind, "tile-offline");
    assert!(
        problems[0]
            .message
            .contains("t-2 is offline: it waits in its boot loader")
    );
    assert!(problems[0].remedy.contains("tilesign firmware update"));

    assert!(rig.wall.program(rig.sign.now(), "t-2", &flash(1, 0, 2)));
    rig.run(3000);
    rig.assert_shows_held();
    rig.run(60_000);
    assert_eq!(rig.sign.handle().full_status().problems, []);
}
