//! The two frame buffers, and the 96-byte delay line that makes a chain work.

/// Eight pixels of 12 bits.
pub(crate) const ROW_BYTES: u8 = 12;
pub(crate) const ROWS: u8 = 8;
const FRAME_BYTES: u8 = ROWS * ROW_BYTES;

/// The bit of an index that chooses the buffer. With both in 256 bytes, any `u8` is in bounds, and
/// the bus's handler needs neither a check nor 16-bit arithmetic.
const BUFFER: u8 = 0x80;

pub(crate) type Row = [u8; ROW_BYTES as usize];

/// The frame on show, and the last 96 bytes to arrive.
pub struct Frames {
    bytes: [u8; 256],
    /// Where the next byte goes, in the buffer that is not on show.
    write: u8,
    /// Where the next byte for the chain comes from: the frame on show, until 96 bytes have
    /// arrived; from then on the byte about to be overwritten.
    read: u8,
}

/// Lends the [`Frames`] to the main loop for a moment, during which the bus must wait.
pub trait FrameAccess {
    /// Calls `action` with them.
    fn with<T>(&mut self, action: impl FnOnce(&Frames) -> T) -> T;
}

#[expect(
    clippy::inline_always,
    reason = "a handler that calls saves 15 registers"
)]
impl Frames {
    /// As if a black frame had just arrived.
    pub const POWER_ON: Self = Self {
        bytes: [0; 256],
        write: 0,
        read: 0,
    };

    /// The byte to send to the next board while the next one arrives.
    #[inline(always)]
    pub fn outgoing(&self) -> u8 {
        self.bytes[usize::from(self.read)]
    }

    /// A byte has arrived.
    #[inline(always)]
    pub fn handle_byte(&mut self, byte: u8) {
        self.bytes[usize::from(self.write)] = byte;
        self.write = self.write.wrapping_add(1);
        self.read = self.read.wrapping_add(1);
        if self.write & !BUFFER == FRAME_BYTES {
            self.write &= BUFFER;
            self.read = self.write;
        }
    }

    /// The select has risen. What arrived is shown if it was one or more whole frames.
    #[inline(always)]
    pub fn handle_deselect(&mut self) {
        let back = self.write & BUFFER;
        let is_whole = self.read == back;
        self.write = if is_whole { back ^ BUFFER } else { back };
        self.read = self.front();
    }

    fn front(&self) -> u8 {
        !self.write & BUFFER
    }
}

/// Copies a row of the frame on show. It borrows a byte at a time, to keep the bus waiting least.
pub(crate) fn read_row(frames: &mut impl FrameAccess, row: u8) -> Row {
    let mut bytes = Row::default();
    loop {
        let front = frames.with(Frames::front);
        let mut index = front + row % ROWS * ROW_BYTES;
        for byte in &mut bytes {
            *byte = frames.with(|frames| frames.bytes[usize::from(index)]);
            index = index.wrapping_add(1);
        }
        // After a swap, the bus may have been writing to what was copied.
        if frames.with(Frames::front) == front {
            return bytes;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Calls the closure before each borrow, as an interrupt might come.
    struct Interrupted<F>(Frames, F);

    impl<F: FnMut(&mut Frames)> FrameAccess for Interrupted<F> {
        fn with<T>(&mut self, action: impl FnOnce(&Frames) -> T) -> T {
            self.1(&mut self.0);
            action(&self.0)
        }
    }

    fn send(frames: &mut Frames, bytes: impl IntoIterator<Item = u8>) {
        bytes.into_iter().for_each(|byte| frames.handle_byte(byte));
        frames.handle_deselect();
    }

    #[test]
    fn only_whole_frames_show_and_of_those_the_last() {
        for length in 0..=250 {
            let mut frames = Frames::POWER_ON;
            send(&mut frames, [0xEE; 96]);
            send(&mut frames, 0..length);
            let row = read_row(&mut Interrupted(frames, |_: &mut _| {}), 7);
            let expected = match length {
                96 => (84, 95),
                192 => (180, 191),
                _ => (0xEE, 0xEE),
            };
            assert_eq!((row[0], row[11]), expected, "{length} bytes");
        }
    }

    #[test]
    fn the_chain_gets_the_frame_on_show_and_then_each_byte_96_late() {
        let mut frames = Frames::POWER_ON;
        send(&mut frames, 100..196);
        for (byte, expected) in (0..=255).zip((100..196).chain(0..160)) {
            assert_eq!(frames.outgoing(), expected);
            frames.handle_byte(byte);
        }
    }

    #[test]
    fn a_row_never_mixes_two_frames() {
        for moment in 0..14 {
            let (mut frames, mut borrows) = (Frames::POWER_ON, 0);
            send(&mut frames, [1; 96]);
            let swap_and_overwrite = |frames: &mut Frames| {
                if borrows == moment {
                    send(frames, [2; 96]);
                    send(frames, [3; 50]);
                }
                borrows += 1;
            };
            let row = read_row(&mut Interrupted(frames, swap_and_overwrite), 0);
            assert_eq!(row, [2; 12]);
        }
    }
}
