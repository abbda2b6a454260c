//! What a model of a chip is built from, and the traits through which a bus reaches it.
//!
//! A model has no thread and no clock. Each event brings its own time, and the model catches up to
//! it first. An event that is older than the last happens at the time of the last.

use fastrand::Rng;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::layout::Tile;
use tilesign_protocol::update::{APPLICATION_BYTES, FLASH_BYTES};

use super::environment::EnvironmentFaults;
use crate::conditions::Conditions;
use crate::record::Scan;
use crate::time::Nanos;

/// A rule of a chip's datasheet that the host broke, as the rest of a sentence that begins with the
/// tile's name.
pub(crate) type Rule = &'static str;

/// The tile, conditions and random variation from which one chip's model is built.
pub(crate) struct ChipConfig<'a> {
    pub(crate) tile: &'a Tile,
    pub(crate) conditions: &'a Conditions,
    /// How fast its oscillator runs, as a fraction.
    pub(crate) oscillator_error: f64,
    pub(crate) rng: Rng,
}

impl ChipConfig<'_> {
    pub(super) fn address(&self) -> u8 {
        self.tile.route.address().map_or(0, ChipAddress::get)
    }

    /// The chips of its chain, up to and including itself.
    pub(super) fn depth_in_chain(&self) -> usize {
        usize::from(self.tile.route.position().unwrap_or(0)) + 1
    }
}

/// A model, by the kind of bus that it is on.
pub(crate) enum Chip {
    I2c(Box<dyn I2cModel>),
    Spi(Box<dyn SpiModel>),
}

impl Chip {
    pub(crate) fn model(&mut self) -> &mut dyn Model {
        match self {
            Self::I2c(model) => model.as_mut(),
            Self::Spi(model) => model.as_mut(),
        }
    }
}

/// A chip and its LEDs, apart from the bus. The defaults suit a chip that lacks the feature.
pub(crate) trait Model: Send {
    /// Lets time pass. The methods without a time of their own act at the latest one given.
    fn advance(&mut self, now: Nanos);

    /// Cuts the power. Until it is back, the chip is neither addressed nor drawn.
    fn power_off(&mut self) {}

    /// Restores the power, which gives the power-on state.
    fn power_on(&mut self);

    /// Replaces all of its flash and resets it. Returns whether it has any.
    fn program(&mut self, _flash: &[u8; FLASH_BYTES]) -> bool {
        false
    }

    /// The part of its flash that a boot loader writes, if it has one.
    fn application_flash(&self) -> Option<&[u8; APPLICATION_BYTES]> {
        None
    }

    /// Draws the LEDs, with blink as a flag, on a black picture of the upright board.
    fn draw(&self, picture: &mut Canvas);

    /// The chip's own brightness control, from 0 to 255.
    fn light(&mut self) -> u8 {
        u8::MAX
    }

    /// Inverts a bit of a register.
    fn flip_bit(&mut self, register: u8, bit: u8);

    /// Inverts some bit of its picture or settings.
    fn flip_any_bit(&mut self, rng: &mut Rng);

    /// What a register holds, without the side effects of reading it.
    fn register(&mut self, register: u8) -> Option<u16>;

    /// Whether blinking LEDs are lit just now.
    fn blink_is_lit(&self) -> bool {
        true
    }

    /// Whether it is in low-power mode.
    fn is_asleep(&self) -> bool {
        false
    }

    /// The injected heat and drop in supply, if the chip has sensors that could measure them.
    fn environment_faults(&mut self) -> Option<&mut EnvironmentFaults> {
        None
    }

    /// Its scans since the last call. It records them from here on if `keep_tracing`.
    fn take_scans(&mut self, _keep_tracing: bool) -> Vec<Scan> {
        Vec::new()
    }
}

/// Whatever has an I2C address. Each time is that of the byte's ninth clock.
pub(crate) trait I2cSlave {
    /// The START of any transfer on its segment, at the time of the START itself.
    fn observe_start(&mut self, _at: Nanos) -> Result<(), Rule> {
        Ok(())
    }

    /// A START or repeated START and an address. Returns whether it acknowledges; if not, it
    /// hears nothing more of the transfer.
    fn start(&mut self, at: Nanos, address: u8) -> bool;

    /// A byte from the master. Returns whether it acknowledges.
    fn receive(&mut self, at: Nanos, byte: u8) -> bool;

    /// A byte for the master. The time is that of its first clock.
    fn transmit(&mut self, at: Nanos) -> u8;

    /// The STOP.
    fn stop(&mut self, at: Nanos);

    /// A register that was written though it must not be, if there is one not yet reported.
    fn take_stray_write(&mut self) -> Option<u8> {
        None
    }

    /// A rule that the host has broken, if there is one not yet reported.
    fn take_broken_rule(&mut self) -> Option<Rule> {
        None
    }
}

/// A display chip on I2C.
pub(crate) trait I2cModel: Model + I2cSlave {}

impl<T: Model + I2cSlave> I2cModel for T {}

/// A chip in an SPI chain.
pub(crate) trait SpiModel: Model {
    /// The select goes low.
    fn select(&mut self, at: Nanos);

    /// Takes the byte that ends `at`, and returns the one that it passed on meanwhile.
    fn exchange(&mut self, at: Nanos, byte: u8) -> u8;

    /// The select goes high. Tells whether the transfer kept to the rules.
    fn release(&mut self, at: Nanos) -> Result<(), Rule>;
}
