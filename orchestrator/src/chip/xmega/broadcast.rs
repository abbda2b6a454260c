//! What is written to the group address, and so to every extended chip on a segment.

use std::time::Duration;

use tilesign_protocol::extension::{self, TimeReport};

use super::burst;
use crate::bus::{BusError, i2c_clocks};
use crate::chip::I2cPort;
use crate::units::Rates;

/// Clocks of a mark, or of an order to show.
pub(crate) const ONE_WORD_CLOCKS: usize = i2c_clocks(3, 0);

/// A scan of the shared time base.
///
/// Scans are counted from the Unix epoch, so hosts with the same time agree without talking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Scan(u128);

impl Scan {
    /// The first scan that begins at `wall` or later.
    pub(crate) fn first_from(wall: Duration, rates: Rates) -> Self {
        Self(wall.as_nanos().div_ceil(rates.refresh().as_nanos()))
    }
}

/// Has the chips show their drafts from the start of `scan`.
pub(crate) fn show_at(port: &mut dyn I2cPort, scan: Scan) -> Result<(), BusError> {
    burst::write(
        port,
        extension::SHOW_AT,
        [low_word(scan.0) % extension::SCAN_MODULUS],
    )
}

/// Has the chips note their own time.
pub(crate) fn mark(port: &mut dyn I2cPort, tag: u16) -> Result<(), BusError> {
    burst::write(port, extension::MARK, [tag])
}

/// Tells the chips that the mark with this tag ended at `wall`.
pub(crate) fn report_time(
    port: &mut dyn I2cPort,
    tag: u16,
    wall: Duration,
    rates: Rates,
) -> Result<(), BusError> {
    burst::write(port, extension::TIME, time_report(wall, rates).encode(tag))
}

fn time_report(wall: Duration, rates: Rates) -> TimeReport {
    let (now_us, row_us) = (wall.as_micros(), u128::from(rates.scan_us()));
    let scan_began_us = now_us - now_us % rates.refresh().as_micros();
    let blink_phase_us = scan_began_us % (u128::from(rates.blink_ms()) * 1000);
    TimeReport {
        row: low_word(now_us / row_us),
        into_row_us: low_word(now_us % row_us),
        blink_phase_us: u32::try_from(blink_phase_us).unwrap_or(0),
    }
}

#[expect(
    clippy::cast_possible_truncation,
    reason = "the chips count modulo 65536"
)]
const fn low_word(count: u128) -> u16 {
    count as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_counts_rows_modulo_65536() {
        // Row 66,539 is row 3 of the scan that began at 66.536 s.
        let report = time_report(Duration::from_micros(66_539_250), Rates::default());
        assert_eq!(
            report,
            TimeReport {
                row: 1003,
                into_row_us: 250,
                blink_phase_us: 536_000
            }
        );
    }
}
