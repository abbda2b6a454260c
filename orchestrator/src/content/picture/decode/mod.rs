//! Picture files, opened within limits and scaled down as early as their format allows.

mod jpeg;
mod limits;
mod png;
mod webp;

use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};

use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::metadata::Orientation;
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};

use self::jpeg::{BLOCK_SIDE, Jpeg};
use self::limits::{
    ANIMATION_PIXELS, DECODER, FILE, FRAME_COUNT, FRAME_PIXELS, STILL_PIXELS, bad_picture,
    check_area, reserve,
};
use super::options::PictureOptions;
use super::resample::Resampler;
use super::source::{DecodedFrame, KeptPixels, StoredShape};
use crate::content::error::ContentError;
use crate::content::timeline::{MILLISECOND, nanos};
use crate::memory::Reservation;

/// A JPEG with more pixels than this is read at an eighth of its size, if the sign shows no more.
const LARGE_JPEG_PIXELS: usize = 2_000_000;
/// The picture so far, the new frame and the two together.
const GIF_BYTES_A_PIXEL: usize = 3 * 4;
/// These decoders also convert each frame, and keep what lay under it or its alpha plane.
const APNG_AND_WEBP_BYTES_A_PIXEL: usize = 6 * 4;
/// For a decoder's tables, and for a GIF's frame that sticks out of the picture.
const SPARE_BYTES: usize = 256 << 10;

/// A still picture, with the memory that it takes.
type Still = (DecodedFrame, Reservation);

/// Whether the file is a PNG with several frames.
pub(super) fn is_apng(file: &[u8]) -> bool {
    png::open(file).is_ok_and(|reader| reader.info().animation_control.is_some())
}

/// Hands `take` each frame in turn, so that only one is ever held at full size. It is called at
/// least once. Without `animate_png`, an APNG gives only the picture that old viewers show.
pub(super) fn each_frame(
    file: &[u8],
    options: &PictureOptions,
    animate_png: bool,
    mut take: impl FnMut(&DecodedFrame) -> Result<(), ContentError>,
) -> Result<(), ContentError> {
    FILE.check(file.len())?;
    let decode = || {
        let (frame, _memory) = match image::guess_format(file) {
            Ok(ImageFormat::Gif) => return gif(file, take),
            Ok(ImageFormat::Png) if animate_png => return apng(file, take),
            Ok(ImageFormat::Png) => png::read_rows(file, options)?,
            Ok(ImageFormat::Jpeg) => jpeg(file, options)?,
            Ok(ImageFormat::WebP) => {
                let mut decoder = WebPDecoder::new(Cursor::new(file)).map_err(bad_picture)?;
                let shape = shape_of(&mut decoder);
                let work = webp::working_bytes(file, shape, decoder.color_type().has_alpha())?;
                if decoder.has_animation() {
                    let work = shape.area().saturating_mul(APNG_AND_WEBP_BYTES_A_PIXEL);
                    return animation(decoder, shape, work.saturating_add(file.len()), take);
                }
                whole(decoder, work)?
            }
            Ok(format @ (ImageFormat::Bmp | ImageFormat::Pnm)) => {
                whole(open(file, format)?, file.len())?
            }
            _ => {
                return Err(bad_picture(
                    "it is not a PNG, JPEG, GIF, WebP, BMP or Netpbm file",
                ));
            }
        };
        take(&frame)
    };
    // The bytes may come from the network, and a bug in a decoder must not stop the sign.
    panic::catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(bad_picture("it is damaged")))
}

fn memory_limit(bytes: usize) -> Limits {
    let mut limits = Limits::default();
    limits.max_alloc = Some(bytes as u64);
    limits
}

fn open(file: &[u8], format: ImageFormat) -> Result<impl ImageDecoder, ContentError> {
    let mut reader = ImageReader::with_format(Cursor::new(file), format);
    reader.limits(memory_limit(DECODER.max));
    reader.into_decoder().map_err(bad_picture)
}

fn shape_of(decoder: &mut impl ImageDecoder) -> StoredShape {
    let (width, height) = decoder.dimensions();
    StoredShape {
        width,
        height,
        orientation: decoder.orientation().unwrap_or(Orientation::NoTransforms),
    }
}

/// Decodes every pixel, for which the decoder needs `working_bytes` besides its result.
fn whole(mut decoder: impl ImageDecoder, working_bytes: usize) -> Result<Still, ContentError> {
    let shape = shape_of(&mut decoder);
    check_area(shape, &STILL_PIXELS)?;
    let result_bytes = usize::try_from(decoder.total_bytes()).unwrap_or(usize::MAX);
    let memory = reserve(result_bytes.saturating_add(working_bytes))?;
    let frame = DecodedFrame {
        shape,
        kept: KeptPixels::All,
        image: DynamicImage::from_decoder(decoder).map_err(bad_picture)?,
        delay: 0,
    };
    Ok((frame, memory))
}

fn jpeg(file: &[u8], options: &PictureOptions) -> Result<Still, ContentError> {
    let jpeg = Jpeg::open(file).ok_or_else(|| bad_picture("its JPEG header is not understood"))?;
    let shape = jpeg.shape;
    check_area(shape, &STILL_PIXELS)?;
    if shape.area() > LARGE_JPEG_PIXELS
        && Resampler::new(shape.upright_size(), options).reduces_by(BLOCK_SIDE)
    {
        let memory = reserve(jpeg.block_means_bytes())?;
        if let Some(image) = jpeg.block_means() {
            let frame = DecodedFrame {
                shape,
                kept: KeptPixels::BlockMeans(BLOCK_SIDE),
                image: image.into(),
                delay: 0,
            };
            return Ok((frame, memory));
        }
    }
    // The decoder begins by copying the file.
    let _copy = reserve(file.len())?;
    whole(open(file, ImageFormat::Jpeg)?, jpeg.coefficient_bytes())
}

fn gif(
    file: &[u8],
    take: impl FnMut(&DecodedFrame) -> Result<(), ContentError>,
) -> Result<(), ContentError> {
    let mut decoder = GifDecoder::new(Cursor::new(file)).map_err(bad_picture)?;
    let shape = shape_of(&mut decoder);
    check_area(shape, &FRAME_PIXELS)?;
    let work = shape.area() * GIF_BYTES_A_PIXEL + SPARE_BYTES;
    decoder
        .set_limits(memory_limit(work))
        .map_err(bad_picture)?;
    animation(decoder, shape, work, take)
}

fn apng(
    file: &[u8],
    take: impl FnMut(&DecodedFrame) -> Result<(), ContentError>,
) -> Result<(), ContentError> {
    let shape = png::shape(png::open(file)?.info());
    check_area(shape, &FRAME_PIXELS)?;
    let work = shape.area() * APNG_AND_WEBP_BYTES_A_PIXEL + SPARE_BYTES;
    // Its limit also bounds the colour profile, which it unpacks at once.
    let header = reserve(work)?;
    let decoder = PngDecoder::with_limits(Cursor::new(file), memory_limit(work));
    let decoder = decoder.and_then(PngDecoder::apng).map_err(bad_picture)?;
    drop(header);
    animation(decoder, shape, work, take)
}

fn animation<'a>(
    decoder: impl AnimationDecoder<'a>,
    shape: StoredShape,
    working_bytes: usize,
    mut take: impl FnMut(&DecodedFrame) -> Result<(), ContentError>,
) -> Result<(), ContentError> {
    check_area(shape, &FRAME_PIXELS)?;
    let _memory = reserve(working_bytes)?;
    let mut outcome = Err(bad_picture("it has no frames"));
    for (count, frame) in (1..).zip(decoder.into_frames()) {
        FRAME_COUNT.check(count)?;
        ANIMATION_PIXELS.check((count * shape.area()).div_ceil(1_000_000))?;
        let frame = frame.map_err(bad_picture)?;
        // Browsers show a delay of 0 or 10 ms for 100 ms, and animations are made to suit them.
        let delay = match nanos(frame.delay().into()) {
            delay if delay <= 10 * MILLISECOND => 100 * MILLISECOND,
            delay => delay,
        };
        take(&DecodedFrame {
            shape,
            kept: KeptPixels::All,
            image: frame.into_buffer().into(),
            delay,
        })?;
        outcome = Ok(());
    }
    outcome
}
