//! Tests of whether a chip's temperature and supply are plausible.

use tilesign_protocol::extension::{self, Status};
use tilesign_protocol::register;

use super::result::Judgement;
use super::tested_chip::{TestedChip, median, read_words};
use crate::bus::BusError;
use crate::engine::DirectBuses;
use crate::layout::Limits;

/// A chip that read more or less could not be answering.
const POSSIBLE_CELSIUS: std::ops::RangeInclusive<i16> = -40..=125;
/// It runs at 32 MHz from 2.7 to 3.6 V, and its reading may be out by 3 % plus 80 mV.
const POSSIBLE_MILLIVOLTS: std::ops::RangeInclusive<i16> = 2540..=3790;
const MAX_MILLIVOLTS: i16 = 3600;
/// Dark tiles of one wall differ by less than this.
const MAX_SPREAD_CELSIUS: u16 = 20;

pub(super) fn test_temperature(
    buses: &mut DirectBuses,
    chips: &[&mut TestedChip<'_>],
    limits: &Limits,
) -> Vec<Result<Judgement, BusError>> {
    let read = |chip: &&mut TestedChip<'_>| {
        let port = &mut buses.port(chip.location);
        let [celsius] = read_words(port, register::TEMPERATURE)?;
        let is_calibrated = !chip.is_extended
            || !Status(read_words::<1>(port, extension::STATUS)?[0]).contains(Status::UNCALIBRATED);
        Ok((celsius.cast_signed(), is_calibrated))
    };
    let readings: Vec<_> = chips.iter().map(read).collect();
    let all: Vec<_> = readings.iter().flatten().map(|it| it.0).collect();
    let usual = (all.len() >= 3).then(|| median(all)).flatten();
    let judge = |(celsius, is_calibrated): (i16, bool)| {
        const COMPARE: &str = "if the tile is not really that warm or cold, the firmware misreads \
                               the chip's sensor: please report it";
        let found = format!("{celsius} °C");
        if !is_calibrated {
            Judgement::warning(
                format!("{found}, uncalibrated"),
                "chips made before mid-2013 have no calibration, so they only estimate. If its \
                 date code is 1324 or later, the firmware misreads the calibration: please report \
                 it",
            )
        } else if !POSSIBLE_CELSIUS.contains(&celsius) {
            Judgement::failed(found, COMPARE)
        } else if !(0..limits.temperature_warning.0).contains(&celsius)
            || usual.is_some_and(|usual| usual.abs_diff(celsius) > MAX_SPREAD_CELSIUS)
        {
            Judgement::warning(found, COMPARE)
        } else {
            Judgement::passed(found)
        }
    };
    readings.into_iter().map(|it| it.map(judge)).collect()
}

pub(super) fn test_supply(
    buses: &mut DirectBuses,
    chip: &TestedChip<'_>,
    limits: &Limits,
) -> Result<Judgement, BusError> {
    const MEASURE: &str = "measure the supply at the tile, which should be 3.3 V. If it is, the \
                           firmware misreads it: please report it";
    let [millivolts] = read_words(&mut buses.port(chip.location), register::SUPPLY)?;
    let found = format!("{} mV", millivolts.cast_signed());
    Ok(match millivolts.cast_signed() {
        0 => Judgement::failed(
            "no reading",
            "check that AVCC is connected. If it is, the chip's ADC does not work as the firmware \
             assumes: please report it",
        ),
        it if !POSSIBLE_MILLIVOLTS.contains(&it) => Judgement::failed(found, MEASURE),
        it if it <= limits.supply_warning.0 || it > MAX_MILLIVOLTS => {
            Judgement::warning(found, MEASURE)
        }
        _ => Judgement::passed(found),
    })
}
