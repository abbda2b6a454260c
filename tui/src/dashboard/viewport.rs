//! Which LEDs fall in which terminal cells: fitting, zooming and panning.

use ratatui::layout::Size as Cells;
use tilesign_orchestrator::canvas::{Point, Size};

use super::direction::Direction;
use super::text::to_u16;

/// A sign at least this many times as wide as it is high is folded into bands before it is shrunk.
const FOLD_ASPECT_RATIO: u16 = 12;

/// How large LEDs are drawn. Either way a dot is about square.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scale {
    /// Half blocks, with this many to the side of an LED.
    Blocks(u16),
    /// Braille, with this many LEDs to sixteen dots.
    Braille(u16),
}

impl Scale {
    const DOT_PER_LED: Self = Self::Braille(16);
    /// What zooming steps through, from the largest.
    const STEPS: [Self; 9] = [
        Self::Blocks(6),
        Self::Blocks(4),
        Self::Blocks(3),
        Self::Blocks(2),
        Self::Blocks(1),
        Self::DOT_PER_LED,
        Self::Braille(32),
        Self::Braille(64),
        Self::Braille(128),
    ];

    /// Across and down.
    pub(super) const fn dots_per_cell(self) -> (u16, u16) {
        match self {
            Self::Blocks(_) => (1, 2),
            Self::Braille(_) => (2, 4),
        }
    }

    /// So many dots, to so many LEDs.
    fn ratio(self) -> (u32, u32) {
        match self {
            Self::Blocks(dots) => (dots.into(), 1),
            Self::Braille(leds) => (16, leds.into()),
        }
    }

    /// The whole LEDs that this many dots cover.
    pub(super) fn leds(self, dots: u16) -> u16 {
        let (per_dots, leds) = self.ratio();
        to_u16(u32::from(dots) * leds / per_dots)
    }

    fn leds_in(self, cells: Cells) -> Size {
        let (across, down) = self.dots_per_cell();
        Size::new(
            self.leds(cells.width.saturating_mul(across)),
            self.leds(cells.height.saturating_mul(down)),
        )
    }

    /// The cells that it takes to show `leds`.
    pub(super) fn cells(self, leds: Size) -> Cells {
        let ((dots, per_leds), (across, down)) = (self.ratio(), self.dots_per_cell());
        let side = |leds: u16, per_cell: u16| {
            to_u16((u32::from(leds) * dots).div_ceil(per_leds * u32::from(per_cell)))
        };
        Cells::new(side(leds.width, across), side(leds.height, down))
    }

    /// Grows as the picture shrinks.
    fn leds_per_48_columns(self) -> u16 {
        self.leds(48 * self.dots_per_cell().0)
    }
}

/// The part of the canvas that is drawn, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Projection {
    pub scale: Scale,
    /// The LED at the top left.
    pub origin: Point,
    /// The LEDs of one band.
    pub leds: Size,
    /// Each continues the one above, with a blank line between.
    pub bands: u16,
}

impl Projection {
    /// The largest that shows the whole canvas.
    pub(super) fn fit(canvas: Size, room: Cells) -> Self {
        let whole = |scale| Self {
            scale,
            origin: Point::default(),
            leds: canvas,
            bands: 1,
        };
        let folded = |scale: Scale| {
            // Bands break at multiples of eight LEDs, where tiles usually do.
            let most = scale.leds_in(room).width / 8 * 8;
            let bands = canvas.width.div_ceil(most.max(8)).max(1);
            let width = canvas.width.div_ceil(bands).div_ceil(8).saturating_mul(8);
            Self {
                leds: Size::new(width, canvas.height),
                bands,
                ..whole(scale)
            }
        };
        let thin = canvas.width / FOLD_ASPECT_RATIO >= canvas.height;
        let unshrunk = Scale::STEPS
            .into_iter()
            .take_while(|&scale| scale != Scale::Braille(32));
        let to_fit =
            |leds: u16, dots: u16| to_u16((u32::from(leds) * 16).div_ceil(dots.max(1).into()));
        let shrunk = to_fit(canvas.width, room.width.saturating_mul(2))
            .max(to_fit(canvas.height, room.height.saturating_mul(4)));
        unshrunk
            .map(whole)
            .chain(
                [Scale::DOT_PER_LED, Scale::Braille(32)]
                    .map(folded)
                    .into_iter()
                    .filter(|_| thin && shrunk > 16),
            )
            .filter(|projection| projection.scale != Scale::Braille(32) || shrunk > 32)
            .find(|projection| {
                let cells = projection.cells();
                cells.width <= room.width && cells.height <= room.height
            })
            .unwrap_or_else(|| whole(Scale::Braille(shrunk.max(16))))
    }

    /// The cells of one band.
    pub(super) fn band(self) -> Cells {
        self.scale.cells(self.leds)
    }

    /// The cells of all bands.
    pub(super) fn cells(self) -> Cells {
        let band = self.band();
        Cells::new(
            band.width,
            band.height.saturating_add(1).saturating_mul(self.bands) - 1,
        )
    }
}

/// What the user has zoomed and panned to.
#[derive(Debug, Default)]
pub(super) struct Viewport {
    /// None fits the whole sign.
    zoom: Option<Scale>,
    centre: Option<Point>,
    /// As last drawn: keys work from what the user sees.
    fitting: Option<Scale>,
    visible: Size,
}

impl Viewport {
    pub(super) const fn is_zoomed(&self) -> bool {
        self.zoom.is_some()
    }

    pub(super) fn project(&mut self, canvas: Size, room: Cells) -> Projection {
        let fit = Projection::fit(canvas, room);
        self.fitting = Some(fit.scale);
        let Some(scale) = self.zoom else { return fit };

        let most = scale.leds_in(room);
        let leds = Size::new(most.width.min(canvas.width), most.height.min(canvas.height));
        let centre = self
            .centre
            .unwrap_or(Point::new(canvas.width / 2, canvas.height / 2));
        let start = |centre: u16, visible: u16, all: u16| {
            centre.saturating_sub(visible / 2).min(all - visible)
        };
        let origin = Point::new(
            start(centre.x, leds.width, canvas.width),
            start(centre.y, leds.height, canvas.height),
        );
        self.centre = Some(origin.offset_by(Point::new(leds.width / 2, leds.height / 2)));
        self.visible = leds;
        Projection {
            scale,
            origin,
            leds,
            bands: 1,
        }
    }

    pub(super) fn zoom_in(&mut self) {
        let Some(now) = self.zoom.or(self.fitting) else {
            return;
        };
        let larger = |step: &Scale| step.leds_per_48_columns() < now.leds_per_48_columns();
        self.zoom = Scale::STEPS.into_iter().rfind(larger).or(self.zoom);
    }

    /// Ends at the scale that fits.
    pub(super) fn zoom_out(&mut self) {
        let (Some(now), Some(fitting)) = (self.zoom, self.fitting) else {
            return;
        };
        let between = now.leds_per_48_columns() + 1..fitting.leds_per_48_columns();
        self.zoom = Scale::STEPS
            .into_iter()
            .find(|step| between.contains(&step.leds_per_48_columns()));
    }

    pub(super) fn zoom_to_fit(&mut self) {
        (self.zoom, self.centre) = (None, None);
    }

    /// By a quarter of what is visible.
    pub(super) fn pan(&mut self, direction: Direction) {
        let Some(centre) = self.centre.as_mut().filter(|_| self.zoom.is_some()) else {
            return;
        };
        let (across, down) = (
            self.visible.width.div_ceil(4),
            self.visible.height.div_ceil(4),
        );
        match direction {
            Direction::Left => centre.x = centre.x.saturating_sub(across),
            Direction::Right => centre.x = centre.x.saturating_add(across),
            Direction::Up => centre.y = centre.y.saturating_sub(down),
            Direction::Down => centre.y = centre.y.saturating_add(down),
        }
    }

    pub(super) const fn look_at(&mut self, point: Point) {
        self.centre = Some(point);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROOM: Cells = Cells::new(78, 14);

    #[test]
    fn a_sign_is_drawn_as_large_as_fits() {
        let fit = |width, height| {
            let projection = Projection::fit(Size::new(width, height), ROOM);
            (projection.scale, projection.bands)
        };
        assert_eq!(fit(8, 8), (Scale::Blocks(3), 1));
        assert_eq!(fit(64, 16), (Scale::Blocks(1), 1));
        assert_eq!(fit(128, 48), (Scale::Braille(16), 1));
        assert_eq!(fit(312, 64), (Scale::Braille(32), 1));
        assert_eq!(fit(704, 8), (Scale::Braille(16), 5));
    }

    #[test]
    fn panning_stops_at_the_edge_and_zooming_out_at_the_whole_sign() {
        let (mut viewport, canvas) = (Viewport::default(), Size::new(128, 48));
        let whole = viewport.project(canvas, ROOM);
        viewport.zoom_in();
        assert_eq!(viewport.project(canvas, ROOM).origin, Point::new(25, 10));
        for _ in 0..9 {
            viewport.pan(Direction::Right);
            viewport.pan(Direction::Up);
        }
        assert_eq!(viewport.project(canvas, ROOM).origin, Point::new(50, 0));
        viewport.zoom_out();
        viewport.zoom_out();
        assert_eq!(viewport.project(canvas, ROOM), whole);
    }
}
