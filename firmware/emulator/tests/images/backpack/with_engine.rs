//! The real orchestrator, driving a chain of three.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, OpenError, SpiBus};
use tilesign_orchestrator::canvas::{Canvas, Pixel, Size};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::Clock;

use super::chain::{Chain, SpiTiming, noise};
use super::panel::RgbPicture;
use crate::rig::ms;

const LAYOUT: &str = r#"
    [[grid]]
    board = "sparkfun-rgb-8x8"
    bus = "chain"
    columns = 3
    rows = 1

    [bus.chain]
    device = "/dev/spidev0.0"
    clock_hz = 4_000_000
"#;

/// The boards have had power for this long at the host's uptime zero.
const START_UP: Duration = ms(1);

struct SpiWire {
    chain: Chain,
    /// How long the select was last low.
    frame_time: Duration,
}

struct SpiConnector(Arc<Mutex<SpiWire>>);

struct ChainBus {
    wire: Arc<Mutex<SpiWire>>,
    clock_hz: u32,
    clock: Arc<dyn Clock>,
}

impl Connector for SpiConnector {
    fn open(&self, _: Device, clock_hz: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        Ok(Bus::Spi(Box::new(ChainBus {
            wire: Arc::clone(&self.0),
            clock_hz,
            clock,
        })))
    }
}

impl SpiBus for ChainBus {
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        let SpiWire { chain, frame_time } = &mut *self.wire.lock().unwrap();
        chain.wait((START_UP + self.clock.now().uptime).saturating_sub(chain.now));
        let (start, clock_hz) = (chain.now, self.clock_hz);
        chain.send(frame, SpiTiming { clock_hz, byte_gap });
        *frame_time = chain.now.abs_diff(start);
        self.clock.sleep_until(chain.now.saturating_sub(START_UP));
        Ok(())
    }
}

/// The nearest board is on the left.
fn canvas_of(pictures: &[RgbPicture]) -> Canvas {
    let mut canvas = Canvas::new(Size::new(24, 8));
    for (index, pixel) in canvas.pixels_mut().iter_mut().enumerate() {
        let (x, y) = (index % 24, index / 24);
        let [red, green, blue] = pictures[x / 8][y][x % 8].map(|level| level * 0x11);
        *pixel = Pixel::rgb(red, green, blue);
    }
    canvas
}

/// Checks that pictures reach the pins, and returns how long each took to send.
fn drive(bus_keys: &str) -> Duration {
    let wire = Arc::new(Mutex::new(SpiWire {
        chain: Chain::start(3),
        frame_time: Duration::ZERO,
    }));
    let layout = Layout::parse(&[LAYOUT, bus_keys].concat(), Path::new("sign.toml")).unwrap();
    let connector = Arc::new(SpiConnector(Arc::clone(&wire)));
    let mut engine = SteppedSign::start(layout, connector, Duration::ZERO).unwrap();
    for seed in 0..4 {
        let pictures = noise(seed, 3);
        engine.handle().show_frame(canvas_of(&pictures)).unwrap();
        engine.run_for(ms(60));
        assert_eq!(wire.lock().unwrap().chain.pictures(), pictures);
    }
    let wire = wire.lock().unwrap();
    assert_eq!(wire.chain.missed_bytes(), 0);
    wire.frame_time
}

#[test]
#[ignore = "needs the image and simavr: run `cargo xtask test`"]
fn the_pins_show_the_canvas_and_a_layout_can_choose_the_short_gap() {
    let key = format!("byte_gap_us = {}", SpiTiming::FASTEST.byte_gap.as_micros());
    let (usual, fastest) = (drive(""), drive(&key));
    println!("figure: three boards are sent in {usual:?}, or with {key} in {fastest:?}");
    assert!(fastest * 8 < usual);
}
