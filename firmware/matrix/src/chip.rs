//! The whole chip as one type, for callers that have no interrupts, such as the simulator.

use core::mem;

use tilesign_protocol::Bitmap;
use tilesign_protocol::update::APPLICATION_BYTES;

use crate::parts::{Registers, Scanner, Sensors, Slave, refresh_checksum};
use crate::{Calibration, Lines, Row, address_from_straps};

/// Where a transfer has got to.
#[derive(Clone, Copy, Debug)]
enum TransferState {
    Addressed,
    BetweenWords,
    /// Writing, the low byte that has come. Reading, the high byte, kept so that it cannot tear.
    Halfway(u8),
}

/// A whole chip.
///
/// It has no clock. While it [is scanning](Self::is_scanning), call [`next_row`](Self::next_row)
/// as each row ends, and at once when a write starts the scan. A write that stops the scan ends
/// the row there and then.
///
/// The firmware differs in one way: it settles each row 0.22 ms before the row begins.
#[derive(Clone, Debug)]
pub struct Chip {
    address: u8,
    registers: Registers,
    slave: Slave,
    scanner: Scanner,
    sensors: Sensors,
    transfer_state: TransferState,
    /// When the current row began, on a count of ticks that wraps, and its length.
    row_start: u16,
    row_ticks: u16,
}

impl Chip {
    /// A chip just out of reset, with a pull-up on each ADDR pin whose bit is set in `straps`.
    pub fn new(straps: u8, calibration: Calibration) -> Self {
        let mut registers = Registers::ZERO;
        registers.reset();
        Self {
            address: address_from_straps(straps),
            sensors: Sensors::new(&mut registers, calibration),
            registers,
            slave: Slave::RESET,
            scanner: Scanner::RESET,
            transfer_state: TransferState::Addressed,
            row_start: 0,
            row_ticks: 0,
        }
    }

    /// The same chip, reporting the label and CRC of the application in `flash`. Otherwise it
    /// reports none, as firmware without a boot loader does.
    pub fn with_flash(mut self, flash: &[u8; APPLICATION_BYTES]) -> Self {
        self.registers.load_firmware(|address| flash[address]);
        self
    }

    /// Whether the host has asked for the boot loader. The firmware then resets after the STOP.
    pub fn wants_loader(&self) -> bool {
        self.registers.wants_loader()
    }

    /// The chip's own address.
    pub fn address(&self) -> u8 {
        self.address
    }

    /// Whether it would acknowledge `address`: its own, or the group's while it is awake.
    pub fn answers(&self, address: u8) -> bool {
        address == self.address || Some(address) == self.registers.group_address()
    }

    /// A START or repeated START and an address, for either direction. Returns whether the chip
    /// acknowledges, which also wakes it. If not, the bytes that follow are not for it.
    pub fn start(&mut self, address: u8) -> bool {
        let answers = self.answers(address);
        if answers {
            self.transfer_state = TransferState::Addressed;
            self.registers.wake();
        }
        answers
    }

    /// A byte from the master, which is always acknowledged.
    ///
    /// `ticks_into_row` is the time from the start of the current row to the end of this byte.
    /// It matters only for the last byte of a mark.
    pub fn receive(&mut self, byte: u8, ticks_into_row: u16) {
        match mem::replace(&mut self.transfer_state, TransferState::BetweenWords) {
            TransferState::Addressed => self.slave.handle_pointer(byte),
            TransferState::BetweenWords => self.transfer_state = TransferState::Halfway(byte),
            TransferState::Halfway(low) => {
                let word = u16::from_le_bytes([low, byte]);
                let tick = self
                    .row_start
                    .wrapping_add(ticks_into_row.min(self.row_ticks));
                self.slave.handle_word(&mut self.registers, word, tick);
                self.scanner.poll(&mut self.registers, |_, _| {});
            }
        }
    }

    /// The next byte for the master.
    pub fn transmit(&mut self) -> u8 {
        if let TransferState::Halfway(high) = self.transfer_state {
            self.transfer_state = TransferState::BetweenWords;
            self.slave.advance();
            return high;
        }
        refresh_checksum(&mut self.registers, |_| {});
        let [low, high] = self.slave.peek(&self.registers).to_le_bytes();
        self.transfer_state = TransferState::Halfway(high);
        low
    }

    /// A STOP. A transfer that is broken off needs none.
    pub fn stop(&mut self) {
        self.transfer_state = TransferState::Addressed;
    }

    /// Begins the next row, unless the scan is stopped.
    pub fn next_row(&mut self) -> Option<Row> {
        if !self.registers.is_scanning() {
            return None;
        }
        self.row_start = self.row_start.wrapping_add(self.row_ticks);
        let row = self.scanner.next_row(&mut self.registers, self.row_start);
        self.row_ticks = row.length_ticks;
        Some(row)
    }

    /// Whether the matrix is being scanned.
    #[inline]
    pub fn is_scanning(&self) -> bool {
        self.registers.is_scanning()
    }

    /// What is driven while the scan is stopped, at full brightness and without a pause.
    pub fn static_lines(&self) -> Lines {
        self.registers.static_lines()
    }

    /// Whether the chip is in low-power mode.
    pub fn is_asleep(&self) -> bool {
        self.registers.is_asleep()
    }

    /// Whether the ADC is running.
    pub fn is_measuring(&self) -> bool {
        self.registers.is_measuring()
    }

    /// Takes a pair of signed 12-bit codes, or ignores them if the ADC is not running. The firmware
    /// measures as it starts and then every 131 ms.
    ///
    /// The temperature's code lies on the line through the [`Calibration`]'s two points. The
    /// supply's is millivolts x 2048 / 10000.
    pub fn measure(&mut self, temperature_code: i16, supply_code: i16) {
        if self.is_measuring() {
            self.sensors
                .store_temperature(&mut self.registers, temperature_code);
            Sensors::store_supply(&mut self.registers, supply_code);
        }
    }

    /// The bitmap that rows are taken from.
    #[inline]
    pub fn shown(&self) -> &Bitmap {
        self.registers.shown()
    }

    /// What a register would read, without waking the chip or moving its pointer.
    pub fn register(&mut self, address: u8) -> u16 {
        refresh_checksum(&mut self.registers, |_| {});
        self.registers.read(address)
    }

    /// Injects a fault: inverts one bit of a writable register, as a damaged write would.
    pub fn flip_bit(&mut self, address: u8, bit: u8) {
        let word = self.register(address) ^ 1 << (bit % 16);
        self.registers.write(address, word, 0);
        self.scanner.poll(&mut self.registers, |_, _| {});
    }
}
