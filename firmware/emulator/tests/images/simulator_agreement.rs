//! The image against the simulator's chip, under seeded random traffic.

use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use tilesign_emulator::i2c::Error;
use tilesign_emulator::xmega::Board;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, Connector, Device, I2cBus};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, ManualClock};
use tilesign_simulator::{Conditions, Wall};

use crate::aborted_transfers::{Ending, break_off};
use crate::picture::Picture;
use crate::rig::{CHIP, GROUP, Rig, burst, ms, us};

const LAYOUT: &str = r#"
    [bus.main]
    device = "/dev/i2c-1"
    clock_hz = 400_000

    [[tile]]
    board = "xmega-16x8"
    bus = "main"
    address = 0x39
    at = [0, 0]
"#;

/// The two chips are given different temperatures and supplies.
const READINGS: [u8; 2] = [0x50, 0x51];
/// The image computes it after the write, and the simulator at once.
const CHECKSUM: u8 = 0x53;

/// The label and the CRC, which belong to one build.
const BUILD: [u8; 6] = [0xF0, 0xF1, 0xF2, 0xF3, 0xF4, 0xF5];

struct ImageAndSimulator {
    rig: Rig,
    wall: Wall,
    simulated: Box<dyn I2cBus>,
    clock: Arc<ManualClock>,
    rng: Rng,
    /// What has been sent, for the failure message.
    history: Vec<String>,
}

impl ImageAndSimulator {
    fn new(seed: u64) -> Self {
        let layout = Layout::parse(LAYOUT, Path::new("twin.toml")).unwrap();
        let wall = Wall::with_conditions(&layout, Conditions::ideal());
        let clock = Arc::new(ManualClock::default());
        let Ok(Bus::I2c(simulated)) = wall.open(Device::I2c(1), 400_000, clock.clone()) else {
            panic!("the simulator has no I2C bus");
        };
        let flags_every_stop = seed.is_multiple_of(2);
        Self {
            rig: Rig::of([Board {
                flags_every_stop,
                ..Board::default()
            }]),
            wall,
            simulated,
            clock,
            rng: Rng::with_seed(seed),
            history: vec![format!("seed {seed}")],
        }
    }

    fn context(&self) -> String {
        let recent = &self.history[self.history.len().saturating_sub(12).max(1)..];
        format!("{}, after:\n{}", self.history[0], recent.join("\n"))
    }

    /// Keeps the simulator's time with the emulator's.
    fn simulator(&mut self) -> &mut dyn I2cBus {
        self.clock.sleep_until(self.rig.bus.now());
        &mut *self.simulated
    }

    fn write(&mut self, address: u8, bytes: &[u8]) {
        self.history
            .push(format!("write {address:02x}: {bytes:02x?}"));
        let simulated = self
            .simulator()
            .write(ChipAddress::new(address).unwrap(), bytes);
        let expected = simulated.map_err(|_| Error::NoAnswer);
        assert_eq!(
            self.rig.bus.write(address, bytes),
            expected,
            "{}",
            self.context()
        );
    }

    fn read(&mut self, register: u8, length: usize, skipped: &[u8]) {
        self.history
            .push(format!("read {length} bytes from {register:02x}"));
        let (mut real, mut simulated) = (vec![0; length], vec![0; length]);
        let chip = ChipAddress::new(CHIP).unwrap();
        self.simulator()
            .write_read(chip, &[register], &mut simulated)
            .unwrap();
        self.rig
            .bus
            .write_read(CHIP, &[register], &mut real)
            .unwrap();
        for &volatile in skipped {
            let at = usize::from(volatile.wrapping_sub(register));
            for bytes in [&mut real, &mut simulated] {
                bytes
                    .chunks_mut(2)
                    .skip(at)
                    .take(1)
                    .for_each(|word| word.fill(0));
            }
        }
        assert_eq!(real, simulated, "{}", self.context());
    }

    /// The simulator is sent the bytes that got through.
    fn break_write(&mut self, bytes: &[u8]) {
        let whole = [&[CHIP << 1], bytes].concat();
        let (clocks, ending) = self.breaking_point(whole.len());
        self.history
            .push(format!("{ending:?} after {clocks} clocks of {whole:02x?}"));
        if let Some(arrived) = ((clocks + 1) / 9).checked_sub(1) {
            let chip = ChipAddress::new(CHIP).unwrap();
            // Its bus sends no empty write, but a lone byte read is as harmless.
            match arrived {
                0 => self.simulator().read(chip, &mut [0]).unwrap(),
                _ => self.simulator().write(chip, &bytes[..arrived]).unwrap(),
            }
        }
        break_off(&mut self.rig, &whole, clocks, ending);
    }

    /// Breaks off a read of the bitmap, and compares where that has left the pointers.
    fn break_read(&mut self) {
        let register = self.rng.u8(..10);
        self.write(CHIP, &[register]);
        let whole = [CHIP << 1 | 1, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF];
        let (clocks, ending) = self.breaking_point(whole.len());
        self.history
            .push(format!("{ending:?} after {clocks} clocks of a read"));
        let chip = ChipAddress::new(CHIP).unwrap();
        let asked_for = (clocks / 9).max(1);
        self.simulator()
            .read(chip, &mut vec![0; asked_for])
            .unwrap();
        break_off(&mut self.rig, &whole, clocks, ending);

        let (mut real, mut simulated) = ([0; 4], [0; 4]);
        self.simulator().read(chip, &mut simulated).unwrap();
        self.rig.bus.read(CHIP, &mut real).unwrap();
        assert_eq!(real, simulated, "{}", self.context());
    }

    fn breaking_point(&mut self, bytes: usize) -> (usize, Ending) {
        let ending = match self.rng.u8(..40) {
            0 => Ending::Silence,
            1..20 => Ending::Stop,
            _ => Ending::Restart,
        };
        (self.rng.usize(..=bytes * 9), ending)
    }

    /// Mostly writes that mean something, with stray ones among them.
    fn random_write(&mut self) -> Vec<u8> {
        let sequence = self
            .wall
            .register(self.clock.now(), "main/0x39", 0x52)
            .unwrap();
        let rng = &mut self.rng;
        let mut words: Vec<_> = (0..rng.usize(..10)).map(|_| rng.u16(..)).collect();
        let register = match rng.u8(..16) {
            0..3 => rng.u8(..16),
            3 => 0x20,
            4 => rng.u8(0x30..0x32),
            5 => {
                words = vec![rng.u16(..2000), rng.u16(..)];
                0x40
            }
            6 | 7 => {
                words = vec![0xC35A, 0x60, rng.u16(..300), rng.u16(..2)];
                0x5C
            }
            8 | 9 => rng.u8(0x60..0x69),
            10..14 => {
                0x80 + 0x10 * rng.u8(..6) + (sequence.to_le_bytes()[0] + rng.u8(..5) / 4) % 16
            }
            _ => rng.u8(..),
        };
        let mut bytes = burst(register, &words);
        bytes.extend((rng.u8(..5) == 0).then(|| rng.u8(..)));
        bytes
    }

    fn random_transfer(&mut self) {
        let bytes = self.random_write();
        match self.rng.u8(..16) {
            0..7 => self.write(CHIP, &bytes),
            7 => self.write(GROUP, &bytes),
            8 => self.write(0x38, &bytes),
            9..12 => self.break_write(&bytes),
            12 => self.break_read(),
            _ => {
                let length = self.rng.usize(1..24);
                self.read(
                    bytes[0],
                    length,
                    &[&READINGS[..], &[CHECKSUM], &BUILD].concat(),
                );
            }
        }
        let pause = if self.rng.bool() {
            0
        } else {
            self.rng.u64(..600)
        };
        self.rig.wait(us(pause));
    }

    fn compare_state(&mut self) {
        self.rig.wait(ms(1));
        self.read(0x00, 2 * 0x70, &READINGS);

        // Rates and a brightness at which the picture can be told from a few scans.
        self.write(CHIP, &burst(0x40, &[500, 16]));
        self.write(CHIP, &burst(0x5E, &[255]));
        self.rig.wait(ms(80));
        let scanning = self.rig.word(0x20) & 0x0800 != 0;
        self.read(0x20, 2, &[]);
        let recording = self.rig.watch(ms(26));
        let real = if scanning {
            Picture::of_scans(&recording)
        } else {
            Picture::of_still(&recording)
        };
        self.clock.sleep_until(self.rig.bus.now());
        let simulated = self.wall.picture_with_blink(self.clock.now()).to_ascii();
        assert_eq!(real, Picture::parse(&simulated), "{}", self.context());
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn random_traffic_leaves_the_image_agreeing_with_the_simulator() {
    for seed in 0..24 {
        let mut pair = ImageAndSimulator::new(seed);
        for _ in 0..8 {
            for _ in 0..100 {
                pair.random_transfer();
            }
            pair.compare_state();
        }
    }
}
