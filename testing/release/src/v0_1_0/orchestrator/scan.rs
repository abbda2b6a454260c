//! `tilesign_orchestrator::scan`

use std::error::Error;
use std::fmt::{Debug, Display};

use tilesign_orchestrator::address::{ChipAddress, MuxPort};
use tilesign_orchestrator::bus::{BusError, Device, I2cBus};
use tilesign_orchestrator::chip::Family;
use tilesign_orchestrator::scan::{Finding, Occupant, ScanError, Survey};

use crate::checks::AutoTraits;

open_struct! { Finding { mux: Option<MuxPort>, address: ChipAddress, occupant: Occupant } }
implements! { Finding: Copy + Debug + Eq + AutoTraits }

open_enum! { Occupant {
    ExtendedXmega { group_address: u8 }, Chip(Family), Guess(Family), Neopixel { leds: u8 }, Mux,
    NestedMux, Broadcast(Family), KernelDriver, Unknown,
} }
implements! { Occupant: Copy + Debug + Display + Eq + AutoTraits }
const_fn! { Occupant::family: fn(Occupant) -> Option<Family> }

open_struct! { ScanError { mux: Option<MuxPort>, cause: BusError } }
implements! { ScanError: Copy + Eq + Error + AutoTraits }

open_struct! { Survey { findings: Vec<Finding> } }
implements! { Survey: Clone + Debug + Eq + AutoTraits }
const _: fn(&Survey, Device, Option<u32>) -> Option<String> = Survey::layout;
fn survey_take(
    bus: &mut dyn I2cBus,
    progress: impl FnMut(Option<MuxPort>, ChipAddress),
) -> Result<Survey, ScanError> {
    Survey::take(bus, progress)
}
