//! The traits that a driver implements, and the ports that the engine gives it.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::bus::BusError;
use crate::canvas::Canvas;
use crate::command::KeptLine;
use crate::status::Register;
use crate::units::{Brightness, Celsius, Millivolts, Rates};

/// Keeps one I2C chip showing what it should.
///
/// A driver remembers what its chip holds and sends only the difference. A failed transfer may
/// have done all of its work or none, so the driver forgets what it touched and returns the error;
/// the engine tries again. Setting a chip up must not blank it, since it may be right already.
///
/// A chip that refuses reads is never checked. The engine has its driver forget it every few seconds
/// instead, so an update must manage without reading when the port says that it cannot.
pub(crate) trait ChipDriver: Send {
    /// Brings the chip to `target`, setting it up first if need be.
    fn update(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError>;

    /// Called about once a second while the chip is awake, and followed by an update. Takes
    /// readings, and forgets whatever proves wrong or is due to be sent again.
    fn check(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError>;

    /// Whether the chip is too hot to be lit, asked before its first update. A chip that was left
    /// dark is so from `stopped_limit` on, and any other from `limit` on.
    fn is_too_hot(
        &mut self,
        _port: &mut dyn I2cPort,
        _limit: Celsius,
        _stopped_limit: Celsius,
    ) -> Result<bool, BusError> {
        Ok(false)
    }

    /// Whether the chip refuses its driver because it is in a boot loader, waiting for firmware.
    fn waits_for_firmware(&self, _port: &mut dyn I2cPort) -> bool {
        false
    }

    /// Assumes nothing more about the chip.
    fn forget(&mut self);

    /// Leaves the chip in a state that is safe once the host has stopped.
    fn release(&mut self, _port: &mut dyn I2cPort) -> Result<(), BusError> {
        Ok(())
    }

    /// Whether the chip follows the shared time base.
    fn sync_state(&self) -> SyncState {
        SyncState::Own
    }

    /// Its settings as last written, for people to look at.
    fn registers(&self) -> Vec<Register> {
        Vec::new()
    }
}

/// Keeps a chain of boards on SPI showing what they should, by the rules of [`ChipDriver`].
pub(crate) trait ChainDriver: Send {
    /// Brings the boards to their targets, which are listed from the host outwards.
    fn update(&mut self, port: &mut dyn SpiPort, targets: &[Target]) -> Result<(), BusError>;

    /// Called about once a second, and followed by an update. Nothing can be read from a chain, so
    /// this forgets whatever is due to be sent again.
    fn refresh(&mut self);

    /// Assumes nothing more about the boards.
    fn forget(&mut self);
}

/// Transfers to one I2C address. The engine has already selected any mux channel.
pub(crate) trait I2cPort {
    /// One transaction.
    fn write(&mut self, bytes: &[u8]) -> Result<(), BusError>;

    /// One transaction, with a repeated START.
    fn write_read(&mut self, bytes: &[u8], buffer: &mut [u8]) -> Result<(), BusError>;

    /// False once the chip has proved to refuse reads.
    fn can_read(&self) -> bool;

    /// The most bytes after the address that the adapter can carry, and that fit between the rows
    /// of host-scanned boards; at least 12. A transfer of up to 32 always works, but may make those
    /// boards flicker.
    fn longest_transfer(&self) -> usize;

    /// Keeps the whole bus idle for this long from now.
    fn rest(&mut self, time: Duration);

    /// Has the engine write these rows in turn from the next scan on, or with none stop at once.
    fn scan(&mut self, scan: Option<HostScan>);
}

/// Transfers to one SPI chain.
pub(crate) trait SpiPort {
    /// Sends `frame` under one select, waiting `byte_gap` after each byte.
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError>;

    /// Keeps the whole controller idle for this long from now.
    fn rest(&mut self, time: Duration);
}

/// One frame for a chip that cannot scan its own matrix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HostScan {
    /// The write that shows each row.
    pub rows: [Vec<u8>; Self::ROWS],
    /// From one row to the next. The longest on a controller holds for all of its boards.
    pub row_period: Duration,
}

impl HostScan {
    pub(crate) const ROWS: usize = 8;
}

/// What one tile should be doing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Target {
    /// The board's own picture, upright, in the canvas's full colour.
    pub picture: Canvas,
    /// Whether blinking pixels are lit now, for chips that the host blinks.
    pub blink_lit: bool,
    pub settings: ChipSettings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::struct_excessive_bools, reason = "independent switches")]
pub(crate) struct ChipSettings {
    pub rates: Rates,
    pub brightness: Brightness,
    pub power: Power,
    /// Off means dark.
    pub scan: bool,
    pub adc: bool,
    /// Follow the shared time base, if able.
    pub sync: bool,
    /// Blink by the chip's own oscillator, if it can blink but cannot follow the time base.
    pub own_blink: bool,
}

impl Default for ChipSettings {
    fn default() -> Self {
        Self {
            rates: Rates::default(),
            brightness: Brightness::FULL,
            power: Power::Awake,
            scan: true,
            adc: true,
            sync: true,
            own_blink: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Power {
    Awake,
    Asleep(Option<KeptLine>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SyncState {
    /// It knows nothing of the time base, and shows what it is sent at once.
    Own,
    /// It could follow the time base, but is dark or asleep.
    Stopped,
    /// It measures itself against the time base, but runs free.
    Measuring,
    /// It follows the time base, and holds each frame until told when to show it.
    Latched,
}

/// The outcome of a check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CheckResult {
    pub readings: Option<Readings>,
    /// None from a chip that cannot follow the time base.
    pub phase: Option<Phase>,
    pub fault: Option<ChipFault>,
}

impl CheckResult {
    /// Of a chip with no sensors.
    pub(super) fn fault(fault: Option<ChipFault>) -> Self {
        Self {
            fault,
            ..Self::default()
        }
    }
}

/// What a chip made of the last time report that it heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Phase {
    pub error_us: i32,
    pub is_in_step: bool,
}

/// As the chip gave them, so either may be impossible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Readings {
    pub temperature: Celsius,
    pub supply: Millivolts,
    /// False if the temperature is only a guess.
    pub calibrated: bool,
    /// The chip was found too hot before it was first lit, and has not cooled since.
    pub held_dark: bool,
}

impl Readings {
    /// None if no chip that answers could be at that temperature.
    pub(crate) fn possible_temperature(self) -> Option<Celsius> {
        // A chip that lets go of SDA reads as all ones, which would pass for -1 °C.
        let is_all_ones = (self.temperature.0, self.supply.0) == (-1, -1);
        Some(self.temperature).filter(|it| (-60..=200).contains(&it.0) && !is_all_ones)
    }

    /// None if no chip could answer on that supply. An XMEGA runs from 1.6 V.
    pub(crate) fn possible_supply(self) -> Option<Millivolts> {
        Some(self.supply).filter(|it| (1500..=5500).contains(&it.0))
    }

    pub(crate) fn are_possible(self) -> bool {
        self.possible_temperature().is_some() && self.possible_supply().is_some()
    }
}

/// Something wrong that caused no bus error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChipFault {
    Reset,
    /// This part of the chip did not read back as it was written.
    Wrong(&'static str),
}

impl fmt::Display for ChipFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reset => write!(f, "was reset"),
            Self::Wrong(part) => write!(f, "read back the wrong {part}"),
        }
    }
}
