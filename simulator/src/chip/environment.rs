//! A chip's temperature and supply, as its LEDs load them. The figures are plausible, not measured.

use fastrand::Rng;

use crate::conditions::random_within;
use crate::time::{Nanos, seconds};

const IDLE_C: f64 = 28.0;
const RISE_AT_FULL_LOAD_C: f64 = 22.0;
const TIME_CONSTANT_S: f64 = 8.0;
const IDLE_MV: f64 = 3300.0;
const DROP_AT_FULL_LOAD_MV: f64 = 150.0;

/// The extra heat and the drop in supply that injected faults cause.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EnvironmentFaults {
    pub(crate) rise_c: u8,
    pub(crate) drop_mv: u16,
}

/// What a perfect instrument would read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) celsius: f64,
    pub(super) millivolts: f64,
}

pub(super) struct Environment {
    pub(super) faults: EnvironmentFaults,
    idle_c: f64,
    idle_mv: f64,
    /// Scales the effect of the load, since supply wires and airflow differ between chips.
    sensitivity: f64,
    celsius: f64,
    rng: Rng,
}

impl Environment {
    pub(super) fn new(mut rng: Rng) -> Self {
        let idle_c = IDLE_C + random_within(2.5, &mut rng);
        Self {
            faults: EnvironmentFaults::default(),
            idle_c,
            idle_mv: IDLE_MV + random_within(15.0, &mut rng),
            sensitivity: 1.0 + random_within(0.15, &mut rng),
            celsius: idle_c,
            rng,
        }
    }

    /// The state after `span` at a `load` from 0 to 1. Heat lags; the supply follows at once.
    pub(super) fn settle(&mut self, span: Nanos, load: f64) -> Sample {
        let load = load * self.sensitivity;
        let final_c = self.idle_c + f64::from(self.faults.rise_c) + load * RISE_AT_FULL_LOAD_C;
        self.celsius =
            final_c + (self.celsius - final_c) * (-seconds(span) / TIME_CONSTANT_S).exp();
        let drop_mv = f64::from(self.faults.drop_mv) + load * DROP_AT_FULL_LOAD_MV;
        Sample {
            celsius: self.celsius + random_within(0.2, &mut self.rng),
            millivolts: (self.idle_mv - drop_mv + random_within(4.0, &mut self.rng)).max(0.0),
        }
    }
}
