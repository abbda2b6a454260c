//! The keys that hold for the whole sign.

use super::document::{TomlTable, TomlValue};
use crate::layout::model::{BlinkSource, OnExit};
use crate::units::{Brightness, Rates, RatesError};

const DEFAULT_FPS: u16 = 60;
const MAX_FPS: u16 = 1000;

pub(in crate::layout) struct SignOptions {
    pub(in crate::layout) rates: Rates,
    pub(in crate::layout) fps: u16,
    pub(in crate::layout) blink: BlinkSource,
    pub(in crate::layout) brightness: Brightness,
    pub(in crate::layout) on_exit: OnExit,
}

impl SignOptions {
    /// Defaults stand in for what is absent or wrong.
    pub(in crate::layout) fn read(root: &mut TomlTable<'_>) -> Self {
        let percent = |value: TomlValue<'_>| Brightness::new(value.integer(0..=100)?).ok();
        let on_exit = |value: TomlValue<'_>| {
            value.choice(&[("blank", OnExit::Blank), ("keep", OnExit::Keep)])
        };
        let blink_source = |value: TomlValue<'_>| {
            value.choice(&[("host", BlinkSource::Host), ("chip", BlinkSource::Chip)])
        };
        let mut options = Self {
            rates: Rates::default(),
            fps: DEFAULT_FPS,
            blink: BlinkSource::default(),
            brightness: root.get("brightness").and_then(percent).unwrap_or_default(),
            on_exit: root.get("on_exit").and_then(on_exit).unwrap_or_default(),
        };
        if let Some(mut sync) = root.table("sync") {
            options.rates = read_rates(&mut sync).unwrap_or_default();
            let fps = sync.get("fps").and_then(|fps| fps.integer(1..=MAX_FPS));
            options.fps = fps.unwrap_or(DEFAULT_FPS);
            options.blink = sync.get("blink").and_then(blink_source).unwrap_or_default();
            sync.finish();
        }
        options
    }
}

fn read_rates(sync: &mut TomlTable<'_>) -> Option<Rates> {
    let default = Rates::default();
    let scan_us = sync.read_or("scan_us", default.scan_us(), |value| {
        value.integer(Rates::MIN_SCAN_US..=u16::MAX)
    });
    let blink_ms = sync.read_or("blink_ms", default.blink_ms(), |value| {
        value.integer(1..=u16::MAX)
    });
    let error = match Rates::new(scan_us?, blink_ms?) {
        Ok(rates) => return Some(rates),
        Err(error) => error,
    };
    let culprit = sync.get("blink_ms").or(sync.get("scan_us"))?;
    match error {
        RatesError::BlinkTooShort {
            blink_ms,
            scan_us,
            least_ms,
        } => culprit.reject(
            format!("a blink of {blink_ms} ms is shorter than two refreshes at {scan_us} us a row"),
            format!("set blink_ms to at least {least_ms}, or lower scan_us"),
        ),
        RatesError::ScanTooShort(_) => culprit.reject(error.to_string(), "raise scan_us"),
    }
}
