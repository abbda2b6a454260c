//! The real orchestrator, driving both images on one bus.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use tilesign_emulator::i2c;
use tilesign_emulator::tiny::Tiny;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus, OpenError};
use tilesign_orchestrator::canvas::{Canvas, Pixel, Size};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::status::TileState;
use tilesign_orchestrator::time::Clock;

use super::rig::{LONG, NeopixelRig, SHORT};
use super::strip;
use crate::rig::ms;

/// One line of 100 LEDs.
const LAYOUT: &str = r#"
    [bus.strips]
    device = "/dev/i2c-1"

    [[tile]]
    board = "neopixel-i2c"
    bus = "strips"
    address = 0x40

    [[tile]]
    board = "neopixel-i2c"
    bus = "strips"
    address = 0x41
    size = [84, 1]
    at = [16, 0]
"#;

/// Levels of the canvas, and their duties at a gamma of 2.2.
const LEVELS: [(u8, u8); 4] = [(0x00, 0), (0x40, 12), (0x80, 56), (0xFF, 255)];

struct NeopixelWire {
    rig: Mutex<NeopixelRig>,
    /// The bus's time at the host's uptime zero.
    epoch: Duration,
}

struct NeopixelBus(Arc<NeopixelWire>, Arc<dyn Clock>);

struct NeopixelConnector(Arc<NeopixelWire>);

impl Connector for NeopixelConnector {
    fn open(&self, _: Device, _: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        Ok(Bus::I2c(Box::new(NeopixelBus(Arc::clone(&self.0), clock))))
    }
}

impl NeopixelBus {
    fn transfer(
        &self,
        action: impl FnOnce(&mut i2c::Bus<Tiny>) -> Result<(), i2c::Error>,
    ) -> Result<(), BusError> {
        let Self(wire, clock) = self;
        let bus = &mut wire.rig.lock().unwrap().bus;
        let idle = (wire.epoch + clock.now().uptime).saturating_sub(bus.now());
        bus.wait(idle).unwrap();
        let result = action(bus);
        clock.sleep_until(bus.now().saturating_sub(wire.epoch));
        result.map_err(|error| match error {
            i2c::Error::NoAnswer | i2c::Error::Refused => BusError::Nak,
            error => panic!("{error}"),
        })
    }
}

impl I2cBus for NeopixelBus {
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError> {
        self.transfer(|bus| bus.write(address.get(), bytes))
    }

    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError> {
        self.transfer(|bus| bus.read(address.get(), buffer))
    }

    fn write_read(
        &mut self,
        address: ChipAddress,
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Result<(), BusError> {
        self.transfer(|bus| bus.write_read(address.get(), bytes, buffer))
    }
}

/// For each LED, the indices in [`LEVELS`] of its red, green and blue.
type StripPicture = Vec<[usize; 3]>;

fn noise(seed: u64) -> StripPicture {
    let mut rng = Rng::with_seed(seed);
    let led = |_| [(); 3].map(|()| rng.usize(..LEVELS.len()));
    (0..100).map(led).collect()
}

fn duties(picture: &StripPicture) -> Vec<u8> {
    let led = |&[r, g, b]: &[usize; 3]| [g, r, b].map(|level| LEVELS[level].1);
    picture.iter().flat_map(led).collect()
}

struct NeopixelSign {
    engine: SteppedSign,
    wire: Arc<NeopixelWire>,
    /// What the two strips last latched.
    lit: [Vec<u8>; 2],
}

impl NeopixelSign {
    fn start() -> Self {
        let rig = NeopixelRig::new(100_000);
        let wire = Arc::new(NeopixelWire {
            epoch: rig.bus.now(),
            rig: Mutex::new(rig),
        });
        let layout = Layout::parse(LAYOUT, Path::new("sign.toml")).unwrap();
        let connector = Arc::new(NeopixelConnector(Arc::clone(&wire)));
        Self {
            engine: SteppedSign::start(layout, connector, Duration::ZERO).unwrap(),
            wire,
            lit: Default::default(),
        }
    }

    /// Shows a picture for so many tenths of a second, and rebuilds the line from the pins.
    fn show(&mut self, picture: &StripPicture, tenths: u32) -> Vec<u8> {
        let mut canvas = Canvas::new(Size::new(100, 1));
        for (pixel, led) in canvas.pixels_mut().iter_mut().zip(picture) {
            let [r, g, b] = led.map(|level| LEVELS[level].0);
            *pixel = Pixel::rgb(r, g, b);
        }
        for _ in 0..tenths {
            self.engine.handle().show_frame(canvas.clone()).unwrap();
            self.engine.run_for(ms(100));
        }

        let mut rig = self.wire.rig.lock().unwrap();
        rig.bus.wait(ms(3)).unwrap();
        for (lit, address) in self.lit.iter_mut().zip([SHORT, LONG]) {
            if let Some(update) = strip::decode(&rig.chip(address).take_strip_edges()).pop() {
                *lit = update.bytes;
            }
        }
        self.lit.concat()
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_strips_show_the_canvas_and_the_clock_is_never_stretched() {
    let mut one_changed = noise(2);
    one_changed[57] = one_changed[57].map(|level| 3 - level);
    let plain = vec![[3, 1, 2]; 100];

    let mut sign = NeopixelSign::start();
    for picture in [noise(1), noise(2), one_changed, plain, noise(3)] {
        assert_eq!(sign.show(&picture, 2), duties(&picture));
    }
    for tile in sign.engine.handle().status().tiles {
        assert_eq!(tile.state, TileState::Online);
    }
    assert_eq!(sign.wire.rig.lock().unwrap().bus.stretched_clocks(), 0);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_board_that_reboots_gets_its_picture_back() {
    let (mut sign, picture) = (NeopixelSign::start(), noise(4));
    assert_eq!(sign.show(&picture, 2), duties(&picture));
    sign.wire.rig.lock().unwrap().chip(LONG).reset();
    sign.lit[1].clear();
    assert_eq!(sign.show(&picture, 25), duties(&picture));
}
