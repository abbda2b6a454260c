//! The register map, and what it makes the strip show.

const CTRL: usize = 0x00;
const GLB_G: usize = 0x01;
const GLB_R: usize = 0x02;
const FIRST_LED: usize = 0x04;

/// CTRL. Its other bits are stored and ignored.
const RST: u8 = 0x01;
const GLB: u8 = 0x02;

/// Green, red and blue, as a WS2812 takes them.
type Colour = [u8; 3];

/// How many registers a board with so many LEDs has.
pub const fn register_count(leds: u8) -> usize {
    FIRST_LED + size_of::<Colour>() * leds as usize
}

/// What the strip is to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture<'a> {
    /// One colour on every LED.
    All(&'a Colour),
    /// A colour for each, the nearest first.
    Each(&'a [Colour]),
}

/// `COUNT` registers, which is a [`register_count`], and the pointer through which they are reached.
pub struct Registers<const COUNT: usize> {
    bytes: [u8; COUNT],
    pointer: u8,
}

impl<const COUNT: usize> Registers<COUNT> {
    /// All zero. RST leaves `GLB_R` at 0xFF instead, so a host can tell that the board restarted.
    pub const POWER_ON: Self = {
        assert!(
            register_count(1) <= COUNT && COUNT <= 256,
            "an 8-bit pointer reaches from 1 to 84 LEDs"
        );
        Self {
            bytes: [0; COUNT],
            pointer: 0,
        }
    };

    /// Acts on CTRL, as is due at the end of a write.
    pub fn latch(&mut self) -> Picture<'_> {
        if self.bytes[CTRL] & RST != 0 {
            self.bytes.fill(0);
            self.bytes[GLB_R] = 0xFF;
        }
        let (colours, _) = self.bytes[GLB_G..].as_chunks();
        if self.bytes[CTRL] & GLB == 0 {
            Picture::Each(&colours[1..])
        } else {
            Picture::All(&colours[0])
        }
    }

    pub(crate) fn has(register: u8) -> bool {
        usize::from(register) < COUNT
    }

    /// Any register beyond the last means CTRL.
    pub(crate) fn point_at(&mut self, register: u8) {
        self.pointer = if Self::has(register) { register } else { 0 };
    }

    pub(crate) fn read_next(&mut self) -> u8 {
        self.next().map_or(0, |register| *register)
    }

    pub(crate) fn write_next(&mut self, value: u8) {
        if let Some(register) = self.next() {
            *register = value;
        }
    }

    fn next(&mut self) -> Option<&mut u8> {
        let register = self.pointer;
        self.point_at(register.wrapping_add(1));
        self.bytes.get_mut(usize::from(register))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(bytes: &[u8]) -> Registers<10> {
        let mut registers = Registers::POWER_ON;
        for &byte in bytes {
            registers.write_next(byte);
        }
        registers
    }

    #[test]
    fn glb_chooses_between_the_global_colour_and_the_array() {
        let mut normal = written(&[0xFC, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
        assert_eq!(normal.latch(), Picture::Each(&[[4, 5, 6], [7, 8, 9]]));
        let mut global = written(&[0x02, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
        assert_eq!(global.latch(), Picture::All(&[1, 2, 3]));
    }

    #[test]
    fn rst_wins_over_glb_and_leaves_the_marker() {
        let mut registers = written(&[0x03, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
        assert_eq!(registers.latch(), Picture::Each(&[[0; 3]; 2]));
        assert_eq!(registers.bytes, [0, 0, 0xFF, 0, 0, 0, 0, 0, 0, 0]);
    }

    #[test]
    fn the_pointer_wraps_into_ctrl() {
        let mut registers = written(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0x02]);
        assert_eq!(registers.read_next(), 1);
        assert_eq!(registers.latch(), Picture::All(&[1, 2, 3]));
    }
}
