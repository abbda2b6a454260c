//! What a sign costs the machine that runs it.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus, OpenError};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::Clock;
use tilesign_simulator::Wall;

use crate::table::{Row, Table, Target};
use crate::walls::{self, SECOND, START};

const FPS: u16 = 60;

pub(crate) fn measure() -> Result<Table> {
    let scrolling = |buses| {
        let (scene, filled) = walls::ticker(48 * buses, FPS);
        let layout = walls::parse(&(walls::line_of_tiles(buses, 4, FPS) + &scene))?;
        TimedSign::start(layout, filled)
    };
    let still = walls::parse(&(walls::line_of_tiles(1, 4, FPS) + "[[scene]]\ntext = 'Open'"))?;
    let still = TimedSign::start(still, walls::WARM_UP)?;
    let [small, large, still] = work_per_frame([scrolling(1)?, scrolling(10)?, still]);
    let ratio = large.div_duration_f64(small);
    let (sign, bare) = (resident_kib(4)?, resident_kib(1)?);
    Ok(Table(vec![
        Row {
            what: "Host work a frame, 48 tiles scrolling".into(),
            measured: format!("{} us", small.as_micros()),
            baseline: format!("{} us for still text", still.as_micros()),
            target: Some(Target::new(
                "under 100 us",
                small < Duration::from_micros(100),
            )),
        },
        Row {
            what: "The same, 480 tiles on 10 buses".into(),
            measured: format!("{} us, {ratio:.1} times", large.as_micros()),
            baseline: "the row above".into(),
            target: Some(Target::new("12 times", ratio <= 12.0)),
        },
        Row {
            what: "`run --headless --sim`, 48 tiles scrolling, peak resident".into(),
            measured: format!("{:.1} MiB", sign as f64 / 1024.0),
            baseline: format!("{:.1} MiB for 12 tiles", bare as f64 / 1024.0),
            target: Some(Target::new("under 16 MiB", sign < 16 * 1024)),
        },
    ]))
}

/// The median of 15 seconds of each sign. They take turns, so that all meet the same noise from
/// the machine's other work.
pub(crate) fn work_per_frame<const N: usize>(mut signs: [TimedSign; N]) -> [Duration; N] {
    let rounds: Vec<_> = (0..15)
        .map(|_| signs.each_mut().map(TimedSign::work_per_frame))
        .collect();
    std::array::from_fn(|sign| {
        let mut seconds: Vec<_> = rounds.iter().map(|round| round[sign]).collect();
        seconds.sort();
        seconds[seconds.len() / 2]
    })
}

pub(crate) struct TimedSign {
    sign: SteppedSign,
    in_bus_ns: Arc<AtomicU64>,
    fps: u16,
}

impl TimedSign {
    pub(crate) fn start(layout: Layout, warm_up: Duration) -> Result<Self> {
        let (in_bus_ns, fps) = (Arc::new(AtomicU64::new(0)), layout.fps);
        let connector = Timed {
            inner: Wall::new(&layout),
            spent_ns: Arc::clone(&in_bus_ns),
        };
        let mut sign = SteppedSign::start(layout, Arc::new(connector), START)?;
        sign.run_for(warm_up);
        Ok(Self {
            sign,
            in_bus_ns,
            fps,
        })
    }

    /// All that the engine does in the next second, less the time inside bus calls, for each frame.
    fn work_per_frame(&mut self) -> Duration {
        self.in_bus_ns.store(0, Ordering::Relaxed);
        let began = Instant::now();
        self.sign.run_for(SECOND);
        let in_bus = Duration::from_nanos(self.in_bus_ns.load(Ordering::Relaxed));
        began.elapsed().saturating_sub(in_bus) / u32::from(self.fps)
    }
}

/// Adds up the real time spent inside a wall or one of its buses.
struct Timed<T> {
    inner: T,
    spent_ns: Arc<AtomicU64>,
}

impl Connector for Timed<Wall> {
    fn open(&self, device: Device, clock_hz: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        Ok(match self.inner.open(device, clock_hz, clock)? {
            Bus::I2c(inner) => Bus::I2c(Box::new(Timed {
                inner,
                spent_ns: Arc::clone(&self.spent_ns),
            })),
            spi @ Bus::Spi(_) => spi,
        })
    }
}

impl Timed<Box<dyn I2cBus>> {
    fn time(
        &mut self,
        call: impl FnOnce(&mut dyn I2cBus) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        let began = Instant::now();
        let outcome = call(self.inner.as_mut());
        self.spent_ns.fetch_add(
            u64::try_from(began.elapsed().as_nanos()).unwrap_or(0),
            Ordering::Relaxed,
        );
        outcome
    }
}

impl I2cBus for Timed<Box<dyn I2cBus>> {
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError> {
        self.time(|bus| bus.write(address, bytes))
    }

    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError> {
        self.time(|bus| bus.read(address, buffer))
    }

    fn write_read(
        &mut self,
        address: ChipAddress,
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Result<(), BusError> {
        self.time(|bus| bus.write_read(address, bytes, buffer))
    }
}

/// Builds the program as users get it.
pub(crate) fn release_binary() -> Result<PathBuf> {
    let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let built = Command::new(cargo)
        .args(["build", "--quiet", "--release", "--package", "tilesign"])
        .status()?;
    ensure!(built.success(), "tilesign did not build");
    Ok(env::current_exe()?.with_file_name("tilesign"))
}

/// The real program's peak, with the simulated chips inside it.
fn resident_kib(segments: u16) -> Result<u64> {
    let folder = tempfile::tempdir()?;
    let layout = folder.path().join("sign.toml");
    let (scene, filled) = walls::ticker(12 * segments, FPS);
    fs::write(&layout, walls::line_of_tiles(1, segments, FPS) + &scene)?;
    let mut sign = Command::new(release_binary()?)
        .args([
            "run",
            "--headless",
            "--sim",
            "--duration",
            "60s",
            "--socket",
        ])
        .args([folder.path().join("socket"), layout])
        .env("TILESIGN_STATE_DIR", folder.path())
        .stderr(Stdio::null())
        .spawn()?;
    thread::sleep(filled);
    let peak = memory_kib(&sign.id().to_string(), "VmHWM");
    sign.kill()?;
    sign.wait()?;
    peak
}

/// A figure from `/proc/PROCESS/status`.
pub(crate) fn memory_kib(process: &str, field: &str) -> Result<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status
        .lines()
        .find(|line| line.starts_with(field))
        .context("the process has ended")?;
    Ok(line.split_whitespace().nth(1).unwrap_or_default().parse()?)
}
