//! Writes a preview's file.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use image::buffer::ConvertBuffer;
use image::codecs::gif::{GifEncoder, Repeat};
use image::codecs::png::PngEncoder;
use image::{Delay, Frame, ImageResult, RgbImage, RgbaImage};
use tilesign_orchestrator::canvas::Canvas;

use super::leds::LedPainter;
use crate::failure::{Failure, Outcome};

/// A GIF counts time in these.
const TICK: Duration = Duration::from_millis(10);
const TICKS_PER_SECOND: u32 = 100;
/// From 1 to 30. It matters only for a frame of more than 256 colours.
const QUANTISER_SPEED: i32 = 20;

#[derive(Clone, Copy)]
pub(super) enum Format {
    Png,
    Gif,
}

impl Format {
    pub(super) fn of(path: &Path) -> Outcome<Self> {
        match path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("png") => Ok(Self::Png),
            Some("gif") => Ok(Self::Gif),
            _ => Err(Failure::new(
                format!(
                    "cannot tell what kind of picture {} is to be",
                    path.display()
                ),
                "end its name in .png for a still, or in .gif for an animation",
            )),
        }
    }
}

pub(super) fn write(
    path: &Path,
    encode: impl FnOnce(&mut dyn Write) -> ImageResult<()>,
) -> Outcome {
    let attempt = || -> ImageResult<()> {
        let mut file = BufWriter::new(File::create(path)?);
        encode(&mut file)?;
        Ok(file.flush()?)
    };
    attempt().map_err(|error| {
        Failure::new(
            format!("cannot write {}: {error}", path.display()),
            "give -o a file in a directory that exists, has room and that you may write to",
        )
    })
}

pub(super) fn png(file: &mut dyn Write, picture: &RgbaImage) -> ImageResult<()> {
    let opaque: RgbImage = picture.convert();
    opaque.write_with_encoder(PngEncoder::new(file))
}

/// A loop of `duration`, in which a picture that does not change is stored once.
pub(super) fn gif(
    file: &mut dyn Write,
    painter: &LedPainter<'_>,
    mut leds_at: impl FnMut(Duration) -> Canvas,
    duration: Duration,
    fps: u32,
) -> ImageResult<()> {
    let mut encoder = GifEncoder::new_with_speed(file, QUANTISER_SPEED);
    encoder.set_repeat(Repeat::Infinite)?;
    let mut encode = |leds: &Canvas, time: Duration| {
        let delay = Delay::from_saturating_duration(time);
        encoder.encode_frame(Frame::from_parts(painter.draw(leds), 0, 0, delay))
    };

    let (mut showing, mut since) = (leds_at(Duration::ZERO), Duration::ZERO);
    let times = (1..).map(|frame| TICK * (frame * TICKS_PER_SECOND / fps));
    for time in times.take_while(|&time| time < duration) {
        let leds = leds_at(time);
        if leds != showing {
            encode(&showing, time.saturating_sub(since))?;
            (showing, since) = (leds, time);
        }
    }
    encode(&showing, duration.saturating_sub(since))
}
