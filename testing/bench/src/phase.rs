//! How closely chips on different oscillators keep together, judged by their scans' true times.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Size};
use tilesign_orchestrator::command::{Command, Setting};
use tilesign_simulator::{Conditions, Lateness, Scan};

use crate::table::{Row, Table, Target};
use crate::walls::{self, SECOND, WARM_UP};

const FPS: u16 = 60;
const HOUR: u32 = 3600;

pub(crate) fn measure() -> Result<Table> {
    let on_four_buses = compare(4, 1, HOUR, "48 chips on 4 buses, an hour")?;
    let mut on_one_bus = compare(1, 4, HOUR, "48 chips on 4 channels of 1 bus, an hour")?;
    // One bus cannot rewrite 48 chips within the lead, so at each cut it does not keep up.
    let [.., torn] = &mut on_one_bus;
    torn.target = None;
    Ok(Table(on_four_buses.into_iter().chain(on_one_bus).collect()))
}

fn compare(buses: u16, segments: u16, seconds: u32, wall: &str) -> Result<[Row; 3]> {
    let locked = observe(buses, segments, seconds, true)?;
    let free = observe(buses, segments, seconds, false)?;
    let spread = |what, of: fn(&Spread) -> Duration, target: Duration| Row {
        what: format!("{what}: {wall}"),
        measured: format!("within {} us", of(&locked).as_micros()),
        baseline: format!("{:.1} ms running free", of(&free).as_secs_f64() * 1e3),
        target: Some(Target::new(
            format!("within {} us", target.as_micros()),
            of(&locked) <= target,
        )),
    };
    Ok([
        spread(
            "Blink edges",
            |spread| spread.blink,
            Duration::from_millis(1),
        ),
        spread(
            "Scan rows of one bus",
            |spread| spread.rows,
            Duration::from_micros(250),
        ),
        Row {
            what: format!("Scans with different frames: {wall}"),
            measured: format!("{} of {}", locked.torn, locked.scans),
            baseline: format!("{} of {} running free", free.torn, free.scans),
            target: Some(Target::new("none", locked.torn == 0)),
        },
    ])
}

/// The largest differences between chips so far, and the count of scans in which their frames
/// differed.
#[derive(Debug, Default)]
struct Spread {
    blink: Duration,
    rows: Duration,
    torn: u64,
    scans: u64,
}

fn observe(buses: u16, segments: u16, seconds: u32, sync: bool) -> Result<Spread> {
    let source = walls::line_of_tiles(buses, segments, FPS);
    let layout = walls::parse(&source)?;
    let conditions = Conditions {
        lateness: Lateness::BUSY_HOST,
        ..Conditions::default()
    };
    let (mut sign, wall) = walls::simulate(&source, conditions)?;
    sign.handle().command(Command::Set {
        setting: Setting::Sync(sync),
        tile: None,
    })?;
    sign.run_for(WARM_UP);
    wall.trace_scans(sign.now(), true);

    let mut animation = ScrollingNoise::new(layout.canvas);
    let mut traces = vec![Vec::new(); layout.tiles.len()];
    let mut spread = Spread::default();
    // A second is judged when the one after it is in, so that every scan has its nearest neighbours.
    for second in 0..seconds + 2 {
        for frame in 1..=u32::from(FPS) {
            sign.handle().show_frame(animation.next_frame())?;
            let end = WARM_UP + SECOND * second + SECOND * frame / u32::from(FPS);
            sign.run_for(end.saturating_sub(sign.now().uptime));
        }
        for (tile, trace) in layout.tiles.iter().zip(&mut traces) {
            trace.retain(|scan: &Scan| scan.start + 3 * SECOND > sign.now().uptime);
            trace.extend(
                wall.take_scans(sign.now(), &tile.name)
                    .context("the tile exists")?,
            );
        }
        if second >= 2 {
            let from = WARM_UP + SECOND * (second - 1);
            spread.update(&traces, usize::from(12 * segments), from..from + SECOND);
        }
    }
    ensure!(
        spread.scans > 120 * u64::from(seconds),
        "the chips did not scan"
    );
    Ok(spread)
}

impl Spread {
    /// Matches each scan and blink edge of the first chip with the nearest of every other.
    fn update(&mut self, traces: &[Vec<Scan>], per_bus: usize, window: std::ops::Range<Duration>) {
        let in_window = |scan: &&Scan| window.contains(&scan.start);
        for scan in traces[0].iter().filter(in_window) {
            self.scans += 1;
            self.torn += u64::from(nearest(traces, scan).any(|other| other.frame != scan.frame));
        }
        for bus in traces.chunks(per_bus) {
            let spreads = bus[0]
                .iter()
                .filter(in_window)
                .map(|scan| time_spread(nearest(bus, scan)));
            self.rows = spreads.fold(self.rows, Duration::max);
        }
        for lit in [true, false] {
            let edges_of = |trace: &Vec<Scan>| {
                let pairs = trace
                    .windows(2)
                    .filter(|pair| pair[0].blink_lit != lit && pair[1].blink_lit == lit);
                pairs.map(|pair| pair[1]).collect()
            };
            let edges: Vec<Vec<Scan>> = traces.iter().map(edges_of).collect();
            let spreads = edges[0]
                .iter()
                .filter(in_window)
                .map(|edge| time_spread(nearest(&edges, edge)));
            self.blink = if edges.iter().any(Vec::is_empty) {
                Duration::MAX
            } else {
                spreads.fold(self.blink, Duration::max)
            };
        }
    }
}

fn nearest<'a>(traces: &'a [Vec<Scan>], to: &Scan) -> impl Iterator<Item = &'a Scan> {
    traces.iter().filter_map(|trace| {
        let after = trace.partition_point(|scan| scan.start < to.start);
        let around = trace.iter().skip(after.saturating_sub(1)).take(2);
        around.min_by_key(|scan| scan.start.abs_diff(to.start))
    })
}

fn time_spread<'a>(scans: impl Iterator<Item = &'a Scan>) -> Duration {
    let span = |(first, last): (Duration, Duration), scan: &Scan| {
        (first.min(scan.start), last.max(scan.start))
    };
    let (first, last) = scans.fold((Duration::MAX, Duration::ZERO), span);
    last.saturating_sub(first)
}

/// Noise that scrolls a pixel a frame, with a cut every two seconds. Every tile shows the same
/// picture, so two chips that differ are showing different frames.
struct ScrollingNoise {
    tile: Canvas,
    wall: Size,
    frames: u32,
    rng: Rng,
}

impl ScrollingNoise {
    fn new(wall: Size) -> Self {
        Self {
            tile: Canvas::new(Size::new(16, 8)),
            wall,
            frames: 0,
            rng: Rng::with_seed(1),
        }
    }

    fn next_frame(&mut self) -> Canvas {
        if self.frames.is_multiple_of(2 * u32::from(FPS)) {
            self.tile = walls::noise(self.tile.size(), &mut self.rng);
        }
        self.frames += 1;
        let mut frame = Canvas::new(self.wall);
        for y in 0..self.wall.height {
            self.tile.row_mut(y).rotate_left(1);
            frame
                .row_mut(y)
                .chunks_exact_mut(16)
                .for_each(|tile| tile.copy_from_slice(self.tile.row(y)));
        }
        frame
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wall_on_a_busy_host_stays_together() {
        let spread = observe(4, 1, 10, true).unwrap();
        assert!(
            spread.blink.as_micros() <= 1000 && spread.rows.as_micros() <= 250,
            "{spread:?}"
        );
        assert_eq!(spread.torn, 0);
    }

    #[test]
    fn the_measure_sees_a_wall_that_runs_free() {
        // 3% of at least four seconds.
        let spread = observe(1, 1, 2, false).unwrap();
        assert!(
            spread.blink.as_millis() > 100 && spread.rows.as_millis() > 4,
            "{spread:?}"
        );
        assert!(spread.torn > 0);
    }
}
