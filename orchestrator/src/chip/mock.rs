//! Ports for tests of exact bytes.

use std::collections::VecDeque;
use std::time::Duration;

use super::{HostScan, I2cPort, SpiPort};
use crate::bus::BusError;

type Answer = Result<Vec<u8>, BusError>;

/// Records writes, and answers reads from a script.
#[derive(Debug, Default)]
pub(crate) struct MockPort {
    writes: Vec<Vec<u8>>,
    reads: VecDeque<(Vec<u8>, Answer)>,
    /// The next write is recorded, but reported as failed.
    pub fail_next_write: bool,
    pub longest_transfer: Option<usize>,
    pub rests: Vec<Duration>,
    pub scan: Option<HostScan>,
}

impl MockPort {
    /// Scripts the next read: what it must be preceded by, and its answer.
    pub(crate) fn expect_read(&mut self, written: &[u8], answer: &[u8]) {
        self.reads
            .push_back((written.to_vec(), Ok(answer.to_vec())));
    }

    /// Scripts a read that is not acknowledged.
    pub(crate) fn refuse_read(&mut self, written: &[u8]) {
        self.reads.push_back((written.to_vec(), Err(BusError::Nak)));
    }

    /// The writes since the last call. Every scripted read must have been made by now.
    pub(crate) fn take_writes(&mut self) -> Vec<Vec<u8>> {
        assert!(self.reads.is_empty(), "reads not made: {:02x?}", self.reads);
        std::mem::take(&mut self.writes)
    }
}

impl I2cPort for MockPort {
    fn write(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        self.writes.push(bytes.to_vec());
        if std::mem::take(&mut self.fail_next_write) {
            Err(BusError::Nak)
        } else {
            Ok(())
        }
    }

    fn write_read(&mut self, bytes: &[u8], buffer: &mut [u8]) -> Result<(), BusError> {
        let Some((written, answer)) = self.reads.pop_front() else {
            panic!("unexpected read after {bytes:02x?}");
        };
        assert_eq!(bytes, written);
        buffer.copy_from_slice(&answer?);
        Ok(())
    }

    fn can_read(&self) -> bool {
        true
    }

    fn longest_transfer(&self) -> usize {
        self.longest_transfer.unwrap_or(usize::MAX)
    }

    fn rest(&mut self, time: Duration) {
        self.rests.push(time);
    }

    fn scan(&mut self, scan: Option<HostScan>) {
        self.scan = scan;
    }
}

/// Records what is sent to a chain.
#[derive(Debug, Default)]
pub(crate) struct MockChain {
    pub frames: Vec<Vec<u8>>,
    pub byte_gap: Duration,
    pub rests: Vec<Duration>,
    /// The next frame is recorded, but reported as failed.
    pub fail_next: bool,
}

impl SpiPort for MockChain {
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        self.frames.push(frame.to_vec());
        self.byte_gap = byte_gap;
        if std::mem::take(&mut self.fail_next) {
            Err(BusError::Disturbed)
        } else {
            Ok(())
        }
    }

    fn rest(&mut self, time: Duration) {
        self.rests.push(time);
    }
}
