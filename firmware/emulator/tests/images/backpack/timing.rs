//! The refresh rate, and how short the gaps between bytes and between frames may be.

use std::fmt;
use std::time::Duration;

use super::chain::{Chain, FRAME_GAP, SpiTiming, noise, pack};
use super::panel::{RowPeriod, level_errors, refresh_hz};
use crate::rig::{ms, us};

/// How a board fares that is sent the same picture again and again.
struct TimingResult {
    /// It took every byte, and passed each on.
    passes_every_byte: bool,
    refresh_hz: f64,
    /// In levels.
    worst_error: f64,
    mean_error: f64,
    /// From a change of row to its first light.
    shortest_dark_us: f64,
}

impl TimingResult {
    /// The board is 1 % slow, and stands for the first of a chain of `boards`.
    fn of(timing: SpiTiming, boards: usize, duration: Duration) -> Self {
        let (mut chain, pictures) = (Chain::start(1), noise(1, boards));
        let frame = pack(&pictures);
        let delayed = [pack(&pictures[..1]), pack(&pictures[1..])].concat();
        chain.send(&pack(&pictures[..1]), SpiTiming::ORIGINAL);
        chain.pictures();

        let (end, mut passes_every_byte) = (chain.now + duration, true);
        while chain.now < end {
            passes_every_byte &= chain.send(&frame, timing) == delayed;
            chain.wait(FRAME_GAP);
        }
        let periods = chain.take_row_periods().remove(0);
        let (worst_error, mean_error) = level_errors(&periods, &pictures[0]);
        let dark = |period: &RowPeriod| Some(1e6 * (period.first_light? - period.start));
        Self {
            passes_every_byte: passes_every_byte && chain.missed_bytes() == 0,
            refresh_hz: refresh_hz(&periods),
            worst_error,
            mean_error,
            shortest_dark_us: periods.iter().filter_map(dark).fold(f64::MAX, f64::min),
        }
    }

    /// Every row of every scan is nearer its own levels than any others.
    fn is_safe(&self) -> bool {
        self.passes_every_byte && self.refresh_hz >= 200.0 && self.worst_error < 0.5
    }
}

impl fmt::Display for TimingResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}, {:.1} Hz, levels within {:.2} and on average {:.2}, dark for {:.0} us",
            if self.passes_every_byte {
                "no byte lost"
            } else {
                "bytes lost"
            },
            self.refresh_hz,
            self.worst_error,
            self.mean_error,
            self.shortest_dark_us
        )
    }
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn the_scan_keeps_its_rate_and_its_levels_whatever_the_bus_does() {
    let mut chain = Chain::start(3);
    chain.wait(ms(20));
    let quiet = refresh_hz(&chain.take_row_periods()[2]);
    println!("figure: on a quiet bus, {quiet:.1} Hz");
    assert!(quiet >= 200.0);

    for timing in [SpiTiming::ORIGINAL, SpiTiming::FASTEST] {
        let outcome = TimingResult::of(timing, 8, ms(400));
        println!("figure: {timing:?}: {outcome}");
        assert!(outcome.is_safe() && outcome.mean_error < 0.1, "{outcome}");
        assert!(outcome.shortest_dark_us > 10.0, "{outcome}");
    }
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn the_documented_byte_gap_is_above_the_shortest_that_is_safe() {
    const STEP: Duration = Duration::from_nanos(250);
    for clock_hz in [4_000_000, 1_000_000, 250_000] {
        let mut timing = SpiTiming {
            clock_hz,
            ..SpiTiming::FASTEST
        };
        let failure = loop {
            let outcome = TimingResult::of(timing, 3, ms(60));
            if !outcome.is_safe() {
                break outcome;
            }
            timing.byte_gap = timing.byte_gap.checked_sub(STEP).unwrap();
        };
        let shortest = timing.byte_gap + STEP;
        println!("figure: at {clock_hz} Hz the shortest gap is {shortest:?}; below, {failure}");
        assert!(shortest < SpiTiming::FASTEST.byte_gap);
    }
}

/// The original misses about one swap in twenty.
#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn no_frame_is_missed_with_297_us_between_them_or_with_far_less() {
    // Each frame outlasts a row, and their period drifts through every phase of the scan.
    for (timing, frame_gap, frames) in [
        (SpiTiming::FASTEST, FRAME_GAP, 1000),
        (SpiTiming::ORIGINAL, FRAME_GAP, 60),
        (SpiTiming::FASTEST, us(10), 200),
    ] {
        let mut chain = Chain::start(1);
        let greys: Vec<u8> = (1..=15).cycle().take(frames).collect();
        for grey in &greys {
            chain.send(&[grey * 0x11; 96], timing);
            chain.wait(frame_gap);
        }
        chain.wait(ms(2));
        let periods = chain.take_row_periods().remove(0);
        let mut seen: Vec<_> = periods.iter().map(RowPeriod::levels).collect();
        seen.dedup();
        let sent = [0].iter().chain(&greys).map(|&grey| [[grey; 3]; 8]);
        assert!(seen.into_iter().eq(sent), "{timing:?}, {frame_gap:?} apart");
    }
}
