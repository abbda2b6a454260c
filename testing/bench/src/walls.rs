//! The walls and the content that the measures share.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel, Size};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::Layout;
use tilesign_simulator::{Conditions, Tiles, Wall};

pub(crate) const START: Duration = Duration::from_secs(1_800_000_000);
pub(crate) const SECOND: Duration = Duration::from_secs(1);
pub(crate) const CLOCK_HZ: u32 = 400_000;
/// Time for chips to be found, and to lock.
pub(crate) const WARM_UP: Duration = Duration::from_secs(3);

/// One long line of XMEGA tiles on buses `b0`, `b1` and so on, twelve tiles to a segment. A line of
/// text crosses every one of them.
pub(crate) fn line_of_tiles(buses: u16, segments: u16, fps: u16) -> String {
    let mut source = format!("[sync]\nfps = {fps}\n");
    // Each frame needs a scan of its own.
    if fps > 125 {
        source += "scan_us = 500\n";
    }
    let channels: Vec<_> = (0..segments).collect();
    for bus in 0..buses {
        let (columns, x) = (12 * segments, 16 * 12 * segments * bus);
        let _ = writeln!(
            source,
            "[bus.b{bus}]\ndevice = '/dev/i2c-{bus}'\nclock_hz = {CLOCK_HZ}\n[[grid]]\nbus = 'b{bus}'\n\
             board = 'xmega-16x8'\ncolumns = {columns}\nrows = 1\nfirst_address = 0x10\nat = [{x}, 0]"
        );
        if segments > 1 {
            let _ = writeln!(
                source,
                "mux = {{ address = 0x70, channels = {channels:?} }}"
            );
        }
    }
    source
}

/// A scene that scrolls a pixel a frame, and keeps `tiles` full of text from the time returned.
pub(crate) fn ticker(tiles: u16, fps: u16) -> (String, Duration) {
    let text = "Sphinx of black quartz, judge my vow. ".repeat(12 + usize::from(tiles) / 8);
    let filled = WARM_UP + SECOND * 16 * u32::from(tiles) / u32::from(fps);
    (
        format!("[[scene]]\ntext = '{text}'\nscroll = 'left'\nspeed = {fps}\n"),
        filled,
    )
}

pub(crate) fn parse(source: &str) -> Result<Layout> {
    Ok(Layout::parse(source, Path::new("bench.toml"))?)
}

pub(crate) fn simulate(source: &str, conditions: Conditions) -> Result<(SteppedSign, Wall)> {
    let layout = parse(source)?;
    let wall = Wall::with_conditions(&layout, conditions);
    Ok((
        SteppedSign::start(layout, Arc::new(wall.clone()), START)?,
        wall,
    ))
}

pub(crate) fn base_chips() -> Conditions {
    Conditions {
        base_only: Tiles::All,
        ..Conditions::default()
    }
}

/// Off, dim and on at random, which no encoding can shorten.
pub(crate) fn noise(size: Size, rng: &mut Rng) -> Canvas {
    let mut canvas = Canvas::new(size);
    canvas
        .pixels_mut()
        .fill_with(|| [Pixel::BLACK, Pixel::DIM, Pixel::WHITE][rng.usize(..3)]);
    canvas
}
