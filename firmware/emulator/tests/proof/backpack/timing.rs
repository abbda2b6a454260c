//! The refresh rate, and how short the gaps between bytes and between frames may be.

use std::fmt;
use std::time::Duration;

use super::chain::{Chain, FRAME_GAP, Pace, noise, pack};
use super::panel::{Visit, level_errors, refresh_hz};
use crate::rig::{ms, us};

/// How a board fares that is sent the same picture again and again.
struct Outcome {
    /// It took every byte, and passed each on.
    is_faithful: bool,
    refresh_hz: f64,
    /// In levels.
    worst_error: f64,
    mean_error: f64,
    /// From a change of row to its first light.
    shortest_dark_us: f64,
}

impl Outcome {
    /// The board is 1 % slow, and stands for the first of a chain of `boards`.
    fn of(pace: Pace, boards: usize, duration: Duration) -> Self {
        let (mut chain, pictures) = (Chain::start(1), noise(1, boards));
        let frame = pack(&pictures);
        let delayed = [pack(&pictures[..1]), pack(&pictures[1..])].concat();
        chain.send(&pack(&pictures[..1]), Pace::ORIGINAL);
        chain.pictures();

        let (end, mut is_faithful) = (chain.now + duration, true);
        while chain.now < end {
            is_faithful &= chain.send(&frame, pace) == delayed;
            chain.wait(FRAME_GAP);
        }
        let visits = chain.take_visits().remove(0);
        let (worst_error, mean_error) = level_errors(&visits, &pictures[0]);
        let dark = |visit: &Visit| Some(1e6 * (visit.first_light? - visit.start));
        Self {
            is_faithful: is_faithful && chain.missed_bytes() == 0,
            refresh_hz: refresh_hz(&visits),
            worst_error,
            mean_error,
            shortest_dark_us: visits.iter().filter_map(dark).fold(f64::MAX, f64::min),
        }
    }

    /// Every row of every scan is nearer its own levels than any others.
    fn is_safe(&self) -> bool {
        self.is_faithful && self.refresh_hz >= 200.0 && self.worst_error < 0.5
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}, {:.1} Hz, levels within {:.2} and on average {:.2}, dark for {:.0} us",
            if self.is_faithful {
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
    let quiet = refresh_hz(&chain.take_visits()[2]);
    println!("figure: on a quiet bus, {quiet:.1} Hz");
    assert!(quiet >= 200.0);

    for pace in [Pace::ORIGINAL, Pace::FASTEST] {
        let outcome = Outcome::of(pace, 8, ms(400));
        println!("figure: {pace:?}: {outcome}");
        assert!(outcome.is_safe() && outcome.mean_error < 0.1, "{outcome}");
        assert!(outcome.shortest_dark_us > 10.0, "{outcome}");
    }
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn the_documented_byte_gap_is_above_the_shortest_that_is_safe() {
    const STEP: Duration = Duration::from_nanos(250);
    for clock_hz in [4_000_000, 1_000_000, 250_000] {
        let mut pace = Pace {
            clock_hz,
            ..Pace::FASTEST
        };
        let failure = loop {
            let outcome = Outcome::of(pace, 3, ms(60));
            if !outcome.is_safe() {
                break outcome;
            }
            pace.byte_gap = pace.byte_gap.checked_sub(STEP).unwrap();
        };
        let shortest = pace.byte_gap + STEP;
        println!("figure: at {clock_hz} Hz the shortest gap is {shortest:?}; below, {failure}");
        assert!(shortest < Pace::FASTEST.byte_gap);
    }
}

/// The original misses about one swap in twenty.
#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn no_frame_is_missed_with_297_us_between_them_or_with_far_less() {
    // Each frame outlasts a row, and their period drifts through every phase of the scan.
    for (pace, frame_gap, frames) in [
        (Pace::FASTEST, FRAME_GAP, 1000),
        (Pace::ORIGINAL, FRAME_GAP, 60),
        (Pace::FASTEST, us(10), 200),
    ] {
        let mut chain = Chain::start(1);
        let greys: Vec<u8> = (1..=15).cycle().take(frames).collect();
        for grey in &greys {
            chain.send(&[grey * 0x11; 96], pace);
            chain.wait(frame_gap);
        }
        chain.wait(ms(2));
        let visits = chain.take_visits().remove(0);
        let mut seen: Vec<_> = visits.iter().map(Visit::levels).collect();
        seen.dedup();
        let sent = [0].iter().chain(&greys).map(|&grey| [[grey; 3]; 8]);
        assert!(seen.into_iter().eq(sent), "{pace:?}, {frame_gap:?} apart");
    }
}
