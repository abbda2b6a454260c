//! The real orchestrator, driving real images on different clocks over two buses.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use tilesign_emulator::i2c;
use tilesign_emulator::leds::Recording;
use tilesign_emulator::xmega::{Board, Power, Reset, Xmega};
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus, OpenError};
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::{Command, KeptLine};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::status::TileState;
use tilesign_orchestrator::time::Clock;

use crate::loader::host::{ENTER, START};
use crate::picture::Picture;
use crate::rig::{Rig, START_UP, ms, us};
use crate::time_base::blink_spread;

/// Four tiles side by side.
const LAYOUT: &str = r#"
    [sync]
    blink_ms = 400

    [bus.left]
    device = "/dev/i2c-0"
    clock_hz = 400_000

    [bus.right]
    device = "/dev/i2c-1"
    clock_hz = 400_000

    [[grid]]
    board = "xmega-16x8"
    bus = "left"
    columns = 3
    rows = 1
    first_address = 0x10

    [[tile]]
    board = "xmega-16x8"
    bus = "right"
    pullups = [0, 5]
    at = [48, 0]
"#;
const WIDTH: usize = 64;
const TILES: usize = 4;

/// One bus, and the first byte and the length of each write that it has carried.
struct MatrixWire {
    rig: Rig,
    writes: Vec<(u8, usize)>,
    rng: Rng,
}

/// The chips have had power for [`START_UP`] at the host's uptime zero.
struct MatrixConnector([Arc<Mutex<MatrixWire>>; 2]);

struct MatrixBus {
    wire: Arc<Mutex<MatrixWire>>,
    clock: Arc<dyn Clock>,
}

impl Connector for MatrixConnector {
    fn open(&self, device: Device, _: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        let wire = Arc::clone(&self.0[usize::from(device == Device::I2c(1))]);
        Ok(Bus::I2c(Box::new(MatrixBus { wire, clock })))
    }
}

impl MatrixBus {
    /// A transfer starts up to 200 us late, and one in a hundred up to 5 ms.
    fn transfer(
        &mut self,
        action: impl FnOnce(&mut MatrixWire) -> Result<(), i2c::Error>,
    ) -> Result<(), BusError> {
        let mut wire = self.wire.lock().unwrap();
        let limit = if wire.rng.u8(..100) == 0 { 5000 } else { 200 };
        let start = START_UP + self.clock.now().uptime + us(wire.rng.u64(..limit));
        wire.rig.wait_until(start);
        let result = action(&mut wire);
        self.clock
            .sleep_until(wire.rig.bus.now().saturating_sub(START_UP));
        result.map_err(|error| match error {
            i2c::Error::NoAnswer | i2c::Error::Refused => BusError::Nak,
            error => panic!("{error}"),
        })
    }
}

impl I2cBus for MatrixBus {
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError> {
        self.transfer(|wire| {
            wire.writes
                .extend(bytes.first().map(|&first| (first, bytes.len())));
            wire.rig.bus.write(address.get(), bytes)
        })
    }

    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError> {
        self.transfer(|wire| wire.rig.bus.read(address.get(), buffer))
    }

    fn write_read(
        &mut self,
        address: ChipAddress,
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Result<(), BusError> {
        self.transfer(|wire| wire.rig.bus.write_read(address.get(), bytes, buffer))
    }
}

struct MatrixSign {
    engine: SteppedSign,
    wires: Arc<MatrixConnector>,
}

impl MatrixSign {
    fn start() -> Self {
        let wire = |chips: &[(u8, f64)]| {
            let boards = chips.iter().map(|&(address, clock_error)| {
                let temperature_c = address.into();
                Board {
                    clock_error,
                    temperature_c,
                    ..Board::default()
                }
                .strapped(address, 47e3)
            });
            let (rig, rng) = (Rig::of(boards), Rng::with_seed(chips[0].0.into()));
            Arc::new(Mutex::new(MatrixWire {
                rig,
                writes: Vec::new(),
                rng,
            }))
        };
        let left = wire(&[(0x10, 0.015), (0x11, -0.015), (0x12, 0.004)]);
        let wires = Arc::new(MatrixConnector([left, wire(&[(0x21, -0.011)])]));
        let layout = Layout::parse(LAYOUT, Path::new("sign.toml")).unwrap();
        let wall_clock = us(1_800_000_000_123_456);
        let engine = SteppedSign::start(layout, wires.clone(), wall_clock).unwrap();
        Self { engine, wires }
    }

    /// Brings every chip up to the host's time, and calls `action` on it. They come from left to
    /// right.
    fn each_chip<T>(&self, mut action: impl FnMut(&mut Xmega) -> T) -> Vec<T> {
        let mut results = Vec::new();
        for wire in &self.wires.0 {
            let rig = &mut wire.lock().unwrap().rig;
            rig.wait_until(START_UP + self.engine.now().uptime);
            results.extend(rig.bus.devices.iter_mut().map(&mut action));
        }
        results
    }

    /// Live frames must keep coming, so a still one is repeated.
    fn show(&mut self, picture: &Picture, duration: Duration) {
        let canvas = Canvas::from_ascii(format!("{picture:?}").trim());
        let end = self.engine.now().uptime + duration;
        while self.engine.now().uptime < end {
            self.engine.handle().show_frame(canvas.clone()).unwrap();
            let left = end.saturating_sub(self.engine.now().uptime);
            self.engine.run_for(left.min(ms(200)));
        }
    }

    fn record(&mut self, action: impl FnOnce(&mut Self)) -> Vec<Recording> {
        self.each_chip(Xmega::record);
        action(self);
        self.each_chip(Xmega::recording)
    }

    /// Shows a picture for more than a blink period, and rebuilds it from the pins.
    fn rebuild(&mut self, picture: &Picture) -> Picture {
        let recordings = self.record(|sign| sign.show(picture, ms(450)));
        let tiles = recordings.iter().map(Picture::of_scans);
        tiles.reduce(Picture::beside).unwrap()
    }

    fn take_writes(&self) -> Vec<(u8, usize)> {
        let take = |wire: &Arc<Mutex<MatrixWire>>| std::mem::take(&mut wire.lock().unwrap().writes);
        self.wires.0.iter().flat_map(take).collect()
    }
}

fn noise(seed: u64, leds: &[char], width: usize, height: usize) -> Picture {
    let mut rng = Rng::with_seed(seed);
    let row = |_| (0..width).map(|_| *rng.choice(leds).unwrap()).collect();
    Picture((0..height).map(row).collect())
}

/// The same scan of every tile: its picture of the wall, and how far apart the tiles began it.
fn wall_scans(recordings: &[Recording]) -> Vec<(Picture, Duration)> {
    let scans: Vec<_> = recordings.iter().map(Recording::scans).collect();
    let whole = |first: &Recording| {
        let is_near = |scan: &&Recording| scan.span().start.abs_diff(first.span().start) < ms(4);
        let tiles: Vec<_> = scans
            .iter()
            .filter_map(|tile| tile.iter().find(is_near))
            .collect();
        let starts = tiles.iter().map(|scan| scan.span().start);
        let spread = starts.clone().max()?.abs_diff(starts.min()?);
        let picture = tiles
            .iter()
            .map(|scan| Picture::of_scan(scan))
            .reduce(Picture::beside)?;
        (tiles.len() == TILES).then_some((picture, spread))
    };
    scans[0].iter().filter_map(whole).collect()
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_pins_show_the_canvas_and_blink_as_one() {
    let mut picture = noise(1, &['.', '+', '*', '#'], WIDTH, 8);
    picture.0[0]
        .iter_mut()
        .step_by(16)
        .for_each(|led| *led = '*');
    let mut sign = MatrixSign::start();
    sign.show(&picture, ms(3000));
    assert_eq!(sign.rebuild(&picture), picture);

    let recordings = sign.record(|sign| sign.show(&picture, ms(4000)));
    let rows = wall_scans(&recordings)
        .iter()
        .map(|scan| scan.1)
        .max()
        .unwrap();
    let blinks = blink_spread(&recordings);
    println!("figure: orchestrated, rows within {rows:?} and blink edges within {blinks:?}");
    assert!(rows <= us(250) && blinks <= ms(1));

    for tile in sign.engine.handle().status().tiles {
        assert_eq!((tile.state, tile.extended), (TileState::Online, true));
        let celsius = i16::from(tile.address.unwrap().get());
        assert_eq!(tile.temperature_c.unwrap().0, celsius);
        assert!(tile.supply_mv.unwrap().0.abs_diff(3300) <= 3);
        assert!(tile.phase_error_us.unwrap().abs() < 250);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn scrolling_goes_by_shifts_and_no_scan_mixes_two_frames() {
    const STEPS: usize = 24;
    let mut sign = MatrixSign::start();
    sign.show(&noise(0, &['.'], WIDTH, 8), ms(2000));

    for (leds, across) in [
        (&['.', '+', '#'][..], true),
        (&['.', '+', '#'], false),
        (&['.', '#'], false),
    ] {
        let strip = noise(2, leds, WIDTH + STEPS, 8 + STEPS);
        let window = |step: usize| {
            let (x, y) = if across { (step, 0) } else { (0, step) };
            Picture(
                strip.0[y..][..8]
                    .iter()
                    .map(|row| row[x..][..WIDTH].to_vec())
                    .collect(),
            )
        };
        // There and back, so in both directions.
        let frames: Vec<_> = (0..STEPS).chain((0..=STEPS).rev()).map(window).collect();
        sign.show(&frames[0], ms(200));
        sign.take_writes();
        let recordings = sign.record(|sign| {
            for frame in &frames {
                sign.show(frame, ms(25));
            }
            sign.show(&frames[0], ms(100));
        });

        let mut seen: Vec<_> = wall_scans(&recordings)
            .into_iter()
            .map(|scan| scan.0)
            .collect();
        seen.dedup();
        for (index, (seen, frame)) in seen.iter().zip(&frames).enumerate() {
            assert_eq!(seen, frame, "frame {index}");
        }
        assert_eq!(seen.len(), frames.len());

        let writes = sign.take_writes();
        let shifts = writes.iter().filter(|(register, _)| *register >= 0x80);
        assert_eq!(shifts.count(), TILES * 2 * STEPS);
        assert!(writes.iter().all(|&(_, length)| length < 16), "{writes:x?}");
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_that_resets_is_set_up_again() {
    let picture = noise(3, &['.', '+', '#'], WIDTH, 8);
    let mut sign = MatrixSign::start();
    sign.show(&picture, ms(1000));
    {
        let rig = &mut sign.wires.0[0].lock().unwrap().rig;
        rig.chip().reset();
        rig.expected_resets.push(Reset::Pin);
    }
    sign.show(&picture, ms(4000));
    assert_eq!(sign.rebuild(&picture), picture);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_in_its_loader_is_unharmed_and_is_set_up_once_it_starts() {
    let picture = noise(5, &['.', '+', '#'], WIDTH, 8);
    let mut sign = MatrixSign::start();
    let send = |sign: &MatrixSign, command: &[u8]| {
        let rig = &mut sign.wires.0[0].lock().unwrap().rig;
        rig.allows_resets = true;
        rig.bus.write(0x10, command).unwrap();
    };
    send(&sign, &ENTER);
    sign.show(&picture, ms(2000));
    let in_loader = sign.each_chip(|chip| chip.is_in_loader());
    assert_eq!(in_loader, [true, false, false, false]);
    assert_eq!(sign.each_chip(|chip| chip.flash_writes()), [0; TILES]);

    send(&sign, &START);
    sign.show(&picture, ms(4000));
    assert_eq!(sign.rebuild(&picture), picture);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_sleeping_sign_keeps_its_row_and_is_left_alone() {
    let picture = noise(4, &['.', '+', '#'], WIDTH, 8);
    let mut sign = MatrixSign::start();
    sign.show(&picture, ms(1000));
    let (keep, handle) = (Some(KeptLine::Row(2)), sign.engine.handle());
    handle.command(Command::Sleep { keep, tile: None }).unwrap();
    sign.show(&picture, ms(200));

    let row = Picture::from_fn(|_, row| if row == 2 { '#' } else { '.' });
    for recording in sign.record(|sign| sign.show(&picture, ms(20_000))) {
        assert_eq!(Picture::of_still(&recording), row);
    }
    assert_eq!(sign.each_chip(|chip| chip.power()), [Power::Standby; TILES]);

    handle.command(Command::Wake { tile: None }).unwrap();
    sign.show(&picture, ms(1000));
    assert_eq!(sign.rebuild(&picture), picture);
}
