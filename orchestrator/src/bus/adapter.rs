//! I2C controllers, and how their designs differ.

/// An I2C controller, as the kernel describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// The N of its own `/dev/i2c-N`, which differs from that of a kernel mux's channel.
    pub number: u8,
    /// The kernel's name for it.
    pub name: String,
    /// Its design.
    pub kind: AdapterKind,
    /// The clock that the device tree asks for, if it gives one. A Pi 0-4 runs slower than this
    /// whenever its core clock drops.
    pub clock_hz: Option<u32>,
}

impl Adapter {
    /// For a [`Connector`](super::Connector) that describes its own controllers.
    pub fn new(number: u8, name: &str, kind: AdapterKind, clock_hz: Option<u32>) -> Self {
        Self {
            number,
            name: name.to_owned(),
            kind,
            clock_hz,
        }
    }
}

/// The designs of controller that behave differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AdapterKind {
    /// That of a Pi 0-4.
    Bcm2835,
    /// That of a Pi 5.
    DesignWare,
    /// A software bus on two pins.
    Gpio {
        /// What sets its speed, in place of a clock; 2 gives roughly 100 kHz.
        delay_us: Option<u32>,
    },
    /// Any other.
    Other,
    /// A Silicon Labs CP2112 on USB.
    Cp2112,
    /// A WCH CH341 on USB.
    Ch341,
}

impl AdapterKind {
    /// Whether it is known to corrupt data, with no error, when a chip stretches the clock.
    pub(crate) const fn mishandles_stretching(self) -> bool {
        matches!(self, Self::Bcm2835)
    }

    /// Whether its driver reports a missing chip as a timeout, which elsewhere means a stuck bus.
    pub(super) const fn reports_nak_as_timeout(self) -> bool {
        matches!(self, Self::Cp2112 | Self::Ch341)
    }

    /// The most bytes that its driver writes at once, if that is fewer than i2c-dev allows.
    pub(super) const fn longest_write(self) -> Option<usize> {
        match self {
            Self::Cp2112 => Some(61),
            _ => None,
        }
    }

    /// The same for reads.
    pub(super) const fn longest_read(self) -> Option<usize> {
        match self {
            Self::Cp2112 => Some(512),
            Self::Ch341 => Some(32),
            _ => None,
        }
    }
}
