//! Picture files, opened within limits.

use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};

use image::codecs::gif::GifDecoder;
use image::metadata::Orientation;
use image::{
    AnimationDecoder, DynamicImage, GenericImageView, ImageDecoder, ImageError, ImageFormat,
    ImageReader, Limits,
};

use crate::content::error::ContentError;
use crate::content::limit::{Limit, LimitUnit};
use crate::content::spec::PictureData;
use crate::content::timeline::{MILLISECOND, Nanos, nanos};

const FILE: Limit = Limit {
    what: "the image file",
    max: PictureData::MAX_BYTES,
    unit: LimitUnit::Bytes,
    remedy: "scale it down",
};

const PIXELS: Limit = Limit {
    what: "the image",
    max: 25,
    unit: LimitUnit::Other("megapixels"),
    remedy: "scale it down",
};

const DECODED: Limit = Limit {
    what: "the decoded image",
    max: 96 << 20,
    unit: LimitUnit::Bytes,
    remedy: "scale it down",
};

const GIF_PIXELS: Limit = Limit {
    what: "the GIF",
    max: 4,
    unit: LimitUnit::Other("megapixels a frame"),
    remedy: "scale it down",
};

const GIF_FRAMES: Limit = Limit {
    what: "the GIF",
    max: 2000,
    unit: LimitUnit::Other("frames"),
    remedy: "shorten it",
};

/// Every frame costs the whole picture's work, however little of the file it takes.
const GIF_WORK: Limit = Limit {
    what: "the GIF",
    max: 200,
    unit: LimitUnit::Other("megapixels over all its frames"),
    remedy: "shorten it or scale it down",
};

/// One whole frame, the right way up.
pub(super) struct DecodedFrame {
    image: DynamicImage,
    orientation: Orientation,
    /// How long it shows, in an animation.
    pub delay: Nanos,
}

impl DecodedFrame {
    pub(super) fn size(&self) -> (u32, u32) {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        let (width, height) = self.image.dimensions();
        match self.orientation {
            Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH => (height, width),
            _ => (width, height),
        }
    }

    /// Red, green, blue and alpha. Turning the coordinates spares a second copy of a photograph.
    pub(super) fn get(&self, x: u32, y: u32) -> [u8; 4] {
        let (width, height) = self.size();
        let (from_right, from_bottom) = (width - 1 - x, height - 1 - y);
        let (x, y) = match self.orientation {
            Orientation::NoTransforms => (x, y),
            Orientation::FlipHorizontal => (from_right, y),
            Orientation::FlipVertical => (x, from_bottom),
            Orientation::Rotate180 => (from_right, from_bottom),
            Orientation::Rotate90 => (y, from_right),
            Orientation::Rotate270 => (from_bottom, x),
            Orientation::Rotate90FlipH => (y, x),
            Orientation::Rotate270FlipH => (from_bottom, from_right),
        };
        self.image.get_pixel(x, y).0
    }
}

/// Hands `take` each frame in turn, so that only one is ever held at full size.
pub(super) fn each_frame(
    file: &[u8],
    mut take: impl FnMut(DecodedFrame) -> Result<(), ContentError>,
) -> Result<(), ContentError> {
    FILE.check(file.len())?;
    let decode = || match image::guess_format(file) {
        Ok(ImageFormat::Gif) => animation(file, take),
        Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Bmp)) => {
            take(still(file, format)?)
        }
        _ => Err(bad_picture("it is not a PNG, JPEG, BMP or GIF file")),
    };
    // The bytes may come from the network, and a bug in a decoder must not stop the sign.
    panic::catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(bad_picture("it is damaged")))
}

pub(super) fn bad_picture(reason: &str) -> ContentError {
    ContentError::BadPicture(reason.replace(char::is_control, " ").trim().to_owned())
}

#[expect(
    clippy::needless_pass_by_value,
    reason = "it is an argument of map_err"
)]
fn damaged(error: ImageError) -> ContentError {
    bad_picture(&error.to_string())
}

fn memory_limit(bytes: usize) -> Limits {
    let mut limits = Limits::default();
    limits.max_alloc = Some(bytes as u64);
    limits
}

/// The picture's area, if it is within `limit`.
fn checked_area(decoder: &impl ImageDecoder, limit: &Limit) -> Result<usize, ContentError> {
    let (width, height) = decoder.dimensions();
    let area = (width as usize).saturating_mul(height as usize);
    if area == 0 {
        return Err(bad_picture("it has no pixels"));
    }
    limit.check(area.div_ceil(1_000_000))?;
    Ok(area)
}

fn still(file: &[u8], format: ImageFormat) -> Result<DecodedFrame, ContentError> {
    let mut reader = ImageReader::with_format(Cursor::new(file), format);
    reader.limits(memory_limit(DECODED.max));
    let mut decoder = reader.into_decoder().map_err(damaged)?;
    checked_area(&decoder, &PIXELS)?;
    DECODED.check(decoder.total_bytes().try_into().unwrap_or(usize::MAX))?;
    Ok(DecodedFrame {
        orientation: decoder.orientation().unwrap_or(Orientation::NoTransforms),
        image: DynamicImage::from_decoder(decoder).map_err(damaged)?,
        delay: 0,
    })
}

fn animation(
    file: &[u8],
    mut take: impl FnMut(DecodedFrame) -> Result<(), ContentError>,
) -> Result<(), ContentError> {
    let mut decoder = GifDecoder::new(Cursor::new(file)).map_err(damaged)?;
    let area = checked_area(&decoder, &GIF_PIXELS)?;
    // Compositing takes three buffers. The rest is for a frame that sticks out of the picture.
    (decoder.set_limits(memory_limit(3 * 4 * area + (256 << 10)))).map_err(damaged)?;
    for (count, frame) in (1..).zip(decoder.into_frames()) {
        GIF_FRAMES.check(count)?;
        GIF_WORK.check((count * area).div_ceil(1_000_000))?;
        let frame = frame.map_err(damaged)?;
        // Browsers show a delay of 0 or 10 ms for 100 ms, and GIFs are made to suit them.
        let delay = match nanos(frame.delay().into()) {
            delay if delay <= 10 * MILLISECOND => 100 * MILLISECOND,
            delay => delay,
        };
        take(DecodedFrame {
            image: frame.into_buffer().into(),
            orientation: Orientation::NoTransforms,
            delay,
        })?;
    }
    Ok(())
}
