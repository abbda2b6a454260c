//! `tilesign_orchestrator::units`

use std::error::Error;
use std::fmt::{Debug, Display};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_orchestrator::units::{Brightness, Celsius, Millivolts, Rates, RatesError, TooBright};

use crate::checks::AutoTraits;

implements! {
    Brightness: Copy + Debug + Default + DeserializeOwned + Display + Ord + Serialize + TryFrom<u8,
        Error = TooBright> + AutoTraits
}
implements! { u8: From<Brightness> }
const _: Brightness = Brightness::DARK;
const _: Brightness = Brightness::FULL;
const _: fn(u8) -> Result<Brightness, TooBright> = Brightness::new;
const_fn! { Brightness::percent: fn(Brightness) -> u8 }
const _: fn(Brightness, u8) -> u8 = Brightness::of;

closed_struct! { Celsius { 0: i16 } }
const _: fn(i16) -> Celsius = Celsius;
implements! { Celsius: Copy + Debug + DeserializeOwned + Display + Ord + Serialize + AutoTraits }

closed_struct! { Millivolts { 0: i16 } }
const _: fn(i16) -> Millivolts = Millivolts;
implements! { Millivolts: Copy + Debug + DeserializeOwned + Display + Ord + Serialize + AutoTraits }

implements! { Rates: Copy + Debug + Default + Eq + AutoTraits }
const _: u16 = Rates::MIN_SCAN_US;
const _: fn(u16, u16) -> Result<Rates, RatesError> = Rates::new;
const_fn! { Rates::scan_us: fn(Rates) -> u16 }
const_fn! { Rates::blink_ms: fn(Rates) -> u16 }
const _: fn(Rates) -> Duration = Rates::refresh;
const _: fn(Rates, Duration) -> bool = Rates::blink_is_lit;

open_enum! { RatesError {
    ScanTooShort(u16), BlinkTooShort { blink_ms: u16, scan_us: u16, least_ms: u32 },
} }
implements! { RatesError: Copy + Eq + Error + AutoTraits }

closed_struct! { TooBright { 0: u8 } }
const _: fn(u8) -> TooBright = TooBright;
implements! { TooBright: Copy + Eq + Error + AutoTraits }
