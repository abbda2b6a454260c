//! What each register holds, and what writing it does.

use core::mem;

use tilesign_protocol::extension::{self as ext, Sequence, Shift, Status};
use tilesign_protocol::update::{self, ENTER_KEY};
use tilesign_protocol::{Bitmap, COLUMNS, Control, MIN_SCAN_PERIOD_US, StaticLine, register};

use crate::frames::Frames;

const LAST_COLUMN: u8 = register::BITMAP + 15;
const LAST_MONO: u8 = ext::MONO + 7;
const LAST_TIME: u8 = ext::TIME + 4;
const PHASE_ERROR_HIGH: u8 = ext::PHASE_ERROR + 1;
const IDENTITY_1: u8 = ext::IDENTITY + 1;
const IDENTITY_2: u8 = ext::IDENTITY + 2;
const IDENTITY_VERSION: u8 = ext::IDENTITY + 3;
const LAST_FIRMWARE: u8 = update::FIRMWARE + 5;
const LAST_ENTER: u8 = update::ENTER + 3;

/// Access to the [`Registers`] from outside the bus's interrupt handler.
pub trait RegisterAccess {
    /// Runs `action` while the bus waits, so it must be short.
    fn with<R>(&mut self, action: impl FnOnce(&mut Registers) -> R) -> R;
}

impl RegisterAccess for Registers {
    #[inline]
    fn with<R>(&mut self, action: impl FnOnce(&mut Registers) -> R) -> R {
        action(self)
    }
}

/// The lines that are driven while the scan is stopped. An LED is lit where two of them cross.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lines {
    /// Bit n is row n.
    pub rows: u8,
    /// Bit n is column n.
    pub columns: u16,
}

/// What the bus has left for the main loop to do.
#[derive(Clone, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent")]
pub(crate) struct Pending {
    pub(crate) checksum: bool,
    pub(crate) mark: bool,
    pub(crate) report: bool,
    /// The chip's row numbers no longer match the time base.
    pub(crate) restart: bool,
}

/// Everything that the bus can read or write.
#[derive(Clone, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "they are status bits")]
pub struct Registers {
    draft: Bitmap,
    /// Its high byte, which has all the flags.
    control: u8,
    static_bitmap: u16,
    static_address: u16,
    scan_period_us: u16,
    pub(crate) blink_period_ms: u16,
    pub(crate) temperature_c: i16,
    pub(crate) supply_mv: i16,
    pub(crate) uncalibrated: bool,

    pub(crate) unlocked: bool,
    group_address: u8,
    pub(crate) brightness: u8,
    pub(crate) sync: bool,
    pub(crate) in_step: bool,
    sequence: Sequence,
    checksum: u16,
    pub(crate) phase_error_us: i32,
    pub(crate) mark_tag: u16,
    pub(crate) mark_tick: u16,
    pub(crate) report: [u16; 5],
    pub(crate) pending: Pending,
    /// How many words of the key to ENTER have been written, in order.
    key_words: u8,
    firmware: [[u8; 2]; 6],
    pub(crate) frames: Frames,
}

impl Registers {
    /// All zeros, which costs an image no flash. Follow it with [`Self::reset`].
    pub const ZERO: Self = Self {
        draft: Bitmap::DARK,
        control: 0,
        static_bitmap: 0,
        static_address: 0,
        scan_period_us: 0,
        blink_period_ms: 0,
        temperature_c: 0,
        supply_mv: 0,
        uncalibrated: false,
        unlocked: false,
        group_address: 0,
        brightness: 0,
        sync: false,
        in_step: false,
        sequence: Sequence::new(0),
        checksum: 0,
        phase_error_us: 0,
        mark_tag: 0,
        mark_tick: 0,
        report: [0; 5],
        pending: Pending {
            checksum: false,
            mark: false,
            report: false,
            restart: false,
        },
        key_words: 0,
        firmware: [[0; 2]; 6],
        frames: Frames::EMPTY,
    };

    /// Turns [`Self::ZERO`] into the state after reset.
    pub fn reset(&mut self) {
        self.set_control(Control::SCAN_EN | Control::ADC_EN);
        self.scan_period_us = 1000;
        self.blink_period_ms = 1000;
        self.brightness = u8::MAX;
        self.pending.checksum = true;
    }

    /// Fills FIRMWARE with the label and the CRC, given a way to read the application's flash.
    pub fn load_firmware(&mut self, flash_byte: impl Fn(usize) -> u8) {
        for (offset, byte) in self.firmware.as_flattened_mut().iter_mut().enumerate() {
            *byte = flash_byte(update::APPLICATION_LABEL_AT + offset);
        }
    }

    /// Whether the host has written the key that asks for a reset into the boot loader.
    pub fn wants_loader(&self) -> bool {
        usize::from(self.key_words) == ENTER_KEY.len()
    }

    #[inline]
    fn control(&self) -> Control {
        Control::from_word(u16::from(self.control) << 8)
    }

    fn set_control(&mut self, control: Control) {
        [_, self.control] = control.word().to_le_bytes();
    }

    /// Whether the chip is in low-power mode.
    #[inline]
    pub fn is_asleep(&self) -> bool {
        self.control().contains(Control::LP_EN)
    }

    /// Whether the matrix is being scanned.
    #[inline]
    pub fn is_scanning(&self) -> bool {
        self.control().contains(Control::SCAN_EN) && !self.is_asleep()
    }

    /// Whether the ADC is to run.
    pub fn is_measuring(&self) -> bool {
        self.control().contains(Control::ADC_EN) && !self.is_asleep()
    }

    /// The second address to answer. A sleeping chip has none, so that broadcasts let it sleep.
    pub fn group_address(&self) -> Option<u8> {
        (self.group_address != 0 && !self.is_asleep()).then_some(self.group_address)
    }

    /// What to drive while not scanning.
    pub fn static_lines(&self) -> Lines {
        let [rows, _] = self.static_bitmap.to_le_bytes();
        let line = 1_u16 << (self.static_address % 16);
        let [line_low, line_high] = line.to_le_bytes();
        match self.control().static_line() {
            Some(StaticLine::Row) => Lines {
                rows: line_low | line_high,
                columns: self.static_bitmap,
            },
            Some(StaticLine::Column) => Lines {
                rows,
                columns: line,
            },
            None => Lines::default(),
        }
    }

    #[inline]
    pub(crate) fn scan_period_us(&self) -> u16 {
        self.scan_period_us.max(MIN_SCAN_PERIOD_US)
    }

    #[inline]
    pub(crate) fn shown(&self) -> &Bitmap {
        if self.sync {
            self.frames.shown()
        } else {
            &self.draft
        }
    }

    /// One of the chip's addresses has matched.
    pub fn wake(&mut self) {
        self.set_control(self.control().with(Control::LP_EN, false));
    }

    pub(crate) fn read(&self, address: u8) -> u16 {
        match address {
            register::BITMAP..=LAST_COLUMN => self.draft.columns[usize::from(address)],
            // A read wakes the chip, but the firmware fetches the word before that happens.
            register::CONTROL => self.control().with(Control::LP_EN, false).word(),
            register::STATIC_BITMAP => self.static_bitmap,
            register::STATIC_ADDRESS => self.static_address,
            register::SCAN_PERIOD => self.scan_period_us,
            register::BLINK_PERIOD => self.blink_period_ms,
            register::TEMPERATURE => self.temperature_c.cast_unsigned(),
            register::SUPPLY => self.supply_mv.cast_unsigned(),
            ext::IDENTITY => ext::SIGNATURE[0],
            IDENTITY_1 => ext::SIGNATURE[1],
            IDENTITY_2 => ext::SIGNATURE[2],
            IDENTITY_VERSION => ext::VERSION,
            update::FIRMWARE..=LAST_FIRMWARE => {
                u16::from_le_bytes(self.firmware[usize::from(address - update::FIRMWARE)])
            }
            _ if self.unlocked => self.read_extension(address),
            _ => 0,
        }
    }

    fn read_extension(&self, address: u8) -> u16 {
        let [e0, e1, e2, e3] = self.phase_error_us.to_le_bytes();
        match address {
            ext::STATUS => self.status(),
            ext::CHECKSUM => self.checksum,
            ext::PHASE_ERROR => u16::from_le_bytes([e0, e1]),
            PHASE_ERROR_HIGH => u16::from_le_bytes([e2, e3]),
            ext::UNLOCK => ext::KEY,
            ext::GROUP_ADDRESS => self.group_address.into(),
            ext::BRIGHTNESS => self.brightness.into(),
            ext::SYNC => self.sync.into(),
            _ => 0,
        }
    }

    fn status(&self) -> u16 {
        let flag = |set: bool, bit: u16| if set { bit } else { 0 };
        u16::from(self.sequence.get())
            | Status::UNLOCKED
            | flag(self.sync, Status::SYNC)
            | flag(self.in_step, Status::IN_STEP)
            | flag(self.uncalibrated, Status::UNCALIBRATED)
    }

    /// Takes a word whose last byte ended at `tick`.
    pub(crate) fn write(&mut self, address: u8, word: u16, tick: u16) {
        match address {
            register::BITMAP..=LAST_COLUMN => self.edit().columns[usize::from(address)] = word,
            register::CONTROL => {
                self.set_control(Control::from_word(word));
                if !self.is_scanning() {
                    self.restart();
                }
            }
            register::STATIC_BITMAP => self.static_bitmap = word,
            register::STATIC_ADDRESS => self.static_address = word,
            register::SCAN_PERIOD if word != self.scan_period_us => {
                self.scan_period_us = word;
                self.restart();
            }
            register::BLINK_PERIOD => self.blink_period_ms = word,
            ext::UNLOCK if word == ext::KEY => self.unlocked = true,
            update::ENTER..=LAST_ENTER => self.write_key(address - update::ENTER, word),
            _ if self.unlocked => self.write_extension(address, word, tick),
            _ => {}
        }
    }

    fn write_key(&mut self, index: u8, word: u16) {
        // Indexing the key would put it in RAM, and the code that copies it there in flash.
        let expected = match (index & 2 != 0, index & 1 != 0) {
            (false, false) => ENTER_KEY[0],
            (false, true) => ENTER_KEY[1],
            (true, false) => ENTER_KEY[2],
            (true, true) => ENTER_KEY[3],
        };
        let follows = index == 0 || index == self.key_words;
        self.key_words = if follows && word == expected {
            index + 1
        } else {
            0
        };
    }

    fn write_extension(&mut self, address: u8, word: u16, tick: u16) {
        let [low, high] = word.to_le_bytes();
        match address {
            ext::UNLOCK => self.lock(),
            ext::GROUP_ADDRESS => self.group_address = low & 0x7F,
            ext::BRIGHTNESS => self.brightness = u8::try_from(word).unwrap_or(u8::MAX),
            ext::SYNC if low & 1 == 0 => self.leave_sync(),
            ext::SYNC if !self.sync => {
                self.sync = true;
                self.frames.reset(&self.draft);
            }
            ext::MONO..=LAST_MONO => {
                let column = usize::from(address % 8 * 2);
                let columns = &mut self.edit().columns;
                columns[column] = ext::expand_mono(low);
                columns[column + 1] = ext::expand_mono(high);
            }
            ext::SHOW_AT => self.frames.push(&self.draft, word << 3),
            ext::MARK => {
                self.mark_tag = word;
                self.mark_tick = tick;
                self.pending.mark = true;
            }
            ext::TIME..=LAST_TIME => {
                if let Some(slot) = self.report.get_mut(usize::from(address - ext::TIME)) {
                    *slot = word;
                }
                if address == LAST_TIME {
                    self.pending.report = true;
                    self.frames.note_report();
                }
            }
            _ => {}
        }
    }

    pub(crate) fn shift(&mut self, shift: Shift, number: Sequence, first: u16, last: u16) {
        if number == self.sequence {
            self.sequence = number.next();
            shift.apply(self.edit(), first, last);
        }
    }

    pub(crate) fn leave_sync(&mut self) {
        if mem::take(&mut self.sync) {
            self.restart();
        }
    }

    fn lock(&mut self) {
        self.unlocked = false;
        self.group_address = 0;
        self.brightness = u8::MAX;
        self.sync = false;
        self.sequence = Sequence::new(0);
        self.phase_error_us = 0;
        self.restart();
    }

    fn restart(&mut self) {
        self.in_step = false;
        self.pending.restart = true;
    }

    fn edit(&mut self) -> &mut Bitmap {
        self.pending.checksum = true;
        &mut self.draft
    }
}

/// Brings the checksum register up to date, unless the draft changes meanwhile.
/// It calls `pause` before each column, for work that cannot wait.
pub fn refresh_checksum<S: RegisterAccess>(access: &mut S, mut pause: impl FnMut(&mut S)) {
    if !access.with(|registers| mem::take(&mut registers.pending.checksum)) {
        return;
    }
    let mut checksum = ext::Checksum::START;
    for column in 0..COLUMNS {
        pause(access);
        let word = access.with(|registers| {
            (!registers.pending.checksum).then_some(registers.draft.columns[column])
        });
        let Some(word) = word else { return };
        checksum = checksum.push(word);
    }
    access.with(|registers| registers.checksum = checksum.get());
}
