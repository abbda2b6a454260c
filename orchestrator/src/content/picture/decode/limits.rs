//! What a picture file may cost. A decoder asks here before it allocates.

use std::fmt::Display;

use crate::content::error::ContentError;
use crate::content::limit::{Limit, LimitUnit};
use crate::content::picture::source::StoredShape;
use crate::content::spec::PictureData;
use crate::memory::Reservation;

pub(super) const FILE: Limit = Limit {
    what: "the image file",
    max: PictureData::MAX_BYTES,
    unit: LimitUnit::Bytes,
    remedy: "scale it down",
};

/// Cameras that are sold as having 50 megapixels have up to 52.
pub(super) const STILL_PIXELS: Limit = Limit {
    what: "the image",
    max: 64,
    unit: LimitUnit::Other("megapixels"),
    remedy: "scale it down",
};

pub(super) const FRAME_PIXELS: Limit = Limit {
    what: "the animation",
    max: 4,
    unit: LimitUnit::Other("megapixels a frame"),
    remedy: "scale it down",
};

pub(super) const FRAME_COUNT: Limit = Limit {
    what: "the animation",
    max: 2000,
    unit: LimitUnit::Other("frames"),
    remedy: "shorten it",
};

/// Every frame costs the whole picture's work, however little of the file it takes.
pub(super) const ANIMATION_PIXELS: Limit = Limit {
    what: "the animation",
    max: 200,
    unit: LimitUnit::Other("megapixels over all its frames"),
    remedy: "shorten it or scale it down",
};

pub(super) const DECODER: Limit = Limit {
    what: "the memory needed to decode the image",
    max: 96 << 20,
    unit: LimitUnit::Bytes,
    remedy: "scale it down, or save it as a PNG, which is read a row at a time",
};

pub(super) fn check_area(shape: StoredShape, limit: &Limit) -> Result<(), ContentError> {
    if shape.area() == 0 {
        return Err(bad_picture("it has no pixels"));
    }
    limit.check(shape.area().div_ceil(1_000_000))
}

/// Takes a decoder's buffers from the budget.
pub(super) fn reserve(bytes: usize) -> Result<Reservation, ContentError> {
    DECODER.check(bytes)?;
    Ok(Reservation::new(bytes)?)
}

pub(super) fn bad_picture(reason: impl Display) -> ContentError {
    let reason = reason.to_string().replace(char::is_control, " ");
    ContentError::BadPicture(reason.trim().to_owned())
}
