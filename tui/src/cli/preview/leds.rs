//! Draws LEDs as circles.

use image::{Rgba, RgbaImage};
use tilesign_orchestrator::canvas::{Canvas, Depth, Pixel, Point};
use tilesign_orchestrator::layout::Layout;

use crate::failure::{Failure, Outcome};

const MAX_DEFAULT_SCALE: u16 = 8;
/// The default scale keeps the picture within this, if it can.
const SCREEN_SIDE: u16 = 1280;
const MAX_PIXELS: u64 = 1 << 26;

/// The colour given to boards of one colour, since a layout does not say which they have.
const AMBER: Pixel = Pixel::rgb(0xFF, 0xB0, 0x20);
const UNLIT: Pixel = Pixel::grey(0x1C);
/// Each pixel of an LED is sampled this many times each way. Few shades keep a GIF exact and small.
const SAMPLES: u32 = 2;

pub(super) struct LedPainter<'a> {
    layout: &'a Layout,
    scale: u32,
    /// For each pixel of one LED, how many of its samples are inside the circle.
    coverage: Vec<u32>,
}

impl<'a> LedPainter<'a> {
    pub(super) fn new(layout: &'a Layout, scale: Option<u16>) -> Outcome<Self> {
        let size = layout.canvas;
        let length = size.width.max(size.height).max(1);
        let scale = scale.unwrap_or((SCREEN_SIDE / length).clamp(1, MAX_DEFAULT_SCALE));
        let pixels = size.area() as u64 * u64::from(scale).pow(2);
        // A GIF's sides are 16-bit numbers.
        if pixels > MAX_PIXELS || length.checked_mul(scale).is_none() {
            return Err(Failure::new(
                format!("{size} LEDs at scale {scale} make too large a picture"),
                "give a smaller --scale",
            ));
        }
        let scale = u32::from(scale);
        let coverage =
            (0..scale * scale).map(|index| coverage(index % scale, index / scale, scale));
        Ok(Self {
            layout,
            scale,
            coverage: coverage.collect(),
        })
    }

    /// At scale 1, each pixel is exactly its LED.
    pub(super) fn draw(&self, leds: &Canvas) -> RgbaImage {
        let [width, height] =
            [leds.size().width, leds.size().height].map(|length| u32::from(length) * self.scale);
        let mut picture = RgbaImage::from_pixel(width, height, Rgba([0, 0, 0, u8::MAX]));
        for tile in &self.layout.tiles {
            let area = tile.area();
            let points = area.size.points().map(|point| point.offset_by(area.origin));
            for point in
                points.filter(|point| point.x < leds.size().width && point.y < leds.size().height)
            {
                let colour = match self.scale {
                    1 => leds.get(point),
                    _ => appearance(leds.get(point), tile.board.depth),
                };
                self.draw_led(point, colour, &mut picture);
            }
        }
        picture
    }

    fn draw_led(&self, led: Point, colour: Pixel, picture: &mut RgbaImage) {
        let [left, top] = [led.x, led.y].map(|place| u32::from(place) * self.scale);
        for (index, &coverage) in (0..).zip(&self.coverage) {
            let Pixel { r, g, b, .. } = scaled(colour, coverage, SAMPLES * SAMPLES);
            let (x, y) = (left + index % self.scale, top + index / self.scale);
            picture.put_pixel(x, y, Rgba([r, g, b, u8::MAX]));
        }
    }
}

fn appearance(led: Pixel, depth: Depth) -> Pixel {
    let light = match depth {
        Depth::Mono | Depth::ThreeLevels | Depth::Grey => scaled(AMBER, led.level().into(), 255),
        _ => led,
    };
    Pixel::rgb(
        light.r.max(UNLIT.r),
        light.g.max(UNLIT.g),
        light.b.max(UNLIT.b),
    )
}

fn scaled(colour: Pixel, part: u32, whole: u32) -> Pixel {
    let scaled = |channel: u8| u8::try_from(u32::from(channel) * part / whole).unwrap_or(u8::MAX);
    Pixel::rgb(scaled(colour.r), scaled(colour.g), scaled(colour.b))
}

/// The circle spans nine tenths of its square, unless the square is too small to show a circle.
fn coverage(x: u32, y: u32, scale: u32) -> u32 {
    if scale <= 2 {
        return SAMPLES * SAMPLES;
    }
    // In half samples, so that every centre is a whole number.
    let middle = scale * SAMPLES;
    let from_middle =
        |pixel: u32, sample: u32| (2 * (pixel * SAMPLES + sample) + 1).abs_diff(middle);
    let inside = |index| {
        let (dx, dy) = (
            from_middle(x, index % SAMPLES),
            from_middle(y, index / SAMPLES),
        );
        u32::from(100 * (dx * dx + dy * dy) <= 81 * middle * middle)
    };
    (0..SAMPLES * SAMPLES).map(inside).sum()
}
