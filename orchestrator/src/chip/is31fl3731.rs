//! The IS31FL3731: each picture is drawn in a hidden frame, which is then put on show.

use std::sync::Arc;

use super::lit_picture::{LitPicture, set_bit};
use super::shadow::{ShadowRam, ShadowRegister, pieces, register};
use super::{Board, CheckResult, ChipDriver, ChipFault, I2cPort, Target};
use crate::bus::BusError;
use crate::status::Register;

const SELECT_PAGE: u8 = 0xFD;
const FUNCTION_PAGE: u8 = 0x0B;

// A frame: an enable bit, a blink bit and a duty for each LED.
const BLINK_BITS: usize = 0x12;
const DUTIES: usize = 0x24;
const FRAME_BYTES: usize = 0xB4;

// The function page.
const MODE: u8 = 0x00;
const FRAME_ON_SHOW: u8 = 0x01;
const DISPLAY_OPTION: u8 = 0x05;
const AUDIO_SYNC: u8 = 0x06;
const FADE_TIMES: u8 = 0x08;
const FADE_CONTROL: u8 = 0x09;
const RUN: u8 = 0x0A;
/// Read back in turn, beside [`RUN`].
const READ_BACK: [u8; 6] = [
    FRAME_ON_SHOW,
    MODE,
    DISPLAY_OPTION,
    AUDIO_SYNC,
    FADE_TIMES,
    FADE_CONTROL,
];

const BLINK_ON: u8 = 0x08;
const BLINK_UNIT_MS: u16 = 270;
/// Frames can be read only in shutdown, so each check rewrites this much: both in 36 s.
const REWRITTEN_BYTES: usize = 10;

pub(super) struct Is31fl3731 {
    board: Arc<Board>,
    page: ShadowRegister<u8>,
    functions: ShadowRam,
    /// The hidden one has the picture before last.
    frames: [ShadowRam; 2],
    checks: usize,
}

impl Is31fl3731 {
    pub(super) fn new(board: Arc<Board>) -> Self {
        Self {
            board,
            page: ShadowRegister(None),
            functions: ShadowRam::unknown(usize::from(RUN) + 1),
            frames: [
                ShadowRam::unknown(FRAME_BYTES),
                ShadowRam::unknown(FRAME_BYTES),
            ],
            checks: 0,
        }
    }

    /// Outputs with no LED stay disabled, or they would make others glow.
    fn paint(&self, picture: &LitPicture, own_blink: bool) -> [u8; FRAME_BYTES] {
        let mut frame = [0; FRAME_BYTES];
        for (output, pixel) in picture.leds(self.board.outputs()) {
            set_bit(&mut frame, output, true);
            set_bit(&mut frame[BLINK_BITS..], output, own_blink && pixel.blink);
            frame[DUTIES + output] = picture.duty(pixel.level());
        }
        frame
    }

    fn select(&mut self, port: &mut dyn I2cPort, page: u8) -> Result<(), BusError> {
        self.page.set(page, || port.write(&[SELECT_PAGE, page]))
    }

    fn function(&self, function: u8) -> Option<u8> {
        self.functions.get(function.into()).0
    }

    fn set(&mut self, port: &mut dyn I2cPort, function: u8, value: u8) -> Result<(), BusError> {
        if self.function(function) == Some(value) {
            return Ok(());
        }
        self.select(port, FUNCTION_PAGE)?;
        self.functions.write(port, function.into(), &[value])
    }

    /// One at a time, since the datasheet does not promise that a read advances.
    fn read(&mut self, port: &mut dyn I2cPort, function: u8) -> Result<u8, BusError> {
        self.select(port, FUNCTION_PAGE)?;
        let mut value = [0];
        port.write_read(&[function], &mut value)?;
        Ok(value[0])
    }

    /// Returns the frame that holds `wanted`.
    fn draw(&mut self, port: &mut dyn I2cPort, wanted: &[u8]) -> Result<u8, BusError> {
        let shown = match self.function(FRAME_ON_SHOW) {
            Some(shown) => shown,
            None if port.can_read() => self.read(port, FRAME_ON_SHOW)?,
            // At worst, one picture is drawn in the frame that is on show.
            None => 0,
        };
        let holds = |frame: &ShadowRam| frame.holds(wanted);
        if self.frames.get(usize::from(shown)).is_some_and(holds) {
            return Ok(shown);
        }
        let hidden = u8::from(shown == 0);
        if !holds(&self.frames[usize::from(hidden)]) {
            self.select(port, hidden)?;
            self.frames[usize::from(hidden)].update(port, wanted)?;
        }
        Ok(hidden)
    }

    /// Writes a slice of one frame as it should be already.
    fn rewrite(&mut self, port: &mut dyn I2cPort) -> Result<(), BusError> {
        let frame = self.checks % 2;
        let slice = self.frames[frame].slice(self.checks / 2, REWRITTEN_BYTES);
        for piece in pieces(slice, port.longest_transfer() - 1) {
            if let Some(bytes) = self.frames[frame].known(piece.clone()) {
                self.select(port, register(frame))?;
                self.frames[frame].write(port, piece.start, &bytes)?;
            }
        }
        Ok(())
    }

    fn read_back(&mut self, port: &mut dyn I2cPort) -> Result<Option<ChipFault>, BusError> {
        // A reset loses the page too.
        self.page.0 = None;
        for function in [RUN, READ_BACK[self.checks % READ_BACK.len()]] {
            let value = self.read(port, function)?;
            if self.functions.contradicts(function.into(), &[value]) {
                return Ok(Some(match (function, value) {
                    (RUN, 0) => ChipFault::Reset,
                    _ => ChipFault::Wrong("settings"),
                }));
            }
        }
        Ok(None)
    }
}

impl ChipDriver for Is31fl3731 {
    fn update(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        let settings = &target.settings;
        let Some(mut picture) = LitPicture::of(target) else {
            return self.set(port, RUN, 0);
        };
        if self.function(RUN) == Some(0) {
            // Shutdown is also the power-on state, so a reset may have gone unseen.
            self.forget();
        }
        let blink = blink_option(settings.rates.blink_ms()).filter(|_| settings.own_blink);
        picture.blink_lit |= blink.is_some();
        let frame = self.draw(port, &self.paint(&picture, blink.is_some()))?;

        for function in [MODE, AUDIO_SYNC, FADE_TIMES, FADE_CONTROL] {
            self.set(port, function, 0)?;
        }
        self.set(port, DISPLAY_OPTION, blink.unwrap_or(0))?;
        self.set(port, FRAME_ON_SHOW, frame)?;
        self.set(port, RUN, 1)
    }

    fn check(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        let fault = self.read_back(port)?;
        match fault {
            Some(_) => self.forget(),
            None => self.rewrite(port)?,
        }
        self.checks = self.checks.wrapping_add(1);
        Ok(CheckResult::fault(fault))
    }

    fn forget(&mut self) {
        *self = Self {
            checks: self.checks,
            ..Self::new(Arc::clone(&self.board))
        };
    }

    fn registers(&self) -> Vec<Register> {
        let shown = [
            (FRAME_ON_SHOW, "frame"),
            (DISPLAY_OPTION, "blink"),
            (RUN, "run"),
        ];
        let named = |(at, name): (u8, _)| self.functions.get(at.into()).named(at, name);
        shown.into_iter().filter_map(named).collect()
    }
}

/// None if the chip has no period near `blink_ms`.
fn blink_option(blink_ms: u16) -> Option<u8> {
    let units = u8::try_from(blink_ms.saturating_add(BLINK_UNIT_MS / 2) / BLINK_UNIT_MS).ok()?;
    (1..=7).contains(&units).then_some(BLINK_ON | units)
}
