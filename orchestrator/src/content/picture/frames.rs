//! A file's frames at the size that they are shown, and what was learnt of them on the way.

use super::decode;
use super::options::PictureOptions;
use super::resample::Resampler;
use super::samples::Samples;
use super::source::Rgba;
use crate::canvas::{Point, Size};
use crate::content::error::ContentError;
use crate::content::limit::{Limit, LimitUnit};
use crate::content::timeline::Nanos;
use crate::memory::Reservation;

const MEMORY: Limit = Limit {
    what: "the image, at the size it is shown,",
    max: 32 << 20,
    unit: LimitUnit::Bytes,
    remedy: "use fewer frames or a smaller zone",
};

/// One or more frames of one size, with nothing transparent left in them.
#[derive(Debug, Default)]
pub(super) struct Frames {
    pub size: Size,
    /// Red, green and blue. It is one allocation, which goes back to the system when it is freed.
    pub pixels: Vec<[u8; 3]>,
    /// The time at which each frame ends.
    pub ends: Vec<Nanos>,
    memory: Reservation,
}

/// What the frames were like at their full size.
#[derive(Default)]
pub(super) struct SourceTraits {
    /// Whether most are photographs or gradients.
    pub has_shading: bool,
    /// Those of the frame with the most detail, which stands for them all. Empty if each frame is
    /// of one colour.
    pub samples: Samples,
}

impl Frames {
    /// `paint` may change each pixel of the source, and is told which point it will be part of.
    pub(super) fn read(
        file: &[u8],
        options: &PictureOptions,
        animate_png: bool,
        paint: impl Fn(Point, Rgba) -> Rgba,
    ) -> Result<(Self, SourceTraits), ContentError> {
        let (mut frames, mut traits) = (Self::default(), SourceTraits::default());
        let (mut shaded_frames, mut most_detail) = (0, 0);
        decode::each_frame(file, options, animate_png, |source| {
            let resampler = Resampler::new(source.size(), options);
            frames.size = resampler.size();
            let bytes = frames.size.area().saturating_mul(size_of::<[u8; 3]>());
            MEMORY.check(bytes.saturating_mul(frames.ends.len() + 1))?;
            frames.memory.grow(bytes)?;
            frames.pixels.reserve_exact(frames.size.area());
            frames.pixels.extend(resampler.apply(source, &paint));
            let start = frames.ends.last().copied().unwrap_or(0);
            frames.ends.push(start + source.delay);

            let samples = Samples::of(source);
            shaded_frames += usize::from(samples.has_shading());
            let detail = samples.detail();
            if detail > most_detail {
                (most_detail, traits.samples) = (detail, samples);
            }
            Ok(())
        })?;
        traits.has_shading = 2 * shaded_frames > frames.ends.len();
        Ok((frames, traits))
    }
}
