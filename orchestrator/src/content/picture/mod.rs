//! Pictures and animations, kept only at the size they are shown and in the form that their boards
//! take, so that drawing one is a copy.

mod decode;
mod dither;
mod frames;
mod levels;
mod logo;
mod options;
mod palette;
mod resample;
mod samples;
mod source;

use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::{Arc, LazyLock, Weak};

use parking_lot::Mutex;

use self::frames::Frames;
use self::logo::Logo;
pub(super) use self::options::PictureOptions;
use super::error::ContentError;
use super::surface::Surface;
use super::timeline::Nanos;
use super::view::View;
use crate::canvas::{Depth, Pixel, Point, Rect, Size};

/// The pictures that are in use, each with a hash of its file and its boards. A reload therefore
/// decodes only what has changed. The lock is held while decoding, so that one decoder runs at a time.
static DECODED: Mutex<Vec<(u64, Weak<Picture>)>> = Mutex::new(Vec::new());

/// Its key is secret, so no file can be made to pass for another.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

#[derive(Debug)]
pub(super) struct Picture {
    frames: Frames,
    options: PictureOptions,
    /// How it falls short of its file, if it does.
    pub flaw: Option<PictureFlaw>,
}

#[derive(Debug)]
pub(super) enum PictureFlaw {
    /// No LED is lit.
    Blank,
    /// Every LED is lit alike, though the file has a shape.
    Featureless,
    /// An APNG is shown as a still picture, for this reason.
    StandsStill(ContentError),
}

impl Picture {
    /// Reads `file` for an `area` of the sign. This can take seconds.
    pub(super) fn load(
        file: &[u8],
        options: PictureOptions,
        area: Rect,
        surface: &Surface,
    ) -> Result<Arc<Self>, ContentError> {
        let mut hasher = HASHER.build_hasher();
        file.hash(&mut hasher);
        for point in area.size.points() {
            (surface.depth_at(point.offset_by(area.origin))).hash(&mut hasher);
        }
        let hash = hasher.finish();

        let mut decoded = DECODED.lock();
        decoded.retain(|(_, picture)| picture.strong_count() > 0);
        let alike = decoded.iter().filter(|(other, _)| *other == hash);
        let mut alike = alike.filter_map(|(_, picture)| picture.upgrade());
        if let Some(picture) = alike.find(|picture| picture.options == options) {
            return Ok(picture);
        }
        let decode = |animate_png| Self::decode(file, options, animate_png, area, surface);
        let is_apng = decode::is_apng(file);
        let picture = Arc::new(match decode(is_apng) {
            // An APNG is also an ordinary PNG, and layouts rely on that.
            Err(error) if is_apng => Self {
                flaw: Some(PictureFlaw::StandsStill(error)),
                ..decode(false)?
            },
            outcome => outcome?,
        });
        // The reason for standing still may be a shortage of memory that will pass.
        if !matches!(picture.flaw, Some(PictureFlaw::StandsStill(_))) {
            decoded.push((hash, Arc::downgrade(&picture)));
        }
        Ok(picture)
    }

    fn decode(
        file: &[u8],
        options: PictureOptions,
        animate_png: bool,
        area: Rect,
        surface: &Surface,
    ) -> Result<Self, ContentError> {
        let (mut frames, source) = Frames::read(file, &options, animate_png, |_, pixel| pixel)?;
        let size = frames.size;
        let depth_under = depth_under(options.position(size, area.size), area, surface);

        // Only now that every frame has been seen can all of them be treated alike.
        let logo = Logo::find(&source.samples, options.background);
        let mut lost_on = Vec::new();
        if let Some(logo) = logo.filter(|_| options.threshold.is_none()) {
            lost_on.extend((surface.depths_in(area)).filter(|&depth| logo.is_lost_on(depth)));
            if !lost_on.is_empty() {
                drop(frames);
                let paint = |point, pixel| {
                    let is_lost = lost_on.contains(&depth_under(point));
                    if is_lost { logo.paint(pixel) } else { pixel }
                };
                (frames, _) = Frames::read(file, &options, animate_png, paint)?;
            }
        }

        let logo_threshold = levels::logo_threshold(&frames.pixels);
        let (mut first_shown, mut is_even) = (None, true);
        let points = frames.ends.iter().flat_map(|_| size.points());
        for (point, [r, g, b]) in points.zip(&mut frames.pixels) {
            let (mut pixel, depth) = (Pixel::rgb(*r, *g, *b), depth_under(point));
            let is_logo = lost_on.contains(&depth);
            let for_logo = is_logo && depth == Depth::Mono && options.dither != Some(true);
            if let Some(threshold) = options.threshold.or(for_logo.then_some(logo_threshold)) {
                pixel = levels::cut(pixel, threshold, depth);
            }
            if (options.dither).unwrap_or(source.has_shading && !is_logo) {
                pixel = dither::dither(pixel, depth, point);
            }
            if options.invert {
                pixel = levels::invert(pixel, depth);
            }
            (*r, *g, *b) = (pixel.r, pixel.g, pixel.b);
            let shown = depth.reduce(pixel);
            is_even &= *first_shown.get_or_insert(shown) == shown;
        }
        let flaw = match first_shown.filter(|_| is_even) {
            Some(Pixel::BLACK) => Some(PictureFlaw::Blank),
            Some(_) if !source.samples.colours.is_empty() => Some(PictureFlaw::Featureless),
            _ => None,
        };
        Ok(Self {
            frames,
            options,
            flaw,
        })
    }

    pub(super) fn size(&self) -> Size {
        self.frames.size
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.frames.pixels[..])
    }

    /// Where its top left rests in a `zone`.
    pub(super) fn position(&self, zone: Size) -> (i32, i32) {
        self.options.position(self.size(), zone)
    }

    /// The time of one run through an animation.
    pub(super) fn cycle(&self) -> Option<Nanos> {
        self.frames.ends[1..].last().copied()
    }

    /// Draws the frame that shows `elapsed` after its start, with its top left at (0, 0).
    pub(super) fn draw(&self, view: &mut View<'_>, elapsed: Nanos) {
        let time = self.cycle().map_or(-1, |cycle| elapsed.rem_euclid(cycle));
        let index = self.frames.ends.partition_point(|&end| end <= time);
        let pixels = &self.frames.pixels[index * self.size().area()..];
        view.paste_with(self.size(), pixels, |[r, g, b]| Pixel {
            blink: self.options.blink && r | g | b > 0,
            ..Pixel::rgb(r, g, b)
        });
    }
}

/// The kind of board under each point of a picture whose top left rests at `position` in `area`.
fn depth_under(position: (i32, i32), area: Rect, surface: &Surface) -> impl Fn(Point) -> Depth {
    // Pixels that start outside the boards may scroll onto them.
    let elsewhere = surface.depths_in(area).next().unwrap_or(Depth::Rgb888);
    let on_canvas = |origin: u16, offset: i32, point: u16| {
        u16::try_from(i32::from(origin) + offset + i32::from(point)).unwrap_or(origin)
    };
    move |point| {
        let x = on_canvas(area.origin.x, position.0, point.x);
        let y = on_canvas(area.origin.y, position.1, point.y);
        let point = Some(Point::new(x, y)).filter(|&point| area.contains(point));
        (point.and_then(|point| surface.depth_at(point))).unwrap_or(elsewhere)
    }
}
