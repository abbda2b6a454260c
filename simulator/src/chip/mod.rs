//! The chips, a file each, and what the wires need of them.
//!
//! A model has no thread and no clock. Each event brings its own time, and the model catches up to
//! it first. An event that is older than the last happens at the time of the last.

mod backpack;
mod climate;
mod ht16k33;
mod is31fl3731;
mod leds;
mod max7219;
mod neopixel;
mod oled;
mod oscillator;
mod pca9622;
mod ram;
mod tca9548a;
mod xmega;

use fastrand::Rng;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::chip::Family;
use tilesign_orchestrator::layout::Tile;

use self::backpack::Backpack;
pub(crate) use self::climate::Stress;
use self::ht16k33::Ht16k33;
use self::is31fl3731::Is31fl3731;
use self::max7219::Max7219;
use self::neopixel::Neopixel;
use self::oled::{Oled, Part};
use self::pca9622::Pca9622;
pub(crate) use self::tca9548a::Tca9548a;
pub use self::xmega::BaseChip;
use crate::conditions::Conditions;
use crate::record::Scan;
use crate::time::Nanos;

/// The model of a tile's chip. A new family adds its line here.
pub(crate) fn build(specimen: Specimen<'_>) -> Chip {
    match specimen.tile.board.family {
        Family::Xmega => Chip::I2c(xmega::build(specimen)),
        Family::Ht16k33 => Chip::I2c(Box::new(Ht16k33::new(specimen))),
        Family::Is31fl3731 => Chip::I2c(Box::new(Is31fl3731::new(specimen))),
        Family::Ssd1306 => Chip::I2c(Box::new(Oled::new(Part::Ssd1306, specimen))),
        Family::Sh1106 => Chip::I2c(Box::new(Oled::new(Part::Sh1106, specimen))),
        Family::Pca9622 => Chip::I2c(Box::new(Pca9622::new(&specimen))),
        Family::Neopixel => Chip::I2c(Box::new(Neopixel::new(&specimen))),
        Family::RgbBackpack => Chip::Spi(Box::new(Backpack::new(&specimen))),
        Family::Max7219 => Chip::Spi(Box::new(Max7219::new(specimen))),
        // `Family` is open to additions, so the compiler cannot see to this. A test builds them all.
        other => unreachable!("{other:?} has no model"),
    }
}

/// What a host did against a chip's documents, worded to follow the tile's name.
pub(crate) type Rule = &'static str;

/// What sets one chip apart from others of its family.
pub(crate) struct Specimen<'a> {
    pub(crate) tile: &'a Tile,
    pub(crate) conditions: &'a Conditions,
    /// How fast its oscillator runs, as a fraction.
    pub(crate) oscillator_error: f64,
    pub(crate) rng: Rng,
}

impl Specimen<'_> {
    fn address(&self) -> u8 {
        self.tile.route.address().map_or(0, ChipAddress::get)
    }

    /// The links of its chain, up to and including itself.
    fn depth_in_chain(&self) -> usize {
        usize::from(self.tile.route.position().unwrap_or(0)) + 1
    }
}

/// A model, with the side that it turns to its bus.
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

    /// The heat and sag that its sensors are to feel.
    fn stress(&mut self) -> Option<&mut Stress> {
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
    fn overhear_start(&mut self, _at: Nanos) -> Result<(), Rule> {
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

/// A link in an SPI chain.
pub(crate) trait SpiModel: Model {
    /// The select goes low.
    fn select(&mut self, at: Nanos);

    /// Takes the byte that ends `at`, and returns the one that it passed on meanwhile.
    fn exchange(&mut self, at: Nanos, byte: u8) -> u8;

    /// The select goes high. Tells whether the transfer kept to the rules.
    fn release(&mut self, at: Nanos) -> Result<(), Rule>;
}
