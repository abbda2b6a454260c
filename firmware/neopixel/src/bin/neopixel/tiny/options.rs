//! What `cargo xtask firmware --address .. --leds ..` chooses. It passes both in decimal.

pub(super) const ADDRESS: u8 = number_or(option_env!("NEOPIXEL_ADDRESS"), 0x40);
pub(super) const LEDS: u8 = number_or(option_env!("NEOPIXEL_LEDS"), 16);

const _: () = assert!(matches!(ADDRESS, 0x08..=0x77), "I2C reserves that address");

const fn number_or(text: Option<&str>, default: u8) -> u8 {
    let Some(text) = text else { return default };
    match u8::from_str_radix(text, 10) {
        Ok(number) => number,
        Err(_) => panic!("a build option is not a decimal number below 256"),
    }
}
