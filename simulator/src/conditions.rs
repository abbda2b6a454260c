//! How imperfect the simulated hardware is.

use std::time::Duration;

use fastrand::Rng;

use crate::time::{Nanos, nanos};

/// The wall's imperfections. The same conditions and the same traffic give the same run.
#[derive(Clone, Debug, PartialEq)]
pub struct Conditions {
    /// Decides everything that is left to chance.
    pub seed: u64,
    /// The largest error of an oscillator, as a fraction. One chip is this fast, one this slow,
    /// and the rest lie evenly between. Unless it is zero, chips also start in arbitrary phase.
    pub oscillator_spread: f64,
    /// How much each oscillator's rate changes in a minute, as a fraction.
    pub wander_per_minute: f64,
    /// How long transfers wait before they reach the wire.
    pub lateness: Lateness,
    /// The XMEGA tiles that have the base protocol only.
    pub base_only: Tiles,
    /// What those tiles read as where the base protocol does not say.
    pub unmapped: Unmapped,
    /// The XMEGA tiles with tilesign's firmware whose factory calibration is blank.
    pub blank_calibration: Tiles,
}

impl Conditions {
    /// Exact oscillators that all start together, and no lateness.
    pub fn ideal() -> Self {
        Self {
            oscillator_spread: 0.0,
            wander_per_minute: 0.0,
            ..Self::default()
        }
    }

    /// An oscillator error for each of `count` chips.
    pub(crate) fn oscillator_errors(&self, count: usize, rng: &mut Rng) -> Vec<f64> {
        let steps = count.saturating_sub(1).max(1) as f64;
        let mut errors: Vec<_> = (0..count)
            .map(|step| self.oscillator_spread * (1.0 - 2.0 * step as f64 / steps))
            .collect();
        rng.shuffle(&mut errors);
        errors
    }
}

/// Oscillators spread over +-1.5 % and wandering 0.1 % a minute, on an idle host.
impl Default for Conditions {
    fn default() -> Self {
        Self {
            seed: 0,
            oscillator_spread: 0.015,
            wander_per_minute: 0.001,
            lateness: Lateness::NONE,
            base_only: Tiles::None,
            unmapped: Unmapped::Noise,
            blank_calibration: Tiles::None,
        }
    }
}

/// The delay from a call to its START, drawn evenly from zero to a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lateness {
    /// The limit for most transfers.
    pub usual: Duration,
    /// The limit for one transfer in a hundred.
    pub rare: Duration,
}

impl Lateness {
    /// Every transfer starts at once.
    pub const NONE: Self = Self {
        usual: Duration::ZERO,
        rare: Duration::ZERO,
    };
    /// Up to 200 us, and one in a hundred up to 5 ms.
    pub const BUSY_HOST: Self = Self {
        usual: Duration::from_micros(200),
        rare: Duration::from_millis(5),
    };

    pub(crate) fn random_delay(self, rng: &mut Rng) -> Nanos {
        let is_rare = rng.u8(..100) == 0;
        rng.u64(..=nanos(if is_rare { self.rare } else { self.usual }))
    }
}

/// What unmapped registers and reserved bits read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unmapped {
    /// Something else at every read.
    Noise,
    /// Always this.
    Constant(u16),
}

/// A choice of tiles.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tiles {
    /// No tile.
    None,
    /// Every tile.
    All,
    /// The tiles with these names.
    Named(Vec<String>),
}

impl Tiles {
    /// The tiles with these names.
    pub fn named(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Named(names.into_iter().map(Into::into).collect())
    }

    pub(crate) fn contains(&self, tile: &str) -> bool {
        match self {
            Self::None => false,
            Self::All => true,
            Self::Named(names) => names.iter().any(|name| name == tile),
        }
    }
}

/// A number drawn evenly from `-limit` to `limit`.
pub(crate) fn random_within(limit: f64, rng: &mut Rng) -> f64 {
    limit * (2.0 * rng.f64() - 1.0)
}
