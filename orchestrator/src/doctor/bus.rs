//! Tests of a bus as a whole.

use std::collections::BTreeSet;
use std::time::Duration;

use super::result::Judgement;
use super::tested_chip::median;
use crate::address::MuxPort;
use crate::bus::{Adapter, BusError, i2c_clocks};
use crate::engine::{DirectBuses, DirectPort};
use crate::layout::{BusId, BusSpec, Layout, Tile, check_stretching};

/// A stuck channel takes the bus with it, and the bus then rests for a second.
const STUCK_REST: Duration = Duration::from_millis(1100);
const TIMED_READS: usize = 51;
const SHORT_READ: usize = 2;
/// The most that a CH341 reads at once.
const LONG_READ: usize = 32;
/// Twice the most that a Pi is thought to need.
const MAX_OVERHEAD_US: f64 = 300.0;

/// `is_ours` says which tiles were found to have tilesign's firmware, which is quick enough for any
/// controller. The read-back test shows whether that is so.
pub(super) fn test_controller(
    layout: &Layout,
    bus: &BusSpec,
    adapter: Option<&Adapter>,
    is_ours: impl Fn(&Tile) -> bool,
) -> Judgement {
    let Some(adapter) = adapter else {
        return Judgement::untested("the kernel does not name it");
    };
    let tiles = layout
        .tiles
        .iter()
        .filter(|tile| layout.bus_of(tile) == bus);
    match check_stretching(bus, adapter, tiles.filter(|tile| !is_ours(tile))) {
        Some((message, remedy)) => {
            Judgement::warning(format!("{}: {message}", adapter.name), remedy)
        }
        None => Judgement::passed(&adapter.name),
    }
}

pub(super) fn test_kernel_clock(bus: &BusSpec, adapter: Option<&Adapter>) -> Judgement {
    if let Some((message, remedy)) = adapter.and_then(|adapter| bus.clock_warning(adapter)) {
        return Judgement::warning(message, remedy);
    }
    match adapter.and_then(|adapter| adapter.clock_hz) {
        Some(clock_hz) => Judgement::passed(format!("{clock_hz} Hz")),
        None => Judgement::untested("the kernel does not give it"),
    }
}

/// Tries the trunk and each channel in use. Also returns the segments that cannot be used.
pub(super) fn test_lines(
    buses: &mut DirectBuses,
    layout: &Layout,
    bus: BusId,
) -> (Vec<Judgement>, BTreeSet<Option<MuxPort>>) {
    let tiles = layout.tiles.iter().filter(|tile| tile.bus == bus);
    let segments: BTreeSet<_> = tiles.map(|tile| tile.route.mux()).chain([None]).collect();
    let mut probe = |segment| {
        let outcome = buses.test_lines(bus, segment);
        if outcome == Err(BusError::Stuck) {
            buses.wait(STUCK_REST);
        }
        outcome
    };

    let (mut judgements, mut unusable) = (Vec::new(), BTreeSet::new());
    for &segment in &segments {
        let Err(error) = probe(segment) else { continue };
        // A mux that is missing fails alike for each of its channels.
        let judgement = judge_line(segment, error);
        if !judgements.contains(&judgement) {
            judgements.push(judgement);
        }
        unusable.insert(segment);
        if segment.is_none() || probe(None).is_err() {
            return (judgements, segments);
        }
    }
    if judgements.is_empty() {
        judgements.push(Judgement::passed(match segments.len() - 1 {
            0 => "SDA and SCL are free".into(),
            channels => format!("free on the trunk and on each mux channel ({channels})"),
        }));
    }
    (judgements, unusable)
}

fn judge_line(segment: Option<MuxPort>, error: BusError) -> Judgement {
    match (segment, error) {
        (None, BusError::Stuck) => Judgement::failed(
            "SDA or SCL is held low",
            "look for a short, a missing pull-up or a tile without power; unplug tiles until the \
             fault clears, and switch any mux off and on",
        ),
        (Some(port), BusError::Stuck) => Judgement::failed(
            format!("SDA or SCL is held low on mux channel {port}"),
            "look for a short, a missing pull-up or a tile without power on that channel, then \
             switch the mux off and on",
        ),
        (Some(port), _) => Judgement::failed(
            format!("mux {} does not switch", port.address),
            "check the mux's power and address pins, and that its RESET pin is pulled up",
        ),
        (None, error) => Judgement::failed(error, "check the adapter and its wires"),
    }
}

/// A long and a short read differ only in their clocks, which gives the clock and then the rest.
pub(super) fn test_transfer_time(port: &mut DirectPort<'_>, clock_hz: u32) -> Judgement {
    let (mut short, mut long) = (Vec::new(), Vec::new());
    for _ in 0..TIMED_READS {
        for (times, length) in [(&mut short, SHORT_READ), (&mut long, LONG_READ)] {
            let timed = port.timed(|port| port.read(&mut [0; LONG_READ][..length]));
            times.extend(timed.map(|((), time)| time));
        }
    }
    let Some((short, long)) = median(short).zip(median(long)).filter(|(a, b)| a < b) else {
        return Judgement::untested("reads could not be timed");
    };
    let clocks = |length| i2c_clocks(0, length) as f64;
    let real_hz = (clocks(LONG_READ) - clocks(SHORT_READ)) / long.abs_diff(short).as_secs_f64();
    let overhead_us = (short.as_secs_f64() - clocks(SHORT_READ) / real_hz).max(0.0) * 1e6;
    let found = format!(
        "{:.0} kHz, plus {overhead_us:.0} us a transfer",
        real_hz / 1e3
    );
    match real_hz / f64::from(clock_hz) {
        ..0.75 => Judgement::warning(
            found,
            "the bus is slower than clock_hz. On a Pi 0 to 4, give core_freq and core_freq_min the \
             same value in /boot/firmware/config.txt. If the kernel's clock is right and that does \
             not help, the chips stretch the clock: please report it",
        ),
        1.25.. => Judgement::warning(
            found,
            "the bus is faster than clock_hz: write the real clock in the layout",
        ),
        _ if overhead_us > MAX_OVERHEAD_US => Judgement::warning(
            found,
            "expect fewer frames than `tilesign check` promises. USB adapters are slow like this, \
             and a Pi's own buses are not",
        ),
        _ => Judgement::passed(found),
    }
}
