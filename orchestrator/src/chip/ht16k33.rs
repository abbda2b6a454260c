//! The HT16K33: 16 bytes of RAM that can be read back, and one-byte commands that cannot.

use std::sync::Arc;

use super::lit_picture::{LitPicture, is_lit, set_bit};
use super::shadow::{ShadowRam, ShadowRegister, pieces, register};
use super::{Board, CheckResult, ChipDriver, ChipFault, I2cPort, Power, Target, Wiring};
use crate::bus::BusError;
use crate::canvas::Depth;
use crate::status::Register;

const RAM_BYTES: usize = 16;

const STANDBY: u8 = 0x20;
const OSCILLATOR_ON: u8 = 0x21;
const DISPLAY_OFF: u8 = 0x80;
const DISPLAY_ON: u8 = 0x81;
/// ROW15 drives LEDs, and is no interrupt output.
const ROW_DRIVER: u8 = 0xA0;
/// Plus n, for a duty of (n + 1) / 16.
const DIMMING: u8 = 0xE0;

pub(super) struct Ht16k33 {
    board: Arc<Board>,
    ram: ShadowRam,
    commands: Commands,
}

/// The last command of each kind.
#[derive(Default)]
struct Commands {
    system: ShadowRegister<u8>,
    row_pin: ShadowRegister<u8>,
    dimming: ShadowRegister<u8>,
    display: ShadowRegister<u8>,
}

impl Ht16k33 {
    pub(super) fn new(board: Arc<Board>) -> Self {
        Self {
            board,
            ram: ShadowRam::unknown(RAM_BYTES),
            commands: Commands::default(),
        }
    }

    fn paint(&self, picture: &LitPicture) -> [u8; RAM_BYTES] {
        let mut ram = [0; RAM_BYTES];
        if let Wiring::RedGreen { red, green } = &self.board.wiring {
            for (output, pixel) in picture.leds(red) {
                set_bit(&mut ram, output, Depth::RedGreen.reduce(pixel).r > 0);
            }
            for (output, pixel) in picture.leds(green) {
                set_bit(&mut ram, output, Depth::RedGreen.reduce(pixel).g > 0);
            }
        }
        for (output, pixel) in picture.leds(self.board.outputs()) {
            set_bit(&mut ram, output, is_lit(pixel));
        }
        ram
    }

    fn turn_off(&mut self, port: &mut dyn I2cPort, power: Power) -> Result<(), BusError> {
        // A reset would not show meanwhile.
        self.ram.forget_all();
        (self.commands.row_pin.0, self.commands.dimming.0) = (None, None);
        command(port, &mut self.commands.display, DISPLAY_OFF)?;
        let system = match power {
            Power::Awake => OSCILLATOR_ON,
            Power::Asleep(_) => STANDBY,
        };
        command(port, &mut self.commands.system, system)
    }
}

impl ChipDriver for Ht16k33 {
    fn update(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        let settings = &target.settings;
        let Some(mut picture) = LitPicture::of(target) else {
            return self.turn_off(port, settings.power);
        };
        let blink = blink_bits(settings.rates.blink_ms())
            .filter(|_| settings.own_blink && picture.blinks_as_a_whole());
        picture.blink_lit |= blink.is_some();
        let ram = self.paint(&picture);

        let commands = &mut self.commands;
        if commands.display.0 == Some(DISPLAY_OFF) {
            commands.system.0 = None;
        }
        // In standby the chip takes nothing else.
        command(port, &mut commands.system, OSCILLATOR_ON)?;
        command(port, &mut commands.row_pin, ROW_DRIVER)?;
        self.ram.update(port, &ram)?;
        let dimming = DIMMING + picture.brightness.of(16) - 1;
        command(port, &mut commands.dimming, dimming)?;
        command(port, &mut commands.display, DISPLAY_ON | blink.unwrap_or(0))
    }

    /// RAM may outlast a dip that resets the settings, so they are sent again whatever it holds.
    fn check(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        self.commands = Commands::default();
        let mut ram = [0; RAM_BYTES];
        // A read also takes the register's address, and the chip's a second time.
        for piece in pieces(0..RAM_BYTES, port.longest_transfer() - 3) {
            port.write_read(&[register(piece.start)], &mut ram[piece])?;
        }
        let is_wrong = self.ram.contradicts(0, &ram);
        if is_wrong {
            self.ram.forget_all();
        }
        Ok(CheckResult::fault(
            is_wrong.then_some(ChipFault::Wrong("picture")),
        ))
    }

    fn forget(&mut self) {
        *self = Self::new(Arc::clone(&self.board));
    }

    fn registers(&self) -> Vec<Register> {
        let registers = [
            self.commands.system.named(STANDBY, "system"),
            self.commands.display.named(DISPLAY_OFF, "display"),
            self.commands.dimming.named(DIMMING, "dimming"),
        ];
        registers.into_iter().flatten().collect()
    }
}

fn command(
    port: &mut dyn I2cPort,
    held: &mut ShadowRegister<u8>,
    byte: u8,
) -> Result<(), BusError> {
    held.set(byte, || port.write(&[byte]))
}

/// The chip blinks at 2, 1 or 0.5 Hz. None if no rate is near.
const fn blink_bits(blink_ms: u16) -> Option<u8> {
    match blink_ms {
        375..750 => Some(1 << 1),
        750..1500 => Some(2 << 1),
        1500..=2500 => Some(3 << 1),
        _ => None,
    }
}
