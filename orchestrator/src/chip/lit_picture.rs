//! Resolves a target into plain pixels, for chips that cannot keep a line lit or follow the blink.

use std::borrow::Cow;
use std::sync::LazyLock;

use super::{Power, Target};
use crate::canvas::{Canvas, Depth, Pixel};
use crate::command::KeptLine;
use crate::units::Brightness;

/// The duty, out of 255, that looks like each level of the canvas.
static GAMMA: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| 255.0 * (level as f32 / 255.0).powf(2.2)));

/// The picture and brightness of a board that is not dark.
pub(super) struct LitPicture<'a> {
    picture: Cow<'a, Canvas>,
    /// Whether blinking pixels are drawn. They are for a chip that blinks them itself.
    pub blink_lit: bool,
    /// Never zero.
    pub brightness: Brightness,
}

impl<'a> LitPicture<'a> {
    /// None if the board is to be dark.
    pub(super) fn of(target: &'a Target) -> Option<Self> {
        let settings = &target.settings;
        let picture = match settings.power {
            _ if settings.brightness == Brightness::DARK => return None,
            Power::Awake if settings.scan => Cow::Borrowed(&target.picture),
            Power::Asleep(Some(line)) => Cow::Owned(kept_line_picture(line, &target.picture)?),
            Power::Awake | Power::Asleep(None) => return None,
        };
        Some(Self {
            picture,
            blink_lit: target.blink_lit,
            brightness: settings.brightness,
        })
    }

    /// One row of pixels.
    pub(super) fn row(&self, y: u16) -> impl Iterator<Item = Pixel> {
        self.picture.row(y).iter().map(|&pixel| self.blinked(pixel))
    }

    /// The output and the pixel of each LED that is fitted.
    pub(super) fn leds(&self, outputs: &[Option<u8>]) -> impl Iterator<Item = (usize, Pixel)> {
        let pairs = outputs.iter().zip(self.picture.pixels());
        pairs.filter_map(|(&output, &pixel)| Some((usize::from(output?), self.blinked(pixel))))
    }

    /// Whether something is lit, and all of it blinks.
    pub(super) fn blinks_as_a_whole(&self) -> bool {
        let pixels = self.picture.pixels().iter();
        let mut lit = pixels.filter(|&&pixel| is_lit(pixel)).peekable();
        lit.peek().is_some() && lit.all(|pixel| pixel.blink)
    }

    /// The duty of a linear 8-bit output. Whatever is lit on the canvas stays lit.
    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "from 0 to 255"
    )]
    pub(super) fn duty(&self, level: u8) -> u8 {
        let duty = GAMMA[usize::from(level)] * f32::from(self.brightness.percent()) / 100.0;
        (duty.round() as u8).max(level.min(1))
    }

    fn blinked(&self, pixel: Pixel) -> Pixel {
        if pixel.blink && !self.blink_lit {
            Pixel::BLACK
        } else {
            pixel
        }
    }
}

/// Whether an LED that is only on or off shows `pixel`.
pub(super) fn is_lit(pixel: Pixel) -> bool {
    pixel.level() >= Depth::LIT_FROM
}

/// Sets bit `n % 8` of byte `n / 8` if `on`.
pub(super) fn set_bit(bytes: &mut [u8], n: usize, on: bool) {
    bytes[n / 8] |= u8::from(on) << (n % 8);
}

/// None if the board has no such line.
fn kept_line_picture(line: KeptLine, picture: &Canvas) -> Option<Canvas> {
    let mut kept = Canvas::new(picture.size());
    let on_line = picture.size().points().filter(|point| match line {
        KeptLine::Row(row) => point.y == u16::from(row),
        KeptLine::Column(column) => point.x == u16::from(column),
    });
    on_line.for_each(|point| kept.set(point, Pixel::WHITE));
    kept.pixels().contains(&Pixel::WHITE).then_some(kept)
}
