//! The test of a chip's first answer after a sleep.

use std::time::Duration;

use tilesign_protocol::{Control, register};

use super::result::Judgement;
use super::tested_chip::{RESET_MARKER, TestedChip, read_words};
use crate::bus::BusError;
use crate::chip::xmega::burst;
use crate::engine::DirectBuses;

const ROUNDS: usize = 16;
/// The firmware must stop its watchdog before it sleeps, which takes a few milliseconds.
const SHORT_SLEEP: Duration = Duration::from_millis(12);
/// A watchdog that had not stopped would reset the chip within this time.
const LONG_SLEEP: Duration = Duration::from_millis(800);
/// A shorter delay cannot be told from the host's own unevenness. A controller that mishandles
/// stretching shows it as wrong answers instead.
const MAX_DELAY: Duration = Duration::from_micros(50);

/// A chip's first answers after a pause.
#[derive(Clone, Copy)]
struct FirstAnswers {
    wrong: usize,
    quickest: Duration,
}

impl FirstAnswers {
    const NONE: Self = Self {
        wrong: 0,
        quickest: Duration::MAX,
    };
}

/// Compares answers after a sleep with those after an equal pause awake.
pub(super) fn test_waking(
    buses: &mut DirectBuses,
    chips: &[&mut TestedChip<'_>],
) -> Vec<Result<Judgement, BusError>> {
    let awake = Control::SCAN_EN | Control::ADC_EN;
    let mut answers = vec![[FirstAnswers::NONE; 2]; chips.len()];
    for round in 0..ROUNDS {
        for (index, control) in [awake, awake | Control::LP_EN].into_iter().enumerate() {
            for chip in chips {
                let port = &mut buses.port(chip.location);
                let _ = port.retry(|port| burst::write(port, register::CONTROL, [control.word()]));
            }
            let is_long = round == 0 && control != awake;
            buses.wait(if is_long { LONG_SLEEP } else { SHORT_SLEEP });
            for (chip, answers) in chips.iter().zip(&mut answers) {
                let port = &mut buses.port(chip.location);
                let answers = &mut answers[index];
                match port.timed(|port| burst::read(port, register::CONTROL)) {
                    Ok(([word], took)) if Control::from_word(word) == awake => {
                        answers.quickest = answers.quickest.min(took);
                    }
                    _ => answers.wrong += 1,
                }
            }
        }
    }
    let judge = |(chip, [awake, asleep]): (&&mut TestedChip<'_>, [_; 2])| {
        let marker = read_words(&mut buses.port(chip.location), register::STATIC_BITMAP)?;
        Ok(judge(awake, asleep, marker == [RESET_MARKER]))
    };
    chips.iter().zip(answers).map(judge).collect()
}

fn judge(awake: FirstAnswers, asleep: FirstAnswers, has_marker: bool) -> Judgement {
    const REMEDY: &str = "the chip does not wake as the firmware assumes. Use `tilesign set scan \
                          off` in place of sleeping, and please report it";
    let delay = asleep.quickest.saturating_sub(awake.quickest);
    if !has_marker {
        Judgement::failed(
            "it was reset during the test",
            "check its supply and its RESET pin. If they are sound, its watchdog does not stop as \
             the firmware assumes: please report it",
        )
    } else if asleep.wrong >= ROUNDS.min(2 * awake.wrong + 4) {
        let found = format!("{} of {ROUNDS} first answers are wrong", asleep.wrong);
        Judgement::failed(found, REMEDY)
    } else if delay > MAX_DELAY {
        let found = format!("it holds the clock for {} us", delay.as_micros());
        Judgement::warning(found, REMEDY)
    } else {
        Judgement::passed("")
    }
}
