//! Four XMEGA tiles on one open bus, in simulated time.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, ManualClock, Moment};
use tilesign_simulator::{Conditions, Fault, Target, Wall};

/// `a` and `b` are on the trunk; `c` and `d` share an address, on two channels of a mux.
const LAYOUT: &str = r#"
    bus.main = { device = "/dev/i2c-1", clock_hz = 400_000 }
    tile = [
      { name = "a", board = "xmega-16x8", bus = "main", address = 0x21, at = [0, 0] },
      { name = "b", board = "xmega-16x8", bus = "main", address = 0x22, at = [16, 0], rotate = 180 },
      { name = "c", board = "xmega-16x8", bus = "main", address = 0x30, at = [0, 8], mux = { address = 0x70, channel = 0 } },
      { name = "d", board = "xmega-16x8", bus = "main", address = 0x30, at = [16, 8], mux = { address = 0x70, channel = 3 } },
    ]
"#;
pub(crate) const A: u8 = 0x21;
pub(crate) const B: u8 = 0x22;
pub(crate) const BEHIND_MUX: u8 = 0x30;
pub(crate) const MUX: u8 = 0x70;

fn layout() -> Layout {
    Layout::parse(LAYOUT, Path::new("sign.toml")).unwrap()
}

pub(crate) fn at(address: u8) -> ChipAddress {
    ChipAddress::new(address).unwrap()
}

pub(crate) fn open(wall: &Wall, clock: &Arc<ManualClock>) -> Box<dyn I2cBus> {
    match wall.open(Device::I2c(1), 400_000, clock.clone()).unwrap() {
        Bus::I2c(bus) => bus,
        Bus::Spi(_) => panic!("an I2C device opened as SPI"),
    }
}

pub(crate) struct Rig {
    pub(crate) wall: Wall,
    pub(crate) clock: Arc<ManualClock>,
    pub(crate) bus: Box<dyn I2cBus>,
}

impl Rig {
    pub(crate) fn ideal() -> Self {
        Self::with_conditions(Conditions::ideal())
    }

    pub(crate) fn with_conditions(conditions: Conditions) -> Self {
        let wall = Wall::with_conditions(&layout(), conditions);
        let clock = Arc::new(ManualClock::default());
        let bus = open(&wall, &clock);
        Self { wall, clock, bus }
    }

    pub(crate) fn now(&self) -> Moment {
        self.clock.now()
    }

    pub(crate) fn wait_ms(&self, milliseconds: u64) {
        let until = self.now().uptime + Duration::from_millis(milliseconds);
        self.clock.sleep_until(until);
    }

    pub(crate) fn clock_to(&self, microseconds: u64) {
        self.clock.sleep_until(Duration::from_micros(microseconds));
    }

    pub(crate) fn send(&mut self, address: u8, bytes: &[u8]) -> Result<(), BusError> {
        self.bus.write(at(address), bytes)
    }

    pub(crate) fn write(
        &mut self,
        address: u8,
        register: u8,
        words: &[u16],
    ) -> Result<(), BusError> {
        let data = words.iter().flat_map(|word| word.to_le_bytes());
        self.send(
            address,
            &[register].into_iter().chain(data).collect::<Vec<_>>(),
        )
    }

    pub(crate) fn read(&mut self, address: u8, register: u8) -> Result<u16, BusError> {
        let mut word = [0; 2];
        self.bus.write_read(at(address), &[register], &mut word)?;
        Ok(u16::from_le_bytes(word))
    }

    pub(crate) fn peek(&self, tile: &str, register: u8) -> u16 {
        self.wall.register(self.now(), tile, register).unwrap()
    }

    pub(crate) fn inject(&self, tile: &str, fault: Fault) {
        let target = Target::tile(tile);
        self.wall.inject(self.now(), &target, fault).unwrap();
    }

    pub(crate) fn clear(&self, tile: &str, fault: Fault) {
        let target = Target::tile(tile);
        self.wall.clear(self.now(), &target, fault).unwrap();
    }

    /// The top left 4x3 LEDs as a person sees them, with the rows joined by spaces.
    pub(crate) fn corner(&self) -> String {
        let picture = self.wall.picture(self.now()).to_ascii();
        let rows: Vec<_> = picture.lines().take(3).map(|row| &row[..4]).collect();
        rows.join(" ")
    }
}
