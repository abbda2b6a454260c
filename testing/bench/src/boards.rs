//! Wire bytes a frame on the off-the-shelf boards, beside what the usual Python drivers send.
//!
//! Address bytes count. Upkeep (checks, and sending again what cannot be read back) goes by the
//! clock and not by the frame, so it is counted apart: a second sign with a still picture shows
//! when it happens, and frames that coincide with it are left out.

use std::time::Duration;

use anyhow::{Result, ensure};
use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Depth, Pixel, Point, Size};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_simulator::{Conditions, Transfer, Wall};

use crate::table::{Row, Table, Target};
use crate::walls::{self, CLOCK_HZ, SECOND, WARM_UP};
use crate::wire::record;

const FRAMES: u32 = 120;
/// Long enough for any board, and not a divisor of one second, which is the period of the upkeep.
const FRAME_TIME: Duration = Duration::from_millis(110);
const SSD1306_PIXEL_BYTES: usize = 20;

struct BoardSetup {
    title: &'static str,
    board: &'static str,
    /// None on SPI.
    address: Option<u8>,
    boards: u16,
    /// The usual Python driver and the bytes that it sends for every frame, or the size of a whole
    /// frame if there is no such driver.
    baseline: (&'static str, usize),
}

const SETUPS: [BoardSetup; 7] = [
    BoardSetup {
        title: "HT16K33 8x8",
        board: "adafruit-8x8",
        address: Some(0x70),
        boards: 1,
        baseline: ("adafruit-circuitpython-ht16k33 4.6.17", 18),
    },
    BoardSetup {
        title: "IS31FL3731 17x7",
        board: "scroll-phat-hd",
        address: Some(0x74),
        boards: 1,
        baseline: ("scrollphathd 1.3.0", 163),
    },
    BoardSetup {
        title: "SSD1306 128x64",
        board: "ssd1306-128x64",
        address: Some(0x3C),
        boards: 1,
        baseline: ("luma.oled 3.16.0", 1034),
    },
    BoardSetup {
        title: "SH1106 128x64",
        board: "sh1106-128x64",
        address: Some(0x3C),
        boards: 1,
        baseline: ("luma.oled 3.16.0", 1080),
    },
    BoardSetup {
        title: "4 MAX7219s",
        board: "max7219-fc16",
        address: None,
        boards: 4,
        baseline: ("luma.led_matrix 1.9.0", 64),
    },
    BoardSetup {
        title: "16 neopixels",
        board: "neopixel-i2c",
        address: Some(0x40),
        boards: 1,
        baseline: ("a whole frame", 50),
    },
    BoardSetup {
        title: "RGB backpack",
        board: "sparkfun-rgb-8x8",
        address: None,
        boards: 1,
        baseline: ("a whole frame", 96),
    },
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    FullChange,
    Clock,
    Scrolling,
    OnePixel,
    NoChange,
}

const CASES: [(Case, &str); 5] = [
    (Case::FullChange, "full change"),
    (Case::Clock, "ticking clock"),
    (Case::Scrolling, "scrolling text"),
    (Case::OnePixel, "one pixel"),
    (Case::NoChange, "no change"),
];

pub(crate) fn measure() -> Result<Table> {
    measure_over(FRAMES)
}

fn measure_over(frames: u32) -> Result<Table> {
    let mut rows = Vec::new();
    for setup in &SETUPS {
        let mut reference = SettledSign::new(setup, None)?;
        let still = random_picture(reference.size);
        let upkeep = (0..frames).map(|_| reference.show(&still));
        let upkeep: Vec<_> = upkeep.collect::<Result<_>>()?;
        // A single row of LEDs cannot show text.
        let suits =
            |case| reference.size.height > 1 || !matches!(case, Case::Clock | Case::Scrolling);
        for (case, title) in CASES.into_iter().filter(|&(case, _)| suits(case)) {
            let pictures = pictures(setup, case, reference.size, frames)?;
            let mut settled = SettledSign::new(setup, pictures.first())?;
            let mut costs = Vec::new();
            for (picture, &upkeep) in pictures[1..].iter().zip(&upkeep) {
                let bytes = settled.show(picture)?;
                if upkeep == 0 {
                    costs.push(bytes);
                }
            }
            ensure!(
                2 * costs.len() > upkeep.len(),
                "{} is seldom idle",
                setup.title
            );
            rows.push(row(setup, case, title, &costs, &upkeep));
        }
    }
    Ok(Table(rows))
}

fn row(setup: &BoardSetup, case: Case, title: &str, costs: &[usize], upkeep: &[usize]) -> Row {
    let mean = |bytes: &[usize]| bytes.iter().sum::<usize>() as f64 / bytes.len() as f64;
    let most = costs.iter().copied().max().unwrap_or_default();
    let (peer, peer_bytes) = setup.baseline;
    let allowed = match case {
        Case::NoChange => 0,
        Case::OnePixel if setup.board.starts_with("ssd1306") => SSD1306_PIXEL_BYTES,
        _ => peer_bytes,
    };
    Row {
        what: format!("{}, {title}", setup.title),
        measured: if case == Case::NoChange {
            let per_second = mean(upkeep) / FRAME_TIME.as_secs_f64();
            format!("{most}; upkeep {per_second:.0} a second")
        } else {
            format!("{:.1} bytes, at most {most}", mean(costs))
        },
        baseline: format!("{peer_bytes}, {peer}"),
        target: Some(Target::new(allowed.to_string(), most <= allowed)),
    }
}

/// The picture to start from, and then `frames` more.
fn pictures(setup: &BoardSetup, case: Case, size: Size, frames: u32) -> Result<Vec<Canvas>> {
    let changing = |mut change: Box<dyn FnMut(&mut Canvas)>| {
        let mut picture = random_picture(size);
        let next = |_| {
            change(&mut picture);
            picture.clone()
        };
        Ok((0..=frames).map(next).collect())
    };
    let invert = |pixel: Pixel| Pixel::grey(!pixel.level());
    let mut rng = Rng::with_seed(2);
    match case {
        Case::NoChange => changing(Box::new(|_| {})),
        Case::FullChange => {
            // Two pictures in turn would each find a page of an IS31FL3731 that holds it already.
            let has_grey = walls::parse(&setup.source())?.tiles[0].board.depth == Depth::Grey;
            changing(Box::new(move |picture| {
                for pixel in picture.pixels_mut() {
                    *pixel = match *pixel {
                        Pixel::BLACK if has_grey => Pixel::DIM,
                        Pixel::WHITE => Pixel::BLACK,
                        _ => Pixel::WHITE,
                    };
                }
            }))
        }
        Case::OnePixel => changing(Box::new(move |picture| {
            let point = Point::new(rng.u16(..size.width), rng.u16(..size.height));
            picture.set(point, invert(picture.get(point)));
        })),
        Case::Clock => {
            let format = match size.width {
                ..32 => "%S",
                32..128 => "%M:%S",
                _ => "%H:%M:%S",
            };
            let font = if size.width == 8 { "font = '4x6'" } else { "" };
            let scene = format!("text = '{{time:{format}}}'\nscroll = 'none'\n{font}");
            rendered(setup, &scene, 0, frames)
        }
        Case::Scrolling => {
            let text = "Sphinx of black quartz, judge my vow. ".repeat(4);
            let scene = format!("text = '{text}'\nscroll = 'left'\nspeed = 1");
            rendered(setup, &scene, size.width.into(), frames)
        }
    }
}

/// A scene's picture in the middle of each second, from the second `from` on.
fn rendered(setup: &BoardSetup, scene: &str, from: u32, frames: u32) -> Result<Vec<Canvas>> {
    let source = format!(
        "{}[sync]\nfps = 4\n[clock]\ntime_zone = 'UTC'\n[[scene]]\n{scene}",
        setup.source()
    );
    let (mut sign, _) = walls::simulate(&source, Conditions::default())?;
    sign.run_for(SECOND * from + SECOND / 2);
    let next = |_| {
        sign.run_for(SECOND);
        sign.handle().picture()
    };
    let pictures: Vec<_> = (0..=frames).map(next).collect();
    ensure!(pictures[0] != pictures[1], "the scene stands still");
    Ok(pictures)
}

fn random_picture(size: Size) -> Canvas {
    let (mut canvas, mut rng) = (Canvas::new(size), Rng::with_seed(1));
    let speckle = || [Pixel::BLACK, Pixel::WHITE][rng.usize(..2)];
    canvas.pixels_mut().fill_with(speckle);
    canvas
}

impl BoardSetup {
    fn source(&self) -> String {
        let Self { board, boards, .. } = self;
        let (device, route) = match self.address {
            Some(address) => ("/dev/i2c-1", format!("first_address = {address:#04x}")),
            None => ("/dev/spidev0.0", String::new()),
        };
        format!(
            "[bus.b0]\ndevice = '{device}'\nclock_hz = {CLOCK_HZ}\n\
             [[grid]]\nbus = 'b0'\nboard = '{board}'\ncolumns = {boards}\nrows = 1\n{route}\n"
        )
    }
}

/// A sign that has settled on its first picture.
struct SettledSign {
    sign: SteppedSign,
    wall: Wall,
    size: Size,
}

impl SettledSign {
    fn new(setup: &BoardSetup, first: Option<&Canvas>) -> Result<Self> {
        let (mut sign, wall) = walls::simulate(&setup.source(), Conditions::default())?;
        let size = sign.handle().status().canvas;
        let first = first.cloned().unwrap_or_else(|| random_picture(size));
        // Live pixels lapse unless they keep coming.
        for _ in 0..2 {
            sign.handle().show_frame(first.clone())?;
            sign.run_for(WARM_UP / 2);
        }
        Ok(Self { sign, wall, size })
    }

    /// The bytes on the wire in one frame's time, after which the LEDs must show the picture.
    fn show(&mut self, picture: &Canvas) -> Result<usize> {
        self.sign.handle().show_frame(picture.clone())?;
        let transfers = record(&mut self.sign, &self.wall, FRAME_TIME)?;
        ensure!(
            self.wall.picture(self.sign.now()) == *picture,
            "the LEDs are wrong"
        );
        Ok(transfers.iter().map(wire_bytes).sum())
    }
}

fn wire_bytes(transfer: &Transfer) -> usize {
    let address = usize::from(transfer.address.is_some());
    let phases = [&transfer.written, &transfer.read].into_iter();
    phases
        .filter(|bytes| !bytes.is_empty())
        .map(|bytes| address + bytes.len())
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Tally;

    #[test]
    fn no_board_takes_more_bytes_than_its_peer() {
        let table = measure_over(30).unwrap();
        assert_eq!(
            (table.0.len(), Tally::of(&table.0).met),
            (33, 33),
            "{table}"
        );
    }
}
