//! A bus whose real clock is not the layout's, or is too fast for its chips.

use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::bus::{Adapter, AdapterKind, Bus, Connector, Device, OpenError};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::time::Clock;
use tilesign_simulator::{Conditions, Transfer, Wall};

use crate::rig::{BUS, Rig, START, grid, layout};

/// A wall whose kernel has a clock of its own, and says so.
struct FixedClock(Wall, u32);

impl Connector for FixedClock {
    fn open(&self, device: Device, _: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        self.0.open(device, self.1, clock)
    }

    fn adapter(&self, _: Device) -> Option<Adapter> {
        Some(Adapter::new(
            1,
            "i2c",
            AdapterKind::DesignWare,
            Some(self.1),
        ))
    }
}

/// Three seconds at `real_hz`: the transfers, and the kinds of the problems.
fn play(source: &str, real_hz: u32) -> (Vec<Transfer>, Vec<String>) {
    let wall = Wall::new(&layout(source));
    wall.log_transfers(true);
    let connector = Arc::new(FixedClock(wall.clone(), real_hz));
    let mut sign = SteppedSign::start(layout(source), connector, START).expect("the bus opens");
    sign.run_for(Duration::from_secs(3));
    let problems = sign.handle().full_status().problems.into_iter();
    let transfers = wall.take_transfers("main").expect("the log is on");
    (transfers, problems.map(|it| it.kind).collect())
}

#[test]
fn the_sign_says_so_and_sends_what_it_would_if_the_layout_were_right() {
    let source = grid(8, 1, "") + "[[scene]]\ntext = 'Sphinx of black quartz'\nscroll = 'left'";
    let (wrong, problems) = play(&source, 100_000);
    assert_eq!(problems, ["bus-clock-differs"]);
    let (right, problems) = play(&source.replace("400_000", "100_000"), 100_000);
    assert_eq!(problems, [""; 0]);
    assert!(wrong == right);
}

#[test]
fn rows_are_scanned_at_a_rate_that_leaves_the_slower_bus_time() {
    let source = format!("{BUS}[[tile]]\nboard = 'pca9622-8x8'\nbus = 'main'\naddress = 0x50");
    let share_of_time = |real_hz: u32| {
        let clocks: u64 = play(&source, real_hz).0.iter().map(|it| it.clocks).sum();
        clocks as f64 / f64::from(3 * real_hz)
    };
    assert!((share_of_time(100_000) - share_of_time(400_000)).abs() < 0.05);
}

#[test]
fn xmegas_at_1_mhz_still_play_with_a_warning_and_a_problem() {
    let source = grid(1, 1, "").replace("400_000", "1_000_000");
    let warnings = layout(&source).warnings;
    assert!(format!("{warnings:?}").contains("lower its clock to 400000 Hz"));
    let rig = Rig::warm(&source, Conditions::default());
    rig.assert_shows_held();
    assert_eq!(rig.problems(), ["bus-too-fast main"]);

    let (_, problems) = play(&grid(1, 1, ""), 1_000_000);
    assert_eq!(problems, ["bus-clock-differs", "bus-too-fast"]);
}
