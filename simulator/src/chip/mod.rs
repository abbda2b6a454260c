//! The models of the chips, one file for each family.

mod backpack;
mod environment;
mod ht16k33;
mod is31fl3731;
mod leds;
mod max7219;
mod model;
mod neopixel;
mod oled;
mod oscillator;
mod pca9622;
mod ram;
mod tca9548a;
mod xmega;

use tilesign_orchestrator::chip::Family;

use self::backpack::Backpack;
pub(crate) use self::environment::EnvironmentFaults;
use self::ht16k33::Ht16k33;
use self::is31fl3731::Is31fl3731;
use self::max7219::Max7219;
pub(crate) use self::model::{Chip, ChipConfig, I2cSlave, Model, Rule};
use self::neopixel::Neopixel;
use self::oled::{Oled, OledVariant};
use self::pca9622::Pca9622;
pub(crate) use self::tca9548a::Tca9548a;
pub use self::xmega::BaseChip;

/// The model of a tile's chip. A new family adds its line here.
pub(crate) fn build(config: ChipConfig<'_>) -> Chip {
    match config.tile.board.family {
        Family::Xmega => Chip::I2c(xmega::build(config)),
        Family::Ht16k33 => Chip::I2c(Box::new(Ht16k33::new(config))),
        Family::Is31fl3731 => Chip::I2c(Box::new(Is31fl3731::new(config))),
        Family::Ssd1306 => Chip::I2c(Box::new(Oled::new(OledVariant::Ssd1306, config))),
        Family::Sh1106 => Chip::I2c(Box::new(Oled::new(OledVariant::Sh1106, config))),
        Family::Pca9622 => Chip::I2c(Box::new(Pca9622::new(&config))),
        Family::Neopixel => Chip::I2c(Box::new(Neopixel::new(&config))),
        Family::RgbBackpack => Chip::Spi(Box::new(Backpack::new(&config))),
        Family::Max7219 => Chip::Spi(Box::new(Max7219::new(config))),
        // `Family` is open to additions, so the compiler cannot check that each has a model. A test
        // does.
        other => unreachable!("{other:?} has no model"),
    }
}
