//! Tests of a chip's timer and oscillator, through the phase error that it reports.

use std::time::Duration;

use tilesign_protocol::extension::{self, Status};
use tilesign_protocol::register;

use super::result::Judgement;
use super::tested_chip::{TestedChip, median, read_words, set_words};
use crate::bus::BusError;
use crate::chip::I2cPort;
use crate::chip::xmega::broadcast;
use crate::engine::{DirectBuses, DirectPort};
use crate::units::Rates;

const SAMPLES: usize = 3;
const RATE_INTERVAL: Duration = Duration::from_millis(400);
/// The second sample's time is told wrong by this much. A chip that ignored reports would
/// otherwise seem not to drift at all.
const FALSE_OFFSET: Duration = Duration::from_secs(1);
/// The datasheet allows 1.5 % even without the DFLL.
const USUAL_RATE_ERROR: f64 = 0.02;
/// The most that the firmware can correct.
const MAX_RATE_ERROR: f64 = 0.0625;

/// A busy machine holds up most transfers.
const MAX_MARKS: usize = 12;
/// A mark that takes this much longer than the quickest was held up, and is sent again.
const MARK_SLACK: Duration = Duration::from_micros(150);
/// The chip's time to act on a report.
const REPORT_TIME: Duration = Duration::from_micros(600);
const REPORT_INTERVAL: Duration = Duration::from_millis(250);
const REPORTS: usize = 7;
const MAX_PHASE_ERROR_US: u32 = 500;

/// How far a chip was ahead, and when.
type PhaseSample = (i32, Duration);

/// Measures rows of the default length and of the shortest, since the timer must take a new one.
pub(super) fn test_scan_rate(
    buses: &mut DirectBuses,
    chips: &mut [&mut TestedChip<'_>],
) -> Vec<Result<Judgement, BusError>> {
    let usual = Rates::default();
    let fastest = Rates::new(Rates::MIN_SCAN_US, usual.blink_ms()).unwrap_or(usual);
    let at_fastest = rate_errors(buses, chips, fastest);
    let at_usual = rate_errors(buses, chips, usual);
    let judge = |(fastest_error, usual_error): (Result<f64, _>, Result<f64, _>)| {
        let (error, fastest_error) = (usual_error?, fastest_error?);
        Ok(
            if fastest_error.abs() > error.abs().max(USUAL_RATE_ERROR) * 2.0 {
                judge_rate(fastest_error, " at 250 us a row")
            } else {
                judge_rate(error, "")
            },
        )
    };
    at_fastest.into_iter().zip(at_usual).map(judge).collect()
}

fn judge_rate(error: f64, condition: &str) -> Judgement {
    let found = format!("{:+.1} %{condition}", error * 100.0);
    match error.abs() {
        ..USUAL_RATE_ERROR => Judgement::passed(found),
        ..MAX_RATE_ERROR => Judgement::warning(
            found,
            "its oscillator is beyond the datasheet's limit, though the time base corrects that: \
             check its supply",
        ),
        _ => Judgement::failed(
            found,
            "the chip's timer or clock does not work as the firmware assumes, so rows have the \
             wrong length. If one row stays lit, switch the tile off. Please report it",
        ),
    }
}

/// How much too fast each chip scans, as a fraction. They all run through the same interval.
fn rate_errors(
    buses: &mut DirectBuses,
    chips: &mut [&mut TestedChip<'_>],
    rates: Rates,
) -> Vec<Result<f64, BusError>> {
    for chip in chips.iter() {
        // A failure shows in the samples.
        let port = &mut buses.port(chip.location);
        let _ = set_words(port, register::SCAN_PERIOD, [rates.scan_us()]);
    }
    // For the rows that are under way to end.
    buses.wait(Rates::default().refresh());
    let mut sample_all = |buses: &mut DirectBuses, offset| -> Vec<_> {
        (chips.iter_mut())
            .map(|chip| sample_phase(&mut buses.port(chip.location), chip, rates, offset))
            .collect()
    };
    let first = sample_all(buses, Duration::ZERO);
    buses.wait(RATE_INTERVAL);
    let second = sample_all(buses, FALSE_OFFSET);

    // The chip counts rows modulo 65536.
    let modulus = 65536.0 * f64::from(rates.scan_us()) / 1e6;
    let error = |(first, second): (Result<PhaseSample, _>, Result<PhaseSample, _>)| {
        let ((first_us, began), (second_us, ended)) = (first?, second?);
        let drift = (f64::from(second_us) - f64::from(first_us)) / 1e6 + FALSE_OFFSET.as_secs_f64();
        let drift = (drift + modulus / 2.0).rem_euclid(modulus) - modulus / 2.0;
        Ok(drift / ended.abs_diff(began).as_secs_f64())
    };
    first.into_iter().zip(second).map(error).collect()
}

/// The middle one of several, since a report can be lost or late.
fn sample_phase(
    port: &mut DirectPort<'_>,
    chip: &mut TestedChip<'_>,
    rates: Rates,
    offset: Duration,
) -> Result<PhaseSample, BusError> {
    let samples = (0..SAMPLES).map(|_| report_time(port, chip, rates, offset));
    median(samples.collect::<Result<_, _>>()?).ok_or(BusError::Disturbed)
}

/// Gives the chip the host's uptime plus `offset` as the shared time, which NTP cannot move.
fn report_time(
    port: &mut DirectPort<'_>,
    chip: &mut TestedChip<'_>,
    rates: Rates,
    offset: Duration,
) -> Result<PhaseSample, BusError> {
    let mut marked = Duration::ZERO;
    for _ in 0..MAX_MARKS {
        let ((), took) = port.retry(|port| port.timed(|port| broadcast::mark(port, 0)))?;
        marked = port.uptime();
        let quickest = chip.quickest_mark;
        chip.quickest_mark = quickest.min(took);
        if quickest != Duration::MAX && took <= quickest + MARK_SLACK {
            break;
        }
    }
    // The second copy is ignored, unless the first was damaged.
    for _ in 0..2 {
        port.retry(|port| broadcast::report_time(port, 0, marked + offset, rates))?;
    }
    port.rest(REPORT_TIME);
    let [low, high] = read_words(port, extension::PHASE_ERROR)?;
    let error_us = (u32::from(high) << 16 | u32::from(low)).cast_signed();
    Ok((error_us, marked))
}

/// Lets the chips follow the host's time, and sees how closely they do.
pub(super) fn test_time_base(
    buses: &mut DirectBuses,
    chips: &mut [&mut TestedChip<'_>],
) -> Vec<Result<Judgement, BusError>> {
    let mut errors_in_step = vec![Ok(Vec::new()); chips.len()];
    for _ in 0..REPORTS {
        let next = buses.uptime() + REPORT_INTERVAL;
        for (chip, errors) in chips.iter_mut().zip(&mut errors_in_step) {
            let Ok(list) = errors else { continue };
            match follow(&mut buses.port(chip.location), chip) {
                Ok(error_us) => list.extend(error_us),
                Err(error) => *errors = Err(error),
            }
        }
        buses.wait(next.saturating_sub(buses.uptime()));
    }
    let judge = |errors| match median(errors) {
        Some(error_us @ ..=MAX_PHASE_ERROR_US) => {
            Judgement::passed(format!("within {error_us} us"))
        }
        Some(error_us) => Judgement::warning(
            format!("within {error_us} us"),
            "tiles will be slightly out of step. A busy machine or a USB adapter does this; \
             otherwise the chip's oscillator is unsteady: please report it",
        ),
        None => Judgement::failed(
            "it does not get in step",
            "mend any errors on the bus first. If there are none, please report it",
        ),
    };
    errors_in_step.into_iter().map(|it| it.map(judge)).collect()
}

/// Sends one report. Returns the chip's error, if it was in step before.
fn follow(port: &mut DirectPort<'_>, chip: &mut TestedChip<'_>) -> Result<Option<u32>, BusError> {
    let status = Status(read_words::<1>(port, extension::STATUS)?[0]);
    if !status.contains(Status::SYNC) {
        set_words(port, extension::SYNC, [1])?;
    }
    let (error_us, _) = report_time(port, chip, Rates::default(), Duration::ZERO)?;
    Ok((status.contains(Status::IN_STEP)).then_some(error_us.unsigned_abs()))
}
