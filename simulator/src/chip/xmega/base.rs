//! Matrix firmware with the base protocol and nothing more.
//!
//! It is written from the specification and shares no logic with tilesign's firmware, so that each
//! checks the other. Where the specification is silent, it does what is hardest for a host to cope
//! with.

use fastrand::Rng;
use tilesign_matrix::{BLANKING_TICKS, Lines, Row, TICK_US};
use tilesign_protocol::Bitmap;

use crate::conditions::Unmapped;

const LP_EN: u16 = 0x8000;
const LP_ROW_EN: u16 = 0x4000;
const LP_COL_EN: u16 = 0x2000;
const ADC_EN: u16 = 0x1000;
const SCAN_EN: u16 = 0x0800;
const RESERVED: u16 = 0x07FF;
const MIN_SCAN_US: u16 = 250;

/// Where a transfer has got to.
#[derive(Clone, Copy, Debug)]
enum TransferState {
    Addressed,
    BetweenWords,
    ReceivedLow(u8),
    OwesHigh(u8),
}

/// A chip that has only the base protocol, driven a byte at a time.
///
/// ```
/// use tilesign_simulator::{BaseChip, Unmapped};
///
/// let mut chip = BaseChip::new(0x39, Unmapped::Constant(0), 0);
/// assert!(chip.start(0x39));
/// for byte in [0x41, 0xF4, 0x01, 0x34, 0x12] {
///     chip.receive(byte);
/// }
/// assert_eq!(chip.register(0x41), Some(500));
/// assert_eq!(chip.take_stray_write(), Some(0x42));
/// ```
#[derive(Clone, Debug)]
pub struct BaseChip {
    address: u8,
    unmapped: Unmapped,
    rng: Rng,
    pointer: u8,
    transfer_state: TransferState,
    stray_write: Option<u8>,

    bitmap: Bitmap,
    control: u16,
    static_bitmap: u16,
    static_address: u16,
    scan_us: u16,
    blink_ms: u16,
    temperature_c: i16,
    supply_mv: i16,

    next_row: u16,
    blink_phase_us: u32,
}

impl BaseChip {
    /// A chip just out of reset: dark, scanning and measuring. `seed` decides its noise.
    pub fn new(address: u8, unmapped: Unmapped, seed: u64) -> Self {
        Self {
            address,
            unmapped,
            rng: Rng::with_seed(seed),
            pointer: 0,
            transfer_state: TransferState::Addressed,
            stray_write: None,
            bitmap: Bitmap::DARK,
            control: SCAN_EN | ADC_EN,
            static_bitmap: 0,
            static_address: 0,
            scan_us: 1000,
            blink_ms: 1000,
            temperature_c: 0,
            supply_mv: 0,
            next_row: 0,
            blink_phase_us: 0,
        }
    }

    /// Its address.
    pub fn address(&self) -> u8 {
        self.address
    }

    /// A START or repeated START and an address, for either direction. Returns whether the chip
    /// acknowledges, which also wakes it. Half a word from before is dropped, so no STOP is needed.
    pub fn start(&mut self, address: u8) -> bool {
        if address == self.address {
            self.transfer_state = TransferState::Addressed;
            self.control &= !LP_EN;
        }
        address == self.address
    }

    /// A byte from the master.
    pub fn receive(&mut self, byte: u8) {
        self.transfer_state = match self.transfer_state {
            TransferState::Addressed => {
                self.pointer = byte;
                TransferState::BetweenWords
            }
            TransferState::BetweenWords | TransferState::OwesHigh(_) => {
                TransferState::ReceivedLow(byte)
            }
            TransferState::ReceivedLow(low) => {
                if !self.store(self.pointer, u16::from_le_bytes([low, byte])) {
                    self.stray_write.get_or_insert(self.pointer);
                }
                self.pointer = self.pointer.wrapping_add(1);
                TransferState::BetweenWords
            }
        };
    }

    /// The next byte for the master.
    pub fn transmit(&mut self) -> u8 {
        if let TransferState::OwesHigh(high) = self.transfer_state {
            self.transfer_state = TransferState::BetweenWords;
            self.pointer = self.pointer.wrapping_add(1);
            return high;
        }
        let anything = match self.unmapped {
            Unmapped::Noise => self.rng.u16(..),
            Unmapped::Constant(word) => word,
        };
        let word = match self.register(self.pointer) {
            Some(flags) if self.pointer == 0x20 => flags | anything & RESERVED,
            Some(word) => word,
            None => anything,
        };
        let [low, high] = word.to_le_bytes();
        self.transfer_state = TransferState::OwesHigh(high);
        low
    }

    /// What a register holds, if the base protocol has it.
    pub fn register(&self, register: u8) -> Option<u16> {
        Some(match register {
            0x00..=0x0F => self.bitmap.columns[usize::from(register)],
            0x20 => self.control,
            0x30 => self.static_bitmap,
            0x31 => self.static_address,
            0x40 => self.scan_us,
            0x41 => self.blink_ms,
            0x50 => self.temperature_c.cast_unsigned(),
            0x51 => self.supply_mv.cast_unsigned(),
            _ => return None,
        })
    }

    /// The first register since the last call that was written though unmapped or read-only.
    pub fn take_stray_write(&mut self) -> Option<u8> {
        self.stray_write.take()
    }

    /// Takes a pair of readings, if the ADC is running.
    pub fn measure(&mut self, temperature_c: i16, supply_mv: i16) {
        if self.control & (ADC_EN | LP_EN) == ADC_EN {
            self.temperature_c = temperature_c;
            self.supply_mv = supply_mv;
        }
    }

    /// Whether it is in low-power mode.
    pub fn is_asleep(&self) -> bool {
        self.control & LP_EN != 0
    }

    /// Whether the matrix is being scanned.
    pub fn is_scanning(&self) -> bool {
        self.control & (SCAN_EN | LP_EN) == SCAN_EN
    }

    /// The bitmap that is scanned.
    pub fn shown(&self) -> &Bitmap {
        &self.bitmap
    }

    /// What is driven while the scan is stopped.
    pub fn static_lines(&self) -> Lines {
        match self.control & (LP_ROW_EN | LP_COL_EN) {
            LP_ROW_EN => Lines {
                rows: 1 << (self.static_address & 0b111),
                columns: self.static_bitmap,
            },
            LP_COL_EN => Lines {
                rows: self.static_bitmap.to_le_bytes()[0],
                columns: 1 << (self.static_address & 0b1111),
            },
            _ => Lines::default(),
        }
    }

    /// Begins the next row, unless the scan is stopped.
    pub fn next_row(&mut self) -> Option<Row> {
        if !self.is_scanning() {
            return None;
        }
        let number = self.next_row;
        self.next_row = number.wrapping_add(1);
        let row_us = self.scan_us.max(MIN_SCAN_US);
        let blink_us = u32::from(self.blink_ms.max(1)) * 1000;
        self.blink_phase_us %= blink_us;
        let blink_lit = self.blink_phase_us < blink_us / 2;
        if number % 8 == 7 {
            self.blink_phase_us += 8 * u32::from(row_us);
        }

        let (mut on_columns, mut dim_columns) = (0, 0);
        for (column, word) in self.bitmap.columns.iter().enumerate() {
            let led = word >> (number % 8 * 2) & 0b11;
            on_columns |= u16::from(led == 0b11 || led == 0b10 && blink_lit) << column;
            dim_columns |= u16::from(led == 0b01) << column;
        }
        let length_ticks = row_us / TICK_US + (row_us & number & 1);
        let on_ticks = length_ticks - BLANKING_TICKS;
        Some(Row {
            number,
            length_ticks,
            on_columns,
            dim_columns,
            on_ticks,
            dim_ticks: on_ticks.div_ceil(4),
            blink_lit,
        })
    }

    /// Returns whether the register is one that can be written.
    pub(super) fn store(&mut self, register: u8, word: u16) -> bool {
        match register {
            0x00..=0x0F => self.bitmap.columns[usize::from(register)] = word,
            0x20 => self.control = word & !RESERVED,
            0x30 => self.static_bitmap = word,
            0x31 => self.static_address = word,
            0x40 => self.scan_us = word,
            0x41 => self.blink_ms = word,
            _ => return false,
        }
        true
    }
}
