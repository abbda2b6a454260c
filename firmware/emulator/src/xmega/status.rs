//! What the chip reports of itself: its power mode, its resets and its holds of SCL.

use std::time::Duration;

use super::conditions::Conditions;

/// Whether the chip runs or sleeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Power {
    /// The processor runs.
    Running,
    /// The peripherals run, and any interrupt wakes it.
    Idle,
    /// Only the oscillator runs, and its I2C address wakes it.
    Standby,
    /// Nothing runs, and its I2C address wakes it.
    Down,
}

impl Power {
    pub(super) fn stops_peripherals(self) -> bool {
        matches!(self, Self::Standby | Self::Down)
    }

    pub(super) fn wake_time(self, conditions: &Conditions) -> Duration {
        match self {
            Self::Standby => conditions.standby_wake,
            Self::Down => Duration::from_micros(5),
            Self::Running | Self::Idle => Duration::from_nanos(200),
        }
    }
}

/// Why the chip started again. The values are the flags in RST.STATUS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reset {
    /// [`Xmega::reset`](super::Xmega::reset).
    Pin = 0x02,
    /// The watchdog ran out.
    Watchdog = 0x08,
    /// The image asked for it.
    Software = 0x20,
}

/// A time that the TWI slave kept SCL low. Longer ones sort later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hold {
    /// From the falling edge to the end of the instruction that freed SCL, waking included.
    pub cycles: u64,
    /// The cycle of that edge.
    pub since: u64,
    /// The next instruction's byte address at the edge.
    pub pc: u32,
    /// The slave's STATUS at the edge, which says what it was waiting for.
    pub twi_status: u8,
    /// Whether the chip was asleep at the edge.
    pub power: Power,
}
