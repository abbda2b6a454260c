//! How long it takes to update the firmware of 48 chips, on simulated time.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use fastrand::Rng;
use tilesign_orchestrator::bus::Connector;
use tilesign_orchestrator::firmware_update::{
    FirmwareImage, UpdateOptions, UpdateOutcome, Updater,
};
use tilesign_orchestrator::time::{Clock, ManualClock};
use tilesign_protocol::update::{
    self, APPLICATION_BYTES, APPLICATION_LABEL_AT, Label, Polarity, Program,
};
use tilesign_simulator::{Conditions, Fault, Lateness, Wall};

use crate::table::{Row, Table, Target};
use crate::walls;

const LIMIT: Duration = Duration::from_secs(15);
/// 150 us on average, which is the most that a Pi is thought to need.
const TRANSFER_COST: Lateness = Lateness {
    usual: Duration::from_micros(300),
    rare: Duration::from_millis(5),
};

pub(crate) fn measure() -> Result<Table> {
    let cases = [
        ("on 4 mux channels of one bus", (1, 4), 0),
        ("on 4 buses", (4, 1), 0),
        (
            "on 4 mux channels, with noise in 5% of transfers",
            (1, 4),
            5,
        ),
    ];
    let row = |(wiring, (buses, segments), noise_percent)| {
        let source = walls::line_of_tiles(buses, segments, 60);
        let together = time(&source, noise_percent, false)?;
        let in_turn = time(&source, noise_percent, true)?;
        Ok(Row {
            what: format!("Updating 48 chips {wiring}"),
            measured: format!("{:.1} s", together.as_secs_f64()),
            baseline: format!("{:.1} s, one chip after another", in_turn.as_secs_f64()),
            target: Some(Target::new("15 s", together < LIMIT)),
        })
    };
    Ok(Table(cases.into_iter().map(row).collect::<Result<_>>()?))
}

fn time(source: &str, noise_percent: u8, in_turn: bool) -> Result<Duration> {
    let layout = walls::parse(source)?;
    let conditions = Conditions {
        lateness: TRANSFER_COST,
        ..Conditions::default()
    };
    let wall = Wall::with_conditions(&layout, conditions);
    let clock = Arc::new(ManualClock::new(walls::START));
    let noise = Fault::Noise {
        percent: noise_percent,
    };
    wall.inject(clock.now(), &tilesign_simulator::Target::bus("b0"), noise)?;

    let connector: Arc<dyn Connector> = Arc::new(wall);
    let names: Vec<_> = layout.tiles.iter().map(|tile| tile.name.clone()).collect();
    let images = [image()?];
    for names in names.chunks(if in_turn { 1 } else { names.len() }) {
        let mut updater = Updater::open(&layout, names, &connector, clock.clone())?;
        for update in updater.update(&images, UpdateOptions::default(), |_, _| {}) {
            ensure!(update.outcome == UpdateOutcome::Updated, "{update:?}");
        }
    }
    Ok(clock.now().uptime)
}

/// Every page differs from what the chips hold.
fn image() -> Result<FirmwareImage> {
    let mut application = [0; APPLICATION_BYTES];
    Rng::with_seed(1).fill(&mut application);
    let label = Label::new(Program::Application, Polarity::default()).encode();
    application[APPLICATION_LABEL_AT..][..Label::BYTES].copy_from_slice(&label);
    update::seal(&mut application);
    Ok(FirmwareImage::new(&application)?)
}
