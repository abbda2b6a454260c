//! The exact bytes of each driver, against the chips' datasheets.

mod chains;
mod ht16k33;
mod is31fl3731;
mod neopixel;
mod oled;
mod pca9622;

use std::sync::Arc;
use std::time::Duration;

use super::mock::MockPort;
use super::{
    Board, ChipDriver, ChipFault, ChipSettings, Driver, DriverOptions, Power, Target, driver,
};
use crate::canvas::{Canvas, Pixel, Point};
use crate::units::Brightness;

type Writes = Vec<Vec<u8>>;

const NOTHING: Writes = Vec::new();
const ASLEEP: Power = Power::Asleep(None);
const OPTIONS: DriverOptions = DriverOptions {
    group_address: None,
    scan_hz: 100,
    byte_gap: Duration::from_micros(64),
};

/// Writes as hexadecimal bytes, with `;` between them. `00*3` is three zeros.
fn hex(writes: &str) -> Writes {
    let run = |word: &str| {
        let (byte, count) = word.split_once('*').unwrap_or((word, "1"));
        vec![u8::from_str_radix(byte, 16).unwrap(); count.parse().unwrap()]
    };
    let write = |bytes: &str| bytes.split_whitespace().flat_map(run).collect();
    writes.split(';').map(write).collect()
}

/// With each write's address.
fn wire_bytes(writes: &Writes) -> usize {
    writes.iter().map(|write| 1 + write.len()).sum()
}

fn board(name: &str) -> Board {
    let mut boards = Board::built_in().into_iter();
    boards.find(|board| board.name == name).unwrap()
}

fn black(board: &Board) -> Target {
    Target {
        picture: Canvas::new(board.size),
        blink_lit: true,
        settings: ChipSettings::default(),
    }
}

fn percent(percent: u8) -> Brightness {
    Brightness::new(percent).unwrap()
}

/// One I2C driver, its port and its target.
struct TestChip {
    driver: Box<dyn ChipDriver>,
    port: MockPort,
    target: Target,
}

impl TestChip {
    fn new(board: Board) -> Self {
        let target = black(&board);
        let Some(Driver::Chip(driver)) = driver(&[Arc::new(board)], OPTIONS) else {
            panic!("not an I2C board");
        };
        Self {
            driver,
            port: MockPort::default(),
            target,
        }
    }

    fn update(&mut self) -> Writes {
        self.driver.update(&mut self.port, &self.target).unwrap();
        self.port.take_writes()
    }

    /// An update whose first write fails.
    fn fail(&mut self) {
        self.port.fail_next_write = true;
        self.driver
            .update(&mut self.port, &self.target)
            .unwrap_err();
        self.port.take_writes();
    }

    fn draw(&mut self, x: u16, y: u16, pixel: Pixel) -> Writes {
        self.target.picture.set(Point::new(x, y), pixel);
        self.update()
    }

    fn fill(&mut self, pixel: Pixel) -> Writes {
        self.target.picture.fill(pixel);
        self.update()
    }

    fn set(&mut self, change: impl FnOnce(&mut ChipSettings)) -> Writes {
        change(&mut self.target.settings);
        self.update()
    }

    fn check(&mut self) -> Option<ChipFault> {
        let result = self.driver.check(&mut self.port).unwrap();
        assert_eq!(result.readings, None);
        result.fault
    }
}

#[test]
fn a_rewired_xmega_board_lights_the_output_that_its_pixel_names() {
    let mut own = board("xmega-16x8");
    own.size = crate::canvas::Size::new(2, 1);
    own.wiring = super::Wiring::Single(vec![Some(16 + 5), None]);
    let mut chip = TestChip::new(own);
    chip.update();
    assert_eq!(chip.draw(1, 0, Pixel::WHITE), NOTHING);
    // Row 1 of column 5.
    let [write] = &chip.draw(0, 0, Pixel::WHITE)[..] else {
        panic!("not one write");
    };
    assert_eq!((write[0], write[1] | write[2]), (0x05, 0b1100));
}

#[test]
fn the_share_of_light_follows_each_chips_steps() {
    for (name, at_1_percent) in [
        ("xmega-16x8", 3.0 / 255.0),
        ("adafruit-8x8", 1.0 / 16.0),
        ("neopixel-i2c", 3.0 / 255.0),
        ("sparkfun-rgb-8x8", 1.0 / 15.0),
    ] {
        let shares = [0, 1, 100].map(|level| board(name).light_share(percent(level)));
        for (share, expected) in shares.into_iter().zip([0.0, at_1_percent, 1.0]) {
            assert!((share - expected).abs() < 1e-6, "{name}: {shares:?}");
        }
    }
}

#[test]
fn a_layout_can_name_the_family_of_every_built_in_board() {
    for board in Board::built_in() {
        let keyword = board.family.facts().keyword;
        let mut families = super::Family::ALL.into_iter();
        let named = families.find(|family| family.facts().keyword == keyword);
        assert_eq!(named, Some(board.family), "{}", board.name);
    }
}
