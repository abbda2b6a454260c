//! Pictures and animations, kept only at the size they are shown.

mod decode;
mod dither;
mod options;
mod resample;

use std::sync::Arc;

pub(super) use self::options::PictureOptions;
use self::resample::Resampler;
use super::error::ContentError;
use super::limit::{Limit, LimitUnit};
use super::timeline::Nanos;
use crate::canvas::{Canvas, Depth, Pixel, Point, Size};

const FRAMES: Limit = Limit {
    what: "the image, at the size it is shown,",
    max: 32 << 20,
    unit: LimitUnit::Bytes,
    remedy: "use fewer frames or a smaller zone",
};

/// One or more frames of one size, with nothing transparent left in them.
#[derive(Clone, Debug)]
pub(super) struct Picture {
    /// Each with the time at which it ends. Never empty.
    frames: Vec<(Canvas, Nanos)>,
    wants_dither: bool,
}

impl Picture {
    pub(super) fn decode(file: &[u8], options: &PictureOptions) -> Result<Self, ContentError> {
        let mut frames = Vec::new();
        let (mut end, mut shaded_frames) = (0, 0);
        decode::each_frame(file, |source| {
            let resampler = Resampler::new(source.size(), options);
            let frame_bytes = resampler.size().area().saturating_mul(size_of::<Pixel>());
            FRAMES.check(frame_bytes.saturating_mul(frames.len() + 1))?;
            shaded_frames += usize::from(options.dither.is_none() && dither::has_shading(&source));
            end += source.delay;
            frames.push((resampler.apply(&source), end));
            Ok(())
        })?;
        if frames.is_empty() {
            return Err(decode::bad_picture("it has no frames"));
        }
        Ok(Self {
            wants_dither: options.dither.unwrap_or(2 * shaded_frames > frames.len()),
            frames,
        })
    }

    pub(super) fn size(&self) -> Size {
        self.frames[0].0.size()
    }

    pub(super) fn bytes(&self) -> usize {
        self.frames.len() * self.size().area() * size_of::<Pixel>()
    }

    /// The time of one run through an animation.
    pub(super) fn cycle(&self) -> Option<Nanos> {
        self.frames[1..].last().map(|&(_, end)| end)
    }

    pub(super) fn frame(&self, elapsed: Nanos) -> &Canvas {
        let time = self.cycle().map_or(-1, |cycle| elapsed.rem_euclid(cycle));
        &self.frames[self.frames.partition_point(|&(_, end)| end <= time)].0
    }

    /// The picture as it goes to the boards under it. It is shared if that changes nothing.
    pub(super) fn for_boards(
        self: &Arc<Self>,
        blink: bool,
        depth_under: impl Fn(Point) -> Depth,
    ) -> Arc<Self> {
        if !blink && !self.wants_dither {
            return self.clone();
        }
        let mut picture = Self::clone(self);
        for (frame, _) in &mut picture.frames {
            for (point, pixel) in self.size().points().zip(frame.pixels_mut()) {
                if self.wants_dither {
                    *pixel = dither::dither(*pixel, depth_under(point), point);
                }
                pixel.blink = blink && pixel.level() > 0;
            }
        }
        Arc::new(picture)
    }
}
