//! An ATtiny85 running `neopixel_i2c`, which refreshes its whole strip after every write.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::lit_picture::LitPicture;
use super::shadow::{ShadowRam, pieces, register};
use super::wire::neopixel_refresh_time;
use super::{Board, CheckResult, ChipDriver, ChipFault, I2cPort, Target};
use crate::bus::BusError;
use crate::status::Register;

/// The control register and the global colour. Three registers for each LED follow.
const HEADER_BYTES: usize = 4;
const CONTROL: u8 = 0x00;
const RESET: u8 = 0x01;
const GLOBAL: u8 = 0x02;

/// The header while the firmware plays its power-on animation. The host never writes this.
const AT_POWER_ON: [u8; HEADER_BYTES] = [0; HEADER_BYTES];
/// The header after a reset by the host, which is kept while LEDs are set one by one.
const AFTER_RESET: [u8; HEADER_BYTES] = [0x00, 0x00, 0xFF, 0x00];

/// The firmware counts a write's bytes in eight bits, and never shows one of 255 data bytes.
const SAFE_BYTES: usize = 253;
/// Each check reads back this much: the longest strip in 32 s.
const READ_BACK_BYTES: usize = 8;
/// The LEDs themselves cannot be read, so they are refreshed at every so many checks.
const CHECKS_PER_REFRESH: usize = 4;

pub(super) struct Neopixel {
    board: Arc<Board>,
    registers: ShadowRam,
    /// The power-on animation is known to be over.
    is_started: bool,
    /// A check has found a reboot, and a frame may have been sent since.
    has_rebooted: bool,
    checks: usize,
}

impl Neopixel {
    pub(super) fn new(board: Arc<Board>) -> Self {
        Self {
            registers: ShadowRam::unknown(HEADER_BYTES + 3 * board.outputs_spanned()),
            board,
            is_started: false,
            has_rebooted: false,
            checks: 0,
        }
    }

    /// During its animation the firmware looks for a write only once a millisecond, and misses it
    /// if other traffic has followed.
    fn write_and_wait(&self, port: &mut dyn I2cPort, bytes: &[u8]) -> Result<(), BusError> {
        let written = port.write(bytes);
        port.rest(
            Duration::from_millis(2) + 2 * neopixel_refresh_time(self.board.outputs_spanned()),
        );
        written
    }

    /// Resets a board that has just been powered. Any other may be showing the right picture.
    fn start(&mut self, port: &mut dyn I2cPort) -> Result<(), BusError> {
        let header = port.can_read().then(|| read_header(port)).transpose()?;
        let has_rebooted = std::mem::take(&mut self.has_rebooted) && header == Some(AT_POWER_ON);
        if has_rebooted || header.is_none() {
            // Any write ends the animation, and a reset would blank that frame for a moment.
            self.write_and_wait(port, &[CONTROL])?;
        } else if header.is_some_and(|header| header == AT_POWER_ON || header[0] & RESET != 0) {
            self.write_and_wait(port, &[CONTROL, RESET])?;
            if read_header(port)? != AFTER_RESET {
                return Err(BusError::Disturbed);
            }
        }
        self.is_started = true;
        Ok(())
    }

    fn paint(&self, target: &Target) -> Vec<u8> {
        let mut registers = vec![0; HEADER_BYTES + 3 * self.board.outputs_spanned()];
        registers[..HEADER_BYTES].copy_from_slice(&AFTER_RESET);
        if let Some(picture) = LitPicture::of(target) {
            for (led, pixel) in picture.leds(self.board.outputs()) {
                let colour = [pixel.g, pixel.r, pixel.b].map(|level| picture.duty(level));
                registers[HEADER_BYTES + 3 * led..][..3].copy_from_slice(&colour);
            }
        }
        registers
    }

    /// One stretch from the first change to the last, so that the frame is shown whole.
    fn change(&self, wanted: &[u8]) -> Option<Range<usize>> {
        let mut spans = self.registers.changes(wanted, 0..wanted.len(), usize::MAX);
        spans.pop()
    }

    /// The header that shows `wanted` as the global colour, if that is possible and shorter.
    fn as_global(&self, wanted: &[u8]) -> Option<[u8; HEADER_BYTES]> {
        let (colours, _) = wanted[HEADER_BYTES..].as_chunks::<3>();
        let &[g, r, b] = colours.first()?;
        let is_plain = colours.iter().all(|&colour| colour == [g, r, b]);
        let is_global = self.registers.get(0).0 == Some(GLOBAL);
        let is_shorter = is_global
            || self
                .change(wanted)
                .is_some_and(|span| span.len() > HEADER_BYTES);
        (is_plain && is_shorter).then_some([GLOBAL, g, r, b])
    }

    fn send(&mut self, port: &mut dyn I2cPort, wanted: &[u8]) -> Result<(), BusError> {
        let span = match self.change(wanted) {
            None => return Ok(()),
            Some(span) if span.len() > SAFE_BYTES => 0..wanted.len(),
            Some(span) => span,
        };
        let longest = match port.longest_transfer() - 1 {
            enough if enough >= span.len() => enough,
            less => less.min(SAFE_BYTES),
        };
        // Backwards, so that the global colour ends only once the LEDs' own are there.
        for piece in pieces(span, longest).rev() {
            let written = self.registers.write(port, piece.start, &wanted[piece]);
            port.rest(neopixel_refresh_time(self.board.outputs_spanned()));
            written?;
        }
        Ok(())
    }

    fn read_back(&self, port: &mut dyn I2cPort) -> Result<Option<ChipFault>, BusError> {
        let header = read_header(port)?;
        if header == AT_POWER_ON {
            return Ok(Some(ChipFault::Reset));
        }
        if self.registers.contradicts(0, &header) {
            return Ok(Some(ChipFault::Wrong("settings")));
        }
        let slice = self.registers.slice(self.checks, READ_BACK_BYTES);
        let mut bytes = vec![0; slice.len()];
        port.write_read(&[register(slice.start)], &mut bytes)?;
        let is_wrong = self.registers.contradicts(slice.start, &bytes);
        Ok(is_wrong.then_some(ChipFault::Wrong("picture")))
    }
}

impl ChipDriver for Neopixel {
    fn update(&mut self, port: &mut dyn I2cPort, target: &Target) -> Result<(), BusError> {
        if !self.is_started {
            self.start(port)?;
        }
        let wanted = self.paint(target);
        let global = self.as_global(&wanted);
        if global.is_some() {
            // Writing the header hides the evidence of a reboot, which would have changed these.
            self.registers.forget(HEADER_BYTES..wanted.len());
        }
        self.send(port, global.as_ref().map_or(&wanted, |header| header))
    }

    fn check(&mut self, port: &mut dyn I2cPort) -> Result<CheckResult, BusError> {
        let fault = self.read_back(port)?;
        self.checks = self.checks.wrapping_add(1);
        if fault.is_some() {
            self.forget();
            self.has_rebooted = fault == Some(ChipFault::Reset);
        } else if self.checks.is_multiple_of(CHECKS_PER_REFRESH) {
            self.write_and_wait(port, &[CONTROL])?;
        }
        Ok(CheckResult::fault(fault))
    }

    fn forget(&mut self) {
        self.registers.forget_all();
        self.is_started = false;
    }

    fn registers(&self) -> Vec<Register> {
        let control = self.registers.get(0).named(CONTROL, "control");
        control.into_iter().collect()
    }
}

fn read_header(port: &mut dyn I2cPort) -> Result<[u8; HEADER_BYTES], BusError> {
    let mut header = [0; HEADER_BYTES];
    port.write_read(&[CONTROL], &mut header)?;
    Ok(header)
}
