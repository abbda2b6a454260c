//! Looks at a tile after every transfer, to catch what is on show for only a moment.

use std::mem;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus, OpenError, SpiBus};
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::time::Clock;
use tilesign_simulator::{Conditions, Wall};

use super::random_picture;
use crate::rig::{self, Rig, START};

/// Keeps each different picture of tile `t`.
#[derive(Clone)]
pub(super) struct PictureRecorder {
    wall: Wall,
    pictures: Arc<Mutex<Vec<Canvas>>>,
}

impl PictureRecorder {
    /// A sign of one bus that is about to show a speckled picture.
    pub(super) fn over(source: &str, conditions: Conditions) -> (Rig, Self) {
        // The layout's own content has the first frame.
        let source = &format!("{source}\n[[scene]]\ntext = ' '");
        let mut rig = Rig::cold(source, conditions);
        let recorder = Self {
            wall: rig.wall.clone(),
            pictures: Arc::default(),
        };
        rig.sign = SteppedSign::start(rig::layout(source), Arc::new(recorder.clone()), START)
            .expect("the bus opens");
        rig.hold(random_picture(rig.size, 1));
        (rig, recorder)
    }

    /// The pictures since the last call.
    pub(super) fn take(&self) -> Vec<Canvas> {
        mem::take(&mut self.pictures.lock())
    }
}

impl Connector for PictureRecorder {
    fn open(&self, device: Device, clock_hz: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        let recorder = self.clone();
        Ok(match self.wall.open(device, clock_hz, clock.clone())? {
            Bus::I2c(bus) => Bus::I2c(Box::new(RecordedBus {
                bus,
                recorder,
                clock,
            })),
            Bus::Spi(bus) => Bus::Spi(Box::new(RecordedBus {
                bus,
                recorder,
                clock,
            })),
        })
    }
}

struct RecordedBus<B> {
    bus: B,
    recorder: PictureRecorder,
    clock: Arc<dyn Clock>,
}

impl<B> RecordedBus<B> {
    fn look(&self) {
        let view = self.recorder.wall.tile(self.clock.now(), "t");
        let picture = view.expect("the tile exists").picture;
        let mut pictures = self.recorder.pictures.lock();
        if pictures.last() != Some(&picture) {
            pictures.push(picture);
        }
    }

    /// Looks beforehand too, since a strip of neopixels follows only after the STOP.
    fn around<T>(&mut self, transfer: impl FnOnce(&mut B) -> T) -> T {
        self.look();
        let outcome = transfer(&mut self.bus);
        self.look();
        outcome
    }
}

impl I2cBus for RecordedBus<Box<dyn I2cBus>> {
    fn write(&mut self, address: ChipAddress, bytes: &[u8]) -> Result<(), BusError> {
        self.around(|bus| bus.write(address, bytes))
    }

    fn read(&mut self, address: ChipAddress, buffer: &mut [u8]) -> Result<(), BusError> {
        self.around(|bus| bus.read(address, buffer))
    }

    fn write_read(
        &mut self,
        address: ChipAddress,
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Result<(), BusError> {
        self.around(|bus| bus.write_read(address, bytes, buffer))
    }
}

impl SpiBus for RecordedBus<Box<dyn SpiBus>> {
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        self.around(|bus| bus.send(frame, byte_gap))
    }
}
