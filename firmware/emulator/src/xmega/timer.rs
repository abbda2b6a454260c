//! A 16-bit timer of type 4 or 5 in normal mode, whose count is worked out only when it is needed.

use super::conditions::Conditions;
use super::pmic::InterruptRequest;
use super::register::{AccessError, TempRegister, check_modelled};

const CTRLA: u16 = 0x00;
const CTRLB: u16 = 0x01;
const INTCTRLA: u16 = 0x06;
const INTCTRLB: u16 = 0x07;
const CTRLGSET: u16 = 0x09;
pub(super) const INTFLAGS: u16 = 0x0C;
const TEMP: u16 = 0x0F;
const CNT: u16 = 0x20;
const PER: u16 = 0x26;
const PERBUF: u16 = 0x36;

const OVFIF: u8 = 0x01;
const CCAIF: u8 = 0x10;
const RESTART: u8 = 0x08;
/// For each clock selection from 1 up, the division as a power of two.
const PRESCALER_SHIFTS: [u8; 7] = [0, 1, 2, 3, 6, 8, 10];

pub(super) struct Timer {
    overflow_vector: u8,
    channels: usize,
    selection: u8,
    /// Whether power reduction or sleep has taken its clock away.
    pub(super) gated: bool,
    pub(super) conditions: Conditions,
    overflow_level: u8,
    compare_levels: u8,
    flags: u8,
    temp: TempRegister,
    count: u16,
    /// The cycle that `count` and `flags` are true for.
    counted_to: u64,
    /// PER, then CCA to CCD.
    limits: [u16; 5],
    /// What each becomes at the next overflow.
    buffers: [Option<u16>; 5],
}

impl Timer {
    pub(super) fn new(overflow_vector: u8, channels: usize) -> Self {
        Self {
            overflow_vector,
            channels,
            selection: 0,
            gated: false,
            conditions: Conditions::default(),
            overflow_level: 0,
            compare_levels: 0,
            flags: 0,
            temp: TempRegister::default(),
            count: 0,
            counted_to: 0,
            limits: [0xFFFF, 0, 0, 0, 0],
            buffers: [None; 5],
        }
    }

    /// Call it before anything else at this cycle.
    pub(super) fn advance(&mut self, cycle: u64) {
        let from = std::mem::replace(&mut self.counted_to, cycle);
        let Some(shift) = self.shift() else { return };
        // The prescaler runs freely, so the first tick after a start can come early.
        let mut ticks = (cycle >> shift) - (from >> shift);
        while ticks > 0 {
            let to_wrap = self.ticks_to_wrap();
            let step = ticks.min(to_wrap);
            for channel in 0..self.channels {
                if self.ticks_to_match(channel).is_some_and(|due| due <= step) {
                    self.flags |= CCAIF << channel;
                }
            }
            ticks -= step;
            match u16::try_from(u64::from(self.count) + step) {
                Ok(count) if step < to_wrap => self.count = count,
                _ => self.wrap(),
            }
        }
    }

    /// The next cycle at which it may raise an interrupt.
    pub(super) fn next_event(&self) -> Option<u64> {
        let mut armed = self.sources().filter(|(_, request)| request.level != 0);
        armed.find(|(flag, _)| self.flags & flag == 0)?;
        self.next_flag()
    }

    /// The next cycle at which it may set a flag.
    pub(super) fn next_flag(&self) -> Option<u64> {
        let shift = self.shift()?;
        let matches = (0..self.channels).filter_map(|channel| self.ticks_to_match(channel));
        let ticks = matches.fold(self.ticks_to_wrap(), u64::min);
        Some(((self.counted_to >> shift) + ticks) << shift)
    }

    /// Entering a handler clears no flag. The evidence on that is mixed, and this is the stricter.
    pub(super) fn requests(&self) -> impl Iterator<Item = InterruptRequest> {
        let raised = self.sources().filter(|(flag, _)| self.flags & flag != 0);
        raised.map(|(_, request)| request)
    }

    pub(super) fn read(&mut self, offset: u16) -> Result<u8, AccessError> {
        Ok(match offset {
            CTRLA => self.selection,
            INTCTRLA => self.overflow_level,
            INTCTRLB => self.compare_levels,
            INTFLAGS => self.flags,
            TEMP => self.temp.0,
            _ if offset & !1 == CNT => self.temp.read(offset, self.count),
            _ => {
                let index = self.limit_at(offset, PER).ok_or(AccessError::Unmodelled)?;
                self.temp.read(offset, self.limits[index])
            }
        })
    }

    pub(super) fn write(&mut self, offset: u16, value: u8) -> Result<(), AccessError> {
        match offset {
            CTRLA => self.selection = check_modelled(value, 0x07)?,
            CTRLB => _ = check_modelled(value, 0)?,
            INTCTRLA => self.overflow_level = check_modelled(value, 0x03)?,
            INTCTRLB => {
                self.compare_levels = check_modelled(value, 0xFF >> (8 - 2 * self.channels))?;
            }
            CTRLGSET if value == RESTART => self.count = 0,
            INTFLAGS => self.flags &= !value,
            TEMP => self.temp.0 = value,
            _ => {
                let word = self.temp.write(offset, value);
                if offset & !1 == CNT {
                    self.count = word.unwrap_or(self.count);
                } else if let Some(index) = self.limit_at(offset, PER) {
                    self.limits[index] = word.unwrap_or(self.limits[index]);
                } else {
                    let index = self
                        .limit_at(offset, PERBUF)
                        .ok_or(AccessError::Unmodelled)?;
                    let loads = match index {
                        0 => self.conditions.period_buffer_loads,
                        _ => self.conditions.compare_buffers_load,
                    };
                    if loads {
                        self.buffers[index] = word.or(self.buffers[index]);
                    }
                }
            }
        }
        Ok(())
    }

    fn limit_at(&self, offset: u16, first: u16) -> Option<usize> {
        let index = usize::from(offset.checked_sub(first)? / 2);
        (index <= self.channels).then_some(index)
    }

    fn shift(&self) -> Option<u8> {
        let index = self.selection.checked_sub(1).filter(|_| !self.gated)?;
        Some(PRESCALER_SHIFTS[usize::from(index)])
    }

    /// Each flag and its interrupt. The vector after the overflow's is for errors.
    fn sources(&self) -> impl Iterator<Item = (u8, InterruptRequest)> {
        let source = |flag, offset, level| {
            let vector = self.overflow_vector + offset;
            (flag, InterruptRequest { vector, level })
        };
        let compares = (0..4)
            .take(self.channels)
            .map(move |n| source(CCAIF << n, 2 + n, self.compare_levels >> (2 * n) & 0x03));
        std::iter::once(source(OVFIF, 0, self.overflow_level)).chain(compares)
    }

    /// A count that has been left above PER runs on through 0xFFFF.
    fn ticks_to_wrap(&self) -> u64 {
        let top = self.limits[0].checked_sub(self.count);
        u64::from(top.unwrap_or(u16::MAX - self.count)) + 1
    }

    /// A flag rises on the tick after its match.
    fn ticks_to_match(&self, channel: usize) -> Option<u64> {
        let ahead = self.limits[1 + channel].checked_sub(self.count)?;
        (self.conditions.flags_compare_match).then_some(u64::from(ahead) + 1)
    }

    fn wrap(&mut self) {
        if self.count <= self.limits[0] {
            self.flags |= OVFIF;
            for (limit, buffer) in self.limits.iter_mut().zip(&mut self.buffers) {
                *limit = buffer.take().unwrap_or(*limit);
            }
        }
        self.count = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Dividing by 64, with PER at 99.
    fn timer() -> Timer {
        let mut timer = Timer::new(12, 4);
        for (offset, value) in [(0x26, 99), (0x27, 0), (0x06, 1), (0x00, 5)] {
            timer.write(offset, value).unwrap();
        }
        timer
    }

    fn overflows_at(timer: &mut Timer, cycle: u64) {
        timer.advance(cycle - 1);
        assert_eq!(timer.requests().find(|r| r.level != 0), None);
        assert_eq!(timer.next_event(), Some(cycle));
        timer.advance(cycle);
        assert_eq!(timer.requests().next().unwrap().vector, 12);
        timer.write(0x0C, 0x01).unwrap();
    }

    #[test]
    fn a_buffered_period_waits_for_the_overflow() {
        let mut timer = timer();
        timer.write(0x36, 9).unwrap();
        timer.write(0x37, 0).unwrap();
        overflows_at(&mut timer, 100 * 64);
        overflows_at(&mut timer, 110 * 64);
    }

    #[test]
    fn a_period_lowered_below_the_count_is_missed() {
        let mut timer = timer();
        timer.advance(50 * 64);
        timer.write(0x26, 9).unwrap();
        timer.write(0x27, 0).unwrap();
        overflows_at(&mut timer, (65_536 + 10) * 64);
    }

    #[test]
    fn sixteen_bit_registers_share_one_temporary_byte() {
        let mut timer = timer();
        timer.write(0x28, 0x34).unwrap();
        timer.read(0x26).unwrap();
        timer.write(0x29, 0x12).unwrap();
        assert_eq!((timer.read(0x28), timer.read(0x29)), (Ok(0), Ok(0x12)));
    }
}
