//! One canvas on four hosts of 480 tiles each.

use std::fmt::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::engine::{CommandError, SignHandle, SteppedSign};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::remote::{About, Cluster, SignControl};
use tilesign_orchestrator::status::{Severity, Status, TileState};
use tilesign_simulator::Wall;

use crate::host::{TimedSign, work_per_frame};
use crate::table::{Row, Table, Target};
use crate::walls::{self, CLOCK_HZ, SECOND, START, WARM_UP};

const FPS: u16 = 60;
const HOSTS: [&str; 4] = ["h0", "h1", "h2", "h3"];
/// Each has a block of 6 by 8 tiles, and the blocks stand in a row.
const BUSES_PER_HOST: u16 = 10;
const BUS_WIDTH: u16 = 6 * 16;
const HOST_WIDTH: u16 = BUSES_PER_HOST * BUS_WIDTH;
/// How far each host's clock is ahead of the slowest; NTP does this well on a wired network.
const CLOCK_ERRORS_US: [u64; 4] = [0, 2000, 500, 1500];
const SAMPLE: Duration = Duration::from_millis(1);

/// Text as high as the wall scrolls a pixel a frame. Each host gets one block of buses.
fn layout(hosts: &[&str]) -> Result<Layout> {
    let mut source = format!("[sync]\nfps = {FPS}\n[mqtt]\nbroker = '127.0.0.1'\n");
    let buses = (hosts.iter()).flat_map(|host| (0..BUSES_PER_HOST).map(move |_| host));
    for (bus, host) in (0..).zip(buses) {
        let _ = writeln!(
            source,
            "[bus.b{bus}]\nhost = '{host}'\ndevice = '/dev/i2c-{bus}'\nclock_hz = {CLOCK_HZ}\n\
             [[grid]]\nbus = 'b{bus}'\nboard = 'xmega-16x8'\ncolumns = 6\nrows = 8\n\
             first_address = 0x10\nmux = {{ address = 0x70, channels = [0, 1, 2, 3] }}\n\
             at = [{}, 0]",
            bus * BUS_WIDTH
        );
    }
    walls::parse(&(source + &walls::ticker(480, FPS).0))
}

struct SimulatedHost {
    sign: SteppedSign,
    wall: Wall,
}

impl SimulatedHost {
    /// Started `earlier` than it need be, and run until its clock reads `error` past the warm-up.
    fn start(part: Layout, earlier: Duration, error: Duration) -> Result<Self> {
        let wall = Wall::new(&part);
        let clock = (START + error).saturating_sub(earlier);
        let mut sign = SteppedSign::start(part, Arc::new(wall.clone()), clock)?;
        sign.run_for(earlier + WARM_UP);
        Ok(Self { sign, wall })
    }

    fn leds(&self, tile: &str) -> Option<Canvas> {
        Some(self.wall.tile(self.sign.now(), tile)?.picture)
    }
}

pub(crate) fn measure() -> Result<Table> {
    let whole = layout(&HOSTS)?;
    let [shared, alone] = work_per_frame([
        TimedSign::start(whole.clone().for_host(Some("h1"))?, WARM_UP)?,
        TimedSign::start(layout(&["h0"])?.for_host(Some("h0"))?, WARM_UP)?,
    ]);

    let mut hosts = Vec::new();
    for ((place, host), error_us) in (0..).zip(HOSTS).zip(CLOCK_ERRORS_US) {
        let (earlier, error) = (
            Duration::from_millis(137) * place,
            Duration::from_micros(error_us),
        );
        hosts.push(SimulatedHost::start(
            whole.clone().for_host(Some(host))?,
            earlier,
            error,
        )?);
    }
    let all = layout(&["all"; 4])?.for_host(Some("all"))?;
    let mut single = SimulatedHost::start(all, Duration::ZERO, Duration::ZERO)?;
    let seam = longest_disagreement(&whole, &mut hosts, &mut single)?;
    let traffic = traffic(&whole, &hosts)?;
    let unset = hosts[1].sign.now().wall + Duration::from_millis(100);
    hosts[1].sign.set_wall(unset);
    let torn = longest_disagreement(&whole, &mut hosts, &mut single)?;

    let frame = SECOND / u32::from(FPS);
    let mut rows = vec![
        Row {
            what: "Host work a frame, one of 4 hosts of 480 tiles".into(),
            measured: format!("{} us", shared.as_micros()),
            baseline: format!("{} us for its tiles as a sign alone", alone.as_micros()),
            target: Some(Target::new("a tenth of a frame", shared < frame / 10)),
        },
        Row {
            what: "Longest that a tile at a seam differs from one host's, clocks 2 ms apart".into(),
            measured: format!("{} ms", seam.as_millis()),
            baseline: format!("{} ms with a clock 100 ms out", torn.as_millis()),
            target: Some(Target::new("under a frame", seam < frame)),
        },
    ];
    rows.extend(traffic);
    Ok(Table(rows))
}

/// Watches the tiles on both sides of every seam for a second.
fn longest_disagreement(
    whole: &Layout,
    hosts: &mut [SimulatedHost],
    single: &mut SimulatedHost,
) -> Result<Duration> {
    let is_seam = |x: u16| x.is_multiple_of(HOST_WIDTH) && (1..whole.canvas.width).contains(&x);
    let tiles = whole.tiles.iter();
    let at_seams = tiles.filter(|tile| is_seam(tile.at.x) || is_seam(tile.area().right()));
    let mut watched: Vec<_> = at_seams.map(|tile| (tile, Duration::ZERO, None)).collect();
    let (mut longest, mut changes) = (Duration::ZERO, 0);
    for _ in 0..SECOND.as_micros() / SAMPLE.as_micros() {
        single.sign.run_for(SAMPLE);
        for simulated in &mut *hosts {
            simulated.sign.run_for(SAMPLE);
        }
        for (tile, differing, before) in &mut watched {
            let expected = single.leds(&tile.name);
            let found = hosts[usize::from(tile.at.x / HOST_WIDTH)].leds(&tile.name);
            *differing = if found == expected {
                Duration::ZERO
            } else {
                *differing + SAMPLE
            };
            longest = longest.max(*differing);
            changes += usize::from(*before != expected);
            *before = expected;
        }
    }
    ensure!(
        changes > 5 * watched.len(),
        "too little text crossed the seams"
    );
    Ok(longest)
}

/// Each second a host reports, takes in the others' reports and puts the whole status together.
fn traffic(whole: &Layout, hosts: &[SimulatedHost]) -> Result<[Row; 2]> {
    let cluster = |(simulated, host): (&SimulatedHost, &str)| {
        Cluster::new(
            Arc::new(LocalSign(simulated.sign.handle())),
            whole,
            Some(host),
        )
    };
    let clusters: Vec<_> = hosts.iter().zip(HOSTS).map(cluster).collect();
    let reports: Option<Vec<_>> = clusters.iter().map(Cluster::report).collect();
    let reports = reports.context("a host has no report")?;
    let median = |work: &dyn Fn()| {
        let mut times = [(); 15].map(|()| {
            let began = Instant::now();
            work();
            began.elapsed()
        });
        times.sort();
        times[times.len() / 2]
    };
    let together = median(&|| {
        std::hint::black_box(clusters[0].report());
        for (host, report) in HOSTS.iter().zip(&reports).skip(1) {
            clusters[0].handle_report(host, report);
        }
        std::hint::black_box(clusters[0].status());
    });
    let own = median(&|| drop(std::hint::black_box(hosts[0].sign.handle().status())));
    let tiles = clusters[0].status().tiles;
    let online = tiles.iter().filter(|tile| tile.state == TileState::Online);
    ensure!(
        online.count() == whole.tiles.len(),
        "not every tile is online"
    );

    let packed: usize = reports.iter().map(Vec::len).sum();
    // gzip ends with the length of what it holds.
    let lengths = reports
        .iter()
        .filter_map(|report| report.last_chunk().copied());
    let plain: u32 = lengths.map(u32::from_le_bytes).sum();
    Ok([
        Row {
            what: "Status traffic, all 4 hosts' reports".into(),
            measured: format!("{} kB/s", packed / 1000),
            baseline: format!("{} kB/s as plain JSON", plain / 1000),
            target: Some(Target::new("under 125 kB/s, or 1 Mbit/s", packed < 125_000)),
        },
        Row {
            what: "One host's work a second to know all 1920 tiles' status".into(),
            measured: format!("{:.1} ms", together.as_secs_f64() * 1e3),
            baseline: format!("{:.1} ms for its own", own.as_secs_f64() * 1e3),
            target: Some(Target::new(
                "under 50 ms",
                together < Duration::from_millis(50),
            )),
        },
    ])
}

struct LocalSign(SignHandle);

impl SignControl for LocalSign {
    fn about(&self) -> About {
        let canvas = self.0.layout().canvas;
        About {
            canvas,
            ..About::default()
        }
    }

    fn status(&self) -> Status {
        self.0.status()
    }

    fn picture(&self) -> Canvas {
        self.0.picture()
    }

    fn command(&self, command: Command) -> Result<(), CommandError> {
        self.0.command(command)
    }

    fn command_since(&self, command: Command, since: Duration) -> Result<(), CommandError> {
        self.0.command_since(command, since)
    }

    fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        self.0.show_frame(frame)
    }

    fn announce(&self, severity: Severity, message: String) {
        self.0.announce(severity, message);
    }
}
