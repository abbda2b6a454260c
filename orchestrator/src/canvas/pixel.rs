//! One point of light.

/// An sRGB colour, and whether it blinks. Each board reduces this to what it can show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
// Aligned so that a pixel is moved and compared as one word.
#[repr(C, align(4))]
pub struct Pixel {
    /// Red.
    pub r: u8,
    /// Green.
    pub g: u8,
    /// Blue.
    pub b: u8,
    /// Dark for the second half of each blink period.
    pub blink: bool,
}

impl Pixel {
    /// Off on every board.
    pub const BLACK: Self = Self::grey(0);
    /// The dim state of an XMEGA board.
    pub const DIM: Self = Self::grey(0x80);
    /// Fully on, on every board.
    pub const WHITE: Self = Self::grey(0xFF);

    /// A steady colour.
    pub const fn rgb(r: u8, g: u8, b: u8) -> Self {
        Self {
            r,
            g,
            b,
            blink: false,
        }
    }

    /// A steady grey.
    pub const fn grey(level: u8) -> Self {
        Self::rgb(level, level, level)
    }

    /// The same colour, blinking.
    pub const fn blinking(self) -> Self {
        Self {
            blink: true,
            ..self
        }
    }

    /// Red, green, blue and blink, from the lowest byte up.
    #[inline]
    pub(crate) const fn word(self) -> u32 {
        u32::from_le_bytes([self.r, self.g, self.b, self.blink as u8])
    }

    /// Its strength on a one-colour board: the strongest channel, since by luminance blue text
    /// would all but vanish.
    #[inline]
    pub fn level(self) -> u8 {
        self.r.max(self.g).max(self.b)
    }
}
