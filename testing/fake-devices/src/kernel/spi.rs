//! spidev, as on a 64-bit Pi.

use std::mem;
use std::time::Duration;

use tilesign_orchestrator::bus::{BusError, SpiBus};

use crate::call::{Answer, Call, Reply, SpiTransfer, request};

/// Each transfer takes its length, rounded up to this, of the buffer.
const ALIGNMENT: usize = 128;

/// The chain gets a frame when the select is released, with the shortest gap that was in it.
pub(super) struct SpiFile {
    bus: Box<dyn SpiBus>,
    buffer: usize,
    frame: Vec<u8>,
    shortest_gap_us: u16,
}

impl SpiFile {
    pub(super) fn new(bus: Box<dyn SpiBus>, buffer: usize) -> Self {
        Self {
            bus,
            buffer,
            frame: Vec::new(),
            shortest_gap_us: u16::MAX,
        }
    }

    pub(super) fn answer(&mut self, call: &Call) -> Reply {
        match call {
            Call::SpiMessage(transfers) => self.message(transfers),
            Call::Write(bytes) => self.message(&[SpiTransfer {
                bytes: bytes.clone(),
                delay_us: 0,
                cs_change: false,
            }]),
            // The simulated chains know only mode 0 and bytes.
            Call::Ioctl(request::SPI_IOC_WR_MODE32, 0)
            | Call::Ioctl(request::SPI_IOC_WR_BITS_PER_WORD, 8)
            | Call::Ioctl(request::SPI_IOC_WR_MAX_SPEED_HZ, 1..) => Ok(Answer::returning(0)),
            _ => Err(libc::EINVAL),
        }
    }

    fn message(&mut self, transfers: &[SpiTransfer]) -> Reply {
        let lengths = || transfers.iter().map(|transfer| transfer.bytes.len());
        let space = lengths().map(|length| length.next_multiple_of(ALIGNMENT));
        if space.sum::<usize>() > self.buffer {
            return Err(libc::EMSGSIZE);
        }
        for (place, transfer) in (1..).zip(transfers) {
            self.frame.extend(&transfer.bytes);
            let is_one_byte = transfer.bytes.len() == 1;
            let gap_us = if is_one_byte { transfer.delay_us } else { 0 };
            self.shortest_gap_us = self.shortest_gap_us.min(gap_us);
            let is_last = place == transfers.len();
            if transfer.cs_change != is_last {
                self.release()?;
            }
        }
        Ok(Answer::returning(lengths().sum()))
    }

    pub(super) fn release(&mut self) -> Result<(), i32> {
        let frame = mem::take(&mut self.frame);
        let gap_us = mem::replace(&mut self.shortest_gap_us, u16::MAX);
        if frame.is_empty() {
            return Ok(());
        }
        let sent = self.bus.send(&frame, Duration::from_micros(gap_us.into()));
        sent.map_err(|error| match error {
            BusError::Unplugged => libc::ESHUTDOWN,
            BusError::Stuck => libc::ETIMEDOUT,
            _ => libc::EIO,
        })
    }
}
