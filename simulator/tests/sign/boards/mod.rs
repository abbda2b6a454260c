//! The off-the-shelf boards, whose models know them from their documents alone.

mod pictures;
mod power;
mod recorder;
mod recovery;
mod scanning;
mod traffic;
mod wiring;

use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel, Size};
use tilesign_simulator::Conditions;

use crate::rig::{BUS, Rig};

/// Long enough for a frame to be rendered, sent to the slowest board and scanned.
const ONE_FRAME_MS: u64 = 120;
/// Bus `main` as a chain.
const CHAIN: &str = "[bus.main]\ndevice = '/dev/spidev0.0'\nclock_hz = 1_000_000\n";

/// What a board's LEDs can show.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shades {
    Mono,
    RedGreen,
    Grey,
    Rgb444,
    Rgb888,
}

#[derive(Clone, Copy)]
struct TestBoard {
    board: &'static str,
    size: (u16, u16),
    /// None on SPI.
    address: Option<u8>,
    shades: Shades,
}

const fn test_board(
    board: &'static str,
    size: (u16, u16),
    address: Option<u8>,
    shades: Shades,
) -> TestBoard {
    TestBoard {
        board,
        size,
        address,
        shades,
    }
}

const HT16K33: TestBoard = test_board("adafruit-16x8", (16, 8), Some(0x70), Shades::Mono);
const IS31FL3731: TestBoard = test_board("scroll-hat-mini", (17, 7), Some(0x74), Shades::Grey);
const SSD1306: TestBoard = test_board("ssd1306-128x64", (128, 64), Some(0x3C), Shades::Mono);
const SH1106: TestBoard = test_board("sh1106-128x64", (128, 64), Some(0x3D), Shades::Mono);
const PCA9622: TestBoard = test_board("pca9622-8x8", (8, 8), Some(0x50), Shades::Grey);
const NEOPIXEL: TestBoard = test_board("neopixel-i2c", (16, 1), Some(0x40), Shades::Rgb888);
const BACKPACK: TestBoard = test_board("sparkfun-rgb-8x8", (8, 8), None, Shades::Rgb444);
const MAX7219: TestBoard = test_board("max7219-fc16", (8, 8), None, Shades::Mono);

const ONE_OF_EACH_FAMILY: [TestBoard; 8] = [
    HT16K33, IS31FL3731, SSD1306, SH1106, PCA9622, NEOPIXEL, BACKPACK, MAX7219,
];

fn every_board() -> impl Iterator<Item = TestBoard> {
    ONE_OF_EACH_FAMILY.into_iter().chain([
        test_board("keyestudio-8x8", (8, 8), Some(0x71), Shades::Mono),
        test_board("adafruit-8x8", (8, 8), Some(0x72), Shades::Mono),
        test_board(
            "adafruit-featherwing-16x8",
            (16, 8),
            Some(0x73),
            Shades::Mono,
        ),
        test_board("adafruit-bicolor-8x8", (8, 8), Some(0x77), Shades::RedGreen),
        test_board("scroll-phat-hd", (17, 7), Some(0x74), Shades::Grey),
        test_board("adafruit-16x9", (16, 9), Some(0x75), Shades::Grey),
        test_board("ssd1306-128x32", (128, 32), Some(0x3C), Shades::Mono),
        test_board("max7219-generic", (8, 8), None, Shades::Mono),
    ])
}

impl TestBoard {
    /// A sign whose tile `t` is this board, on `main`; `more` goes on with the tile's keys.
    fn source(self, more: &str) -> String {
        let (bus, route) = match self.address {
            Some(address) => (BUS, format!("address = {address:#04x}")),
            None => (CHAIN, "position = 0".into()),
        };
        let board = self.board;
        format!("{bus}[[tile]]\nname = 't'\nboard = '{board}'\nbus = 'main'\n{route}\n{more}\n")
    }

    fn rig(self) -> Rig {
        // A failed test shows what it printed, and so which board it had reached.
        println!("{}", self.board);
        started(&self.source(""))
    }
}

/// A sign that has shown a speckled picture for a second and a half.
fn started(source: &str) -> Rig {
    let mut rig = Rig::cold(source, Conditions::default());
    rig.hold(random_picture(rig.size, 1));
    rig.run(1500);
    rig
}

/// Black and white at random, which every board can show.
fn random_picture(size: Size, seed: u64) -> Canvas {
    let (mut canvas, mut rng) = (Canvas::new(size), Rng::with_seed(seed));
    let speckle = || [Pixel::BLACK, Pixel::WHITE][rng.usize(..2)];
    canvas.pixels_mut().fill_with(speckle);
    canvas
}

fn plain(size: Size, pixel: Pixel) -> Canvas {
    let mut canvas = Canvas::new(size);
    canvas.fill(pixel);
    canvas
}

fn show(rig: &mut Rig, picture: Canvas) {
    rig.hold(picture);
    rig.run(ONE_FRAME_MS);
}

/// What a person sees of the whole wall just now.
fn seen(rig: &Rig) -> Canvas {
    rig.wall.picture(rig.sign.now())
}

fn is_dark(picture: &Canvas) -> bool {
    picture.pixels().iter().all(|&pixel| pixel == Pixel::BLACK)
}

/// The light behind an sRGB level, from 0 to 1.
fn linear(level: u8) -> f64 {
    (f64::from(level) / 255.0).powf(2.2)
}
