//! What the loader answers, and what each command does.

use core::mem;

use tilesign_protocol::update::{
    self, APPLICATION_BYTES, COMMAND_TIMEOUT_MS, Crc32, LISTEN_MS, Label, LoaderState, PAGE_BYTES,
    PAGE_COMMAND_BYTES, PAGES, Polarity, Program, REPORT_BYTES,
};

use crate::flash::Flash;

/// Places in the report.
const POLARITY: usize = 6;
const STATE: usize = Label::BYTES;
const GROUP_ADDRESS: usize = STATE + 1;
const WRITTEN: usize = STATE + 2;

const COMMAND_TIMEOUT_TICKS: u8 = (COMMAND_TIMEOUT_MS / LISTEN_MS).to_le_bytes()[0];

/// What came of [`Loader::work`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The loader answers the bus again.
    Listen,
    /// The application's CRC is right, and it is to run.
    StartApplication,
}

/// The boot loader, less its pins, its clock and its flash.
#[derive(Clone, Debug)]
// The CPU reaches the first 64 bytes of a structure with one instruction, so the buffer is last.
#[repr(C)]
pub struct Loader {
    /// Bytes of the command so far. It stops at 255.
    received: u8,
    /// Bytes that this transfer has read.
    sent: u8,
    /// Whether this transfer has written anything.
    written_to: bool,
    /// Whether a command is waiting in the buffer.
    has_command: bool,
    /// Ticks until it is time to try the application. They stand still once that has failed.
    ticks_left: u8,
    /// The state is kept as it is sent, so that a read finds each byte ready.
    report: [u8; REPORT_BYTES],
    buffer: [u8; PAGE_COMMAND_BYTES],
}

impl Loader {
    /// A loader just out of reset. `entered` says that the application asked for that reset.
    #[inline]
    pub fn new(polarity: Polarity, entered: bool) -> Self {
        let mut loader = Self {
            received: 0,
            sent: 0,
            written_to: false,
            has_command: false,
            ticks_left: 1,
            report: [0; REPORT_BYTES],
            buffer: [0; PAGE_COMMAND_BYTES],
        };
        let label = Label::new(Program::Loader, polarity).encode();
        loader.report[..Label::BYTES].copy_from_slice(&label);
        if entered {
            loader.wait_in(LoaderState::Entered);
        }
        loader
    }

    /// The second address to answer.
    pub fn group_address(&self) -> Option<u8> {
        Some(self.report[GROUP_ADDRESS]).filter(|&address| address != 0)
    }

    /// One of the chip's addresses has matched, for either direction.
    pub fn start(&mut self) {
        self.sent = 0;
        self.written_to = false;
    }

    /// Whether to acknowledge `byte`. If not, the transfer is over.
    ///
    /// The application's registers are refused, so that a host which knows nothing of loaders
    /// finds the tile missing, and does not take it for one that works.
    #[inline]
    pub fn accepts(&self, byte: u8) -> bool {
        self.written_to || byte >= update::FIRMWARE
    }

    /// A byte that has been acknowledged.
    pub fn receive(&mut self, byte: u8) {
        if !mem::replace(&mut self.written_to, true) {
            if byte == update::MORE {
                return;
            }
            self.received = 0;
        }
        if let Some(slot) = self.buffer.get_mut(usize::from(self.received)) {
            *slot = byte;
        }
        self.received = self.received.saturating_add(1);
    }

    /// The byte that a read gets next. Every read begins with the report's first byte.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.report
            .get(usize::from(self.sent))
            .copied()
            .unwrap_or(0)
    }

    /// Moves on, once that byte has been sent.
    pub fn advance(&mut self) {
        self.sent = self.sent.saturating_add(1);
    }

    /// A STOP.
    pub fn stop(&mut self) {
        self.has_command =
            mem::take(&mut self.written_to) && usize::from(self.received) > update::CRC_BYTES;
    }

    /// How many more ticks would give it work, if any number would.
    pub fn ticks_until_work(&self) -> Option<u8> {
        (self.report[STATE] != LoaderState::NoApplication as u8).then_some(self.ticks_left)
    }

    /// Call it for every [`LISTEN_MS`] that passes.
    pub fn tick(&mut self) {
        if let Some(ticks) = self.ticks_until_work() {
            self.ticks_left = ticks.wrapping_sub(1);
        }
    }

    /// Whether [`work`](Self::work) must be called before the next event.
    #[inline]
    pub fn has_work(&self) -> bool {
        self.has_command || self.ticks_left == 0
    }

    /// Carries out a command or checks the application, either of which can take milliseconds.
    pub fn work(&mut self, flash: &mut impl Flash) -> Outcome {
        if mem::take(&mut self.has_command) {
            self.run_command(flash);
        }
        self.start();
        if self.ticks_left == 0 {
            let bytes = (0..APPLICATION_BYTES).map(|address| flash.read(address));
            if bytes.fold(Crc32::START, Crc32::push).is_sealed() {
                return Outcome::StartApplication;
            }
            self.report[STATE] = LoaderState::NoApplication as u8;
            self.report[GROUP_ADDRESS] = 0;
            self.ticks_left = 1;
        }
        Outcome::Listen
    }

    fn run_command(&mut self, flash: &mut impl Flash) {
        let command = self.buffer.get(..self.received.into());
        if !command.is_some_and(update::is_sealed) {
            return;
        }
        match (self.buffer[0], usize::from(self.received)) {
            (update::ENTER, 9) => self.wait_in(LoaderState::Entered),
            (update::BEGIN, 7) => {
                self.report[GROUP_ADDRESS] = self.buffer[1] & 0x7F;
                self.report[WRITTEN..].fill(0);
                self.wait_in(LoaderState::Updating);
            }
            (update::PAGE, PAGE_COMMAND_BYTES) => self.write_page(flash),
            (update::START, 5) => self.ticks_left = 0,
            _ => {}
        }
    }

    fn wait_in(&mut self, state: LoaderState) {
        self.report[STATE] = state as u8;
        self.ticks_left = COMMAND_TIMEOUT_TICKS;
    }

    fn write_page(&mut self, flash: &mut impl Flash) {
        let [_, page, polarity, ref bytes @ .., _, _, _, _] = self.buffer;
        if self.report[STATE] != LoaderState::Updating as u8
            || polarity != self.report[POLARITY]
            || page >= PAGES
        {
            return;
        }
        self.ticks_left = COMMAND_TIMEOUT_TICKS;

        // A page that is right already is left alone, so that a repeat puts nothing at risk.
        let address = usize::from(page) * PAGE_BYTES;
        if !holds(flash, address, bytes) {
            flash.write_page(address, bytes);
        }
        if holds(flash, address, bytes) {
            self.report[WRITTEN + usize::from(page / 8)] |= 1 << (page % 8);
        }
    }
}

#[inline(never)]
fn holds(flash: &impl Flash, address: usize, bytes: &[u8; PAGE_BYTES]) -> bool {
    (0..PAGE_BYTES).all(|offset| flash.read(address + offset) == bytes[offset])
}
