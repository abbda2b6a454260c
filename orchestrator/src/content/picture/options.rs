//! What a scene asks of its picture.

use crate::canvas::{Pixel, Size};
use crate::content::spec::{Align, Fit, Scroll, VerticalAlign};

/// Where and how a picture is to be shown.
#[derive(Clone, Copy, Debug)]
pub(in crate::content) struct PictureOptions {
    pub room: Size,
    pub fit: Fit,
    pub scroll: Scroll,
    pub align: Align,
    pub valign: VerticalAlign,
    pub background: Pixel,
    pub dither: Option<bool>,
}
