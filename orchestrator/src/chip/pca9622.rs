//! The PCA9622: sixteen PWM outputs and no scan of its own. Outputs 0 to 7 switch the rows and
//! 8 to 15 dim the columns; the engine sends the rows in turn.

use std::sync::Arc;
use std::time::Duration;

use super::lit_picture::LitPicture;
use super::shadow::ShadowRegister;
use super::{Board, CheckResult, ChipDriver, ChipFault, HostScan, I2cPort, Power, Target};
use crate::bus::BusError;
use crate::status::Register;

// Registers, with the control bit that makes the pointer advance.
const MODE1: u8 = 0x80;
const COLUMN_DUTIES: u8 = 0x8A;
const ROW_OUTPUTS: u8 = 0x94;
const COLUMN_OUTPUTS: u8 = 0x96;

// MODE1. Both leave all-call off, which would otherwise answer at 0x70.
const AWAKE: u8 = 0x00;
const ASLEEP: u8 = 0x10;
const AT_POWER_ON: u8 = 0x11;
/// The rest mirror the control byte.
const MODE1_BITS: u8 = 0x1F;
/// Outputs change at STOP, so that a row and its columns change together.
const MODE2: u8 = 0x05;
/// Four outputs under PWM.
const BY_PWM: u8 = 0xAA;

const OSCILLATOR_START: Duration = Duration::from_micros(500);

/// For each row, the duty of each column.
type Duties = [[u8; 8]; HostScan::ROWS];

pub(super) struct Pca9622 {
    board: Arc<Board>,
    row_period: Duration,
    mode: ShadowRegister<u8>,
    columns: ShadowRegister<u8>,
    rows: Rows,
}

#[derive(PartialEq)]
enum Rows {
    Unknown,
    Blank,
    Scanned(Duties),
}

impl Pca9622 {
    pub(super) fn new(board: Arc<Board>, scan_hz: u16) -> Self {
        Self {
            board,
            row_period: Duration::from_secs(1) / (8 * u32::from(scan_hz.max(1))),
            mode: ShadowRegister(None),
            columns: ShadowRegister(None),
            rows: Rows::Unknown,
        }
    }

    fn set_mode(&mut self, port: &mut dyn I2cPort, mode: u8) -> Result<(), BusError> {
        self.mode.set(mode, || {
            port.write(&[MODE1, mode, MODE2])?;
            if mode == AWAKE {
                port.rest(OSCILLATOR_START);
            }
            Ok(())
        })
    }

    fn scan(&mut self, port: &mut dyn I2cPort, picture: &LitPicture) {
        let mut duties = Duties::default();
        for (output, pixel) in picture.leds(self.board.outputs()) {
            duties[output / 8][output % 8] = picture.duty(pixel.level());
        }
        if self.rows == Rows::Scanned(duties) {
            return;
        }
        let row = |row: usize| {
            let switches = (1_u16 << (2 * row)).to_le_bytes();
            [&[COLUMN_DUTIES][..], &duties[row], &[0xFF, 0x00], &switches].concat()
        };
        port.scan(Some(HostScan {
            rows: std::array::from_fn(row),
            row_period: self.row_period,
        }));
        self.rows = Rows::Scanned(duties);
    }

    /// The last row would stay lit, at eight times its usual current.
    fn blank(&mut self, port: &mut dyn I2cPort) -> Result<(), BusError> {
        if self.rows != Rows::Blank {
            port.scan(None);
            self.rows = Rows::Unknown;
            port.write(&[ROW_OUTPUTS, 0, 0])?;
            self.rows = Rows::Blank;
        }
        Ok(())
    }
}

impl ChipDriver for Pca9622 {
    fn update(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        let Some(picture) = LitPicture::of(target) else {
            self.blank(port)?;
            self.columns.0 = None;
            let is_awake = target.settings.power == Power::Awake;
            return self.set_mode(port, if is_awake { AWAKE } else { ASLEEP });
        };
        if self.rows == Rows::Blank {
            // It may have been reset since its last check.
            self.mode.0 = None;
        }
        self.set_mode(port, AWAKE)?;
        self.columns
            .set(BY_PWM, || port.write(&[COLUMN_OUTPUTS, BY_PWM, BY_PWM]))?;
        self.scan(port, &picture);
        Ok(())
    }

    /// Every other register that matters is written with each row.
    fn check(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        let (mut modes, mut columns) = ([0; 2], [0; 2]);
        port.write_read(&[MODE1], &mut modes)?;
        port.write_read(&[COLUMN_OUTPUTS], &mut columns)?;
        modes[0] &= MODE1_BITS;
        let is_wrong = self.mode.0.is_some_and(|mode| modes != [mode, MODE2])
            || self.columns.0.is_some_and(|held| columns != [held; 2]);
        if is_wrong {
            (self.mode.0, self.columns.0) = (None, None);
        }
        if self.rows == Rows::Blank {
            self.rows = Rows::Unknown;
        }
        Ok(CheckResult::fault(is_wrong.then_some(match modes[0] {
            AT_POWER_ON => ChipFault::Reset,
            _ => ChipFault::Wrong("settings"),
        })))
    }

    fn forget(&mut self) {
        (self.mode.0, self.columns.0, self.rows) = (None, None, Rows::Unknown);
    }

    fn release(&mut self, port: &mut dyn I2cPort) -> Result<(), BusError> {
        self.blank(port)
    }

    fn registers(&self) -> Vec<Register> {
        self.mode.named(0x00, "mode 1").into_iter().collect()
    }
}
