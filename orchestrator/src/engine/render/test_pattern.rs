//! Pictures that help in building a wall: which tile is which, and which LEDs are dead.

use std::convert::Infallible;
use std::time::Duration;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::ascii::FONT_4X6;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{self as graphics, DrawTarget, Drawable, OriginDimensions};
use embedded_graphics::text::{Baseline, Text};

use crate::address::Route;
use crate::canvas::{Canvas, Pixel, Point, Rect, Size};
use crate::command::Pattern;
use crate::content::{Nanos, nanos};
use crate::layout::Tile;

const SWEEP_STEP: Duration = Duration::from_millis(400);
const PAGE: Duration = Duration::from_millis(1500);
const PRIMARIES: [Pixel; 3] = [
    Pixel::rgb(255, 0, 0),
    Pixel::rgb(0, 255, 0),
    Pixel::rgb(0, 0, 255),
];

/// A test pattern, and how long it has been showing.
#[derive(Clone, Copy, Debug)]
pub(super) struct TestPattern {
    pub pattern: Pattern,
    pub elapsed: Nanos,
}

impl TestPattern {
    /// Draws it on every tile by itself.
    pub(super) fn draw(self, tiles: &[Tile], canvas: &mut Canvas) {
        let Self { pattern, elapsed } = self;
        let count = |step: Duration, of: u16| {
            u16::try_from(elapsed / nanos(step) % Nanos::from(of)).unwrap_or(0)
        };
        let lit = |on| if on { Pixel::WHITE } else { Pixel::BLACK };
        canvas.fill(Pixel::BLACK);
        for tile in tiles {
            let area = tile.area();
            for led in area.size.points() {
                let pixel = match pattern {
                    // Along the top from the left, and a little way down.
                    Pattern::Identify => lit(led.y == 0 && led.x < area.size.width.div_ceil(2)
                        || led == Point::new(0, 1)),
                    Pattern::All => Pixel::WHITE,
                    Pattern::Checker => lit((led.x + led.y) % 2 == count(PAGE, 2)),
                    Pattern::Rows => lit(led.y % 8 == count(SWEEP_STEP, area.size.height.min(8))),
                    Pattern::Columns => {
                        lit(led.x % 16 == count(SWEEP_STEP, area.size.width.min(16)))
                    }
                    Pattern::Colors => PRIMARIES[usize::from(count(PAGE, 3))],
                };
                canvas.set(led.offset_by(area.origin), pixel);
            }
            if pattern == Pattern::Identify {
                draw_label(&label(tile.route, area, count(PAGE, 2) == 1), area, canvas);
            }
        }
    }
}

/// The address in hexadecimal, or the place in a chain. Addresses repeat behind a mux, so the
/// channel is added, or takes turns with the address where there is no room.
fn label(route: Route, area: Rect, second_page: bool) -> String {
    match route {
        Route::Spi { position } => position.to_string(),
        Route::I2c { mux: None, address } => format!("{:02X}", address.get()),
        Route::I2c {
            mux: Some(mux),
            address,
        } => match (area.size.width >= 15, second_page) {
            (true, _) => format!("{}:{:02X}", mux.channel.get(), address.get()),
            (false, true) => format!("{}:", mux.channel.get()),
            (false, false) => format!("{:02X}", address.get()),
        },
    }
}

fn draw_label(text: &str, area: Rect, canvas: &mut Canvas) {
    let scale = (area.size.width / 16).min(area.size.height / 8).max(1);
    let top = if area.size.height >= 8 * scale { 3 } else { 2 };
    let style = MonoTextStyle::new(&FONT_4X6, BinaryColor::On);
    let Ok(_) = Text::with_baseline(text, graphics::Point::new(0, top), style, Baseline::Top).draw(
        &mut ScaledTile {
            canvas,
            area,
            scale,
        },
    );
}

/// One tile's part of the canvas, with each dot drawn as a square.
struct ScaledTile<'a> {
    canvas: &'a mut Canvas,
    area: Rect,
    scale: u16,
}

impl OriginDimensions for ScaledTile<'_> {
    fn size(&self) -> graphics::Size {
        graphics::Size::new(self.area.size.width.into(), self.area.size.height.into())
    }
}

impl DrawTarget for ScaledTile<'_> {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, dots: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = embedded_graphics::Pixel<BinaryColor>>,
    {
        for embedded_graphics::Pixel(dot, _) in dots {
            let (Ok(x), Ok(y)) = (u16::try_from(dot.x), u16::try_from(dot.y)) else {
                continue;
            };
            let corner = Point::new(x * self.scale, y * self.scale).offset_by(self.area.origin);
            let square = Size::new(self.scale, self.scale)
                .points()
                .map(|led| led.offset_by(corner));
            for led in square.filter(|&led| self.area.contains(led)) {
                self.canvas.set(led, Pixel::WHITE);
            }
        }
        Ok(())
    }
}
