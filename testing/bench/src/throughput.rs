//! Full-motion noise in real time, through rppal and the system calls.
//!
//! The sender is this program again, in a child process over the preloaded devices.

use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use tilesign_fake_devices::{FakeDevices, Options};
use tilesign_orchestrator::bus::{Bus, Connector, Linux};
use tilesign_orchestrator::engine::Sign;
use tilesign_orchestrator::layout::{BusSpec, Layout};
use tilesign_orchestrator::time::SystemClock;

use crate::awake_core::on_one_awake_core;
use crate::table::{Row, Table, Target};
use crate::walls;
use crate::wire::carries_pixels;

/// Well above the 108 that twelve chips can take, so that the wire is the limit.
const FPS: u16 = 200;
const SETTLE_TIME: Duration = Duration::from_millis(700);
const WINDOW: Duration = Duration::from_secs(2);
const ROUNDS: usize = 5;
/// Holds the child's job: `bare` or `sign`, and a number of buses.
const JOB: &str = "BENCH_THROUGHPUT_JOB";

pub(crate) fn measure() -> Result<Table> {
    on_one_awake_core(compare)
}

fn compare() -> Result<Table> {
    // In turns, so that whatever else the machine is doing falls on all alike.
    let mut rates =
        [("bare", 1), ("sign", 1), ("sign", 4), ("bare", 4)].map(|job| (job, Vec::new()));
    for _ in 0..ROUNDS {
        for ((job, buses), samples) in &mut rates {
            samples.push(bitmaps_per_second(job, *buses)?);
        }
    }
    let [bare, one, four, four_bare] = rates.map(|(_, mut samples)| {
        samples.sort_by(f64::total_cmp);
        samples[ROUNDS / 2]
    });
    Ok(Table(vec![
        Row {
            what: "Noise on 12 tiles through the Linux bus code".into(),
            measured: format!("{one:.0} bitmaps/s, {:.1}%", 100.0 * one / bare),
            baseline: format!("{bare:.0} in a bare write loop"),
            target: Some(Target::new("95%", one >= 0.95 * bare)),
        },
        Row {
            what: "The same on each of 4 buses".into(),
            measured: format!("{four:.0} bitmaps/s, {:.2} times", four / one),
            baseline: format!(
                "{four_bare:.0}, {:.2} times, in 4 bare loops",
                four_bare / bare
            ),
            target: Some(Target::new("3.8 times", four >= 3.8 * one)),
        },
    ]))
}

fn layout(buses: u16) -> Result<Layout> {
    walls::parse(&walls::line_of_tiles(buses, 1, FPS))
}

fn bitmaps_per_second(job: &str, buses: u16) -> Result<f64> {
    let layout = layout(buses)?;
    let devices = FakeDevices::with_options(
        &layout,
        Options {
            log: false,
            ..Options::default()
        },
    )?;
    let mut child = Command::new(env::current_exe()?)
        .envs(devices.env())
        .env(JOB, format!("{job} {buses}"))
        .spawn()?;
    thread::sleep(SETTLE_TIME);
    devices.wall().log_transfers(true);
    ensure!(child.wait()?.success(), "the sender failed");

    let rate_of = |name: &str| {
        let transfers = devices.wall().take_transfers(name)?;
        let end = transfers.first()?.start + WINDOW;
        let sent = transfers
            .iter()
            .filter(|transfer| transfer.start < end && carries_pixels(transfer));
        let bytes: usize = sent.map(|transfer| transfer.written.len() - 1).sum();
        Some(bytes as f64 / 32.0 / WINDOW.as_secs_f64())
    };
    layout
        .buses
        .iter()
        .map(|bus| rate_of(&bus.name).context("nothing was sent"))
        .sum()
}

/// Does the child's job if this process has one, and says whether it had.
pub(crate) fn serve_as_child() -> Result<bool> {
    let Ok(job) = env::var(JOB) else {
        return Ok(false);
    };
    ensure!(
        tilesign_fake_devices::is_preloaded(),
        "this would write to a real bus"
    );
    let end = Instant::now() + 2 * SETTLE_TIME + WINDOW;
    let (job, buses) = job.split_once(' ').context("the job has no buses")?;
    let layout = layout(buses.parse()?)?;
    if job == "bare" {
        write_on_every_bus(&layout, end)
    } else {
        play_noise(layout, end)
    }?;
    Ok(true)
}

fn write_on_every_bus(layout: &Layout, end: Instant) -> Result<()> {
    thread::scope(|scope| {
        let start = |spec| scope.spawn(move || write_in_a_loop(layout, spec, end));
        let loops: Vec<_> = layout.buses.iter().map(start).collect();
        loops
            .into_iter()
            .try_for_each(|each| each.join().ok().context("a loop panicked")?)
    })
}

fn write_in_a_loop(layout: &Layout, spec: &BusSpec, end: Instant) -> Result<()> {
    let Bus::I2c(mut bus) = Linux::new().open(spec.device, spec.clock_hz, Arc::new(SystemClock))?
    else {
        bail!("the bus is not I2C");
    };
    let tiles = layout
        .tiles
        .iter()
        .filter(|tile| layout.bus_of(tile) == spec);
    let addresses = tiles.filter_map(|tile| tile.route.address());
    for address in addresses.cycle().take_while(|_| Instant::now() < end) {
        bus.write(address, &[0; 33])?;
    }
    Ok(())
}

fn play_noise(layout: Layout, end: Instant) -> Result<()> {
    let mut rng = Rng::with_seed(1);
    let frames: Vec<_> = (0..61)
        .map(|_| walls::noise(layout.canvas, &mut rng))
        .collect();
    let sign = Sign::start(layout, Arc::new(Linux::new()))?;
    for frame in frames.iter().cycle().take_while(|_| Instant::now() < end) {
        sign.handle().show_frame(frame.clone())?;
        thread::sleep(Duration::from_secs(1) / u32::from(2 * FPS));
    }
    Ok(())
}
