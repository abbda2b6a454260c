//! What a scene asks of its picture.

use crate::canvas::{Pixel, Size};
use crate::content::spec::{Align, ElementSpec, Fit, Scroll, Threshold, VerticalAlign};

/// Where and how a picture is to be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::content) struct PictureOptions {
    pub room: Size,
    pub fit: Fit,
    pub scroll: Scroll,
    pub align: Align,
    pub valign: VerticalAlign,
    /// Whether it stays at the left, beside text.
    pub is_icon: bool,
    pub background: Pixel,
    pub blink: bool,
    pub dither: Option<bool>,
    pub invert: bool,
    pub threshold: Option<Threshold>,
}

impl PictureOptions {
    pub(in crate::content) fn new(spec: &ElementSpec, zone: Size, is_icon: bool) -> Self {
        Self {
            room: if is_icon {
                Size::new(zone.width.div_ceil(2), zone.height)
            } else {
                zone
            },
            fit: spec.fit.unwrap_or_default(),
            scroll: spec.scroll.filter(|_| !is_icon).unwrap_or(Scroll::None),
            align: spec.align.unwrap_or_default(),
            valign: spec.valign.unwrap_or_default(),
            is_icon,
            background: spec.background.map_or(Pixel::BLACK, |color| color.0),
            blink: spec.blink,
            dither: spec.dither,
            invert: spec.invert,
            threshold: spec.threshold,
        }
    }

    /// Where the top left of a `picture` rests in a `zone`.
    pub(in crate::content) fn position(&self, picture: Size, zone: Size) -> (i32, i32) {
        let spare = |room: u16, taken: u16| i32::from(room) - i32::from(taken);
        let left = self.align.offset(spare(zone.width, picture.width));
        let top = self.valign.offset(spare(zone.height, picture.height));
        (if self.is_icon { 0 } else { left }, top)
    }
}
