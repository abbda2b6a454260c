//! Wire clocks, which are the same on every machine.

use std::time::Duration;

use anyhow::{Context, Result};
use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_simulator::{Conditions, Transfer, Wall};

use crate::table::{Row, Table, Target};
use crate::walls::{self, CLOCK_HZ, SECOND, WARM_UP};

const TILES: u16 = 48;
/// Long enough for one frame to be rendered and sent to every tile.
const ONE_FRAME: Duration = Duration::from_millis(120);

pub(crate) fn measure() -> Result<Table> {
    let full = full_frame_clocks()?;
    let (scrolling, _) = scrolling_clocks(60)?;
    let (_, fps) = scrolling_clocks(180)?;
    let (changes, excess, idle) = base_protocol_excess(1)?;
    let (extended, base) = (
        still_load(Conditions::default())?,
        still_load(walls::base_chips())?,
    );
    Ok(Table(vec![
        Row {
            what: "Text scrolling over 48 tiles, clocks a frame".into(),
            measured: format!("{scrolling:.0}, {:.2} times fewer", full / scrolling),
            baseline: format!("{full:.0} for full frames"),
            target: Some(Target::new("7 times fewer", full / scrolling >= 7.0)),
        },
        Row {
            what: "The same at `fps = 180`, all traffic included".into(),
            measured: format!("{fps:.1} frames/s"),
            baseline: format!("{:.1} for full frames", f64::from(CLOCK_HZ) / full),
            target: Some(Target::new("180", fps >= 180.0)),
        },
        Row {
            what: format!("Base protocol, all {changes} sets of changed columns"),
            measured: format!("{excess} clocks over; {idle} for no change"),
            baseline: "brute force".into(),
            target: Some(Target::new("none over", excess == 0 && idle == 0)),
        },
        Row {
            what: "Still sign, 48 chips, share of the bus".into(),
            measured: format!("{:.2}%", 100.0 * extended),
            baseline: format!("{:.2}% with base chips, unsynchronised", 100.0 * base),
            target: Some(Target::new("3%", extended.max(base) <= 0.03)),
        },
    ]))
}

pub(crate) fn record(
    sign: &mut SteppedSign,
    wall: &Wall,
    duration: Duration,
) -> Result<Vec<Transfer>> {
    wall.log_transfers(true);
    sign.run_for(duration);
    wall.take_transfers("b0").context("the log is on")
}

pub(crate) fn carries_pixels(transfer: &Transfer) -> bool {
    matches!(
        transfer.written[..],
        [0x00..=0x0F | 0x60..=0x67 | 0x80..=0xDF, _, _, ..]
    )
}

/// Pixels, `SHOW_AT` writes, and every write to the mux, whatever it was for.
fn frame_clocks(transfers: &[Transfer]) -> f64 {
    let counts = |transfer: &&Transfer| {
        carries_pixels(transfer)
            || matches!(transfer.written[..], [0x68, _, _])
            || transfer.address.map(u8::from) == Some(0x70)
    };
    transfers
        .iter()
        .filter(counts)
        .map(|transfer| transfer.clocks)
        .sum::<u64>() as f64
}

/// Base chips given a frame in which every column changes; the pixels and their mux writes only.
fn full_frame_clocks() -> Result<f64> {
    let (mut sign, wall) = walls::simulate(&walls::line_of_tiles(1, 4, 60), walls::base_chips())?;
    let size = sign.handle().status().canvas;
    sign.run_for(WARM_UP);
    sign.handle().show_frame(Canvas::new(size))?;
    sign.run_for(SECOND);
    let mut frame = walls::noise(size, &mut Rng::with_seed(1));
    frame.row_mut(0).fill(Pixel::WHITE);
    sign.handle().show_frame(frame)?;
    let transfers = record(&mut sign, &wall, ONE_FRAME)?;
    let first = transfers
        .iter()
        .position(carries_pixels)
        .context("a frame is sent")?;
    let last = transfers.iter().rposition(carries_pixels).unwrap_or(first);
    Ok(frame_clocks(&transfers[first..=last]))
}

/// Clocks a frame, and the frames a second that the last tile showed.
fn scrolling_clocks(fps: u16) -> Result<(f64, f64)> {
    const SECONDS: u32 = 10;
    let (scene, filled) = walls::ticker(TILES, fps);
    let (mut sign, wall) = walls::simulate(
        &(walls::line_of_tiles(1, 4, fps) + &scene),
        Conditions::default(),
    )?;
    sign.run_for(filled);
    wall.trace_scans(sign.now(), true);
    let clocks = frame_clocks(&record(&mut sign, &wall, SECOND * SECONDS)?);
    let scans = wall
        .take_scans(sign.now(), "b0/0x70.3/0x1b")
        .context("the tile exists")?;
    let changes: Vec<_> = scans
        .windows(2)
        .filter(|pair| pair[0].frame != pair[1].frame)
        .map(|pair| pair[1].start)
        .collect();
    let span = changes
        .last()
        .zip(changes.first())
        .map(|(last, first)| last.abs_diff(*first))
        .context("it scrolls")?;
    // Frames land on scans, so the span is good to one scan in ten seconds.
    let shown = ((changes.len() - 1) as f64 / span.as_secs_f64() * 10.0).round() / 10.0;
    Ok((clocks / f64::from(SECONDS * u32::from(fps)), shown))
}

/// Changes every `step`th set of columns on a base chip. Gives the sets tried, the clocks spent
/// beyond the fewest possible, and those spent on the empty set.
fn base_protocol_excess(step: usize) -> Result<(usize, u64, u64)> {
    // The price of writing each set of columns; then, for each, that of its cheapest superset.
    let price = |set: u32| u64::from(18 * set.count_ones() + 20 * (set & !(set << 1)).count_ones());
    let mut fewest: Vec<_> = (0..1 << 16).map(price).collect();
    for bit in 0..16 {
        for set in 0..fewest.len() {
            fewest[set] = fewest[set].min(fewest[set | 1 << bit]);
        }
    }

    let (mut sign, wall) = walls::simulate(&walls::line_of_tiles(1, 1, 60), walls::base_chips())?;
    let mut frame = Canvas::new(sign.handle().status().canvas);
    sign.handle().show_frame(frame.clone())?;
    sign.run_for(SECOND);
    let sets: Vec<_> = (0..fewest.len()).step_by(step).collect();
    let (mut excess, mut idle) = (0, 0);
    for batch in sets.chunks(12) {
        for (tile, set) in (0..).zip(batch) {
            for column in (0..16).filter(|column| set >> column & 1 == 1) {
                let point = Point::new(16 * tile + column, 0);
                frame.set(
                    point,
                    if frame.get(point) == Pixel::BLACK {
                        Pixel::WHITE
                    } else {
                        Pixel::BLACK
                    },
                );
            }
        }
        sign.handle().show_frame(frame.clone())?;
        let transfers = record(&mut sign, &wall, ONE_FRAME)?;
        for (address, &set) in (0x10..).zip(batch) {
            let to_tile = |transfer: &&Transfer| {
                carries_pixels(transfer) && transfer.address.map(u8::from) == Some(address)
            };
            let clocks: u64 = transfers
                .iter()
                .filter(to_tile)
                .map(|transfer| transfer.clocks)
                .sum();
            excess += clocks.abs_diff(fewest[set]);
            idle += if set == 0 { clocks } else { 0 };
        }
    }
    Ok((sets.len(), excess, idle))
}

/// All traffic over a minute, as a share of the bus.
fn still_load(conditions: Conditions) -> Result<f64> {
    const SECONDS: u32 = 60;
    let source = walls::line_of_tiles(1, 4, 60) + "[[scene]]\ntext = 'Open until six'";
    let (mut sign, wall) = walls::simulate(&source, conditions)?;
    sign.run_for(WARM_UP);
    let clocks: u64 = record(&mut sign, &wall, SECOND * SECONDS)?
        .iter()
        .map(|transfer| transfer.clocks)
        .sum();
    Ok(clocks as f64 / f64::from(SECONDS * CLOCK_HZ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scrolling_takes_a_seventh_of_full_frames() {
        // 48 bitmaps of 308 clocks, and three writes to the mux between them.
        let full = full_frame_clocks().unwrap();
        assert!((14_844.0..=14_864.0).contains(&full), "{full}");
        assert!(scrolling_clocks(60).unwrap().0 <= 48.0 * 308.0 / 7.0);
    }

    #[test]
    fn the_base_protocol_wastes_no_clocks() {
        assert_eq!(base_protocol_excess(257).unwrap(), (256, 0, 0));
    }

    #[test]
    fn a_still_sign_takes_under_three_percent_of_its_bus() {
        assert!(still_load(Conditions::default()).unwrap() <= 0.03);
    }
}
