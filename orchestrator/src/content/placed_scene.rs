//! A scene, prepared for its area of the canvas.

use std::sync::Arc;

use jiff::Timestamp;

use super::data::Values;
use super::scene::Scene;
use super::spec::Scroll;
use super::surface::Surface;
use super::text::{PlacedText, TextWarning, Typesetter, Typesetting};
use super::timeline::{Nanos, SECOND, nanos};
use super::view::View;
use crate::canvas::{Depth, Pixel, Rect, Size};

/// The turn of a scene that stands still and names no duration.
const DEFAULT_TURN: Nanos = 5 * SECOND;

/// A scene, typeset for one area.
#[derive(Clone, Debug)]
pub(super) struct PlacedScene {
    pub scene: Arc<Scene>,
    size: Size,
    pub background: Pixel,
    text: Option<PlacedText>,
    /// The columns that a picture takes, to the left of the text.
    indent: u16,
}

impl PlacedScene {
    pub(super) fn new(scene: &Arc<Scene>, area: Rect, surface: &Surface) -> Self {
        let spec = &scene.spec;
        let size = area.size;
        let icon = scene.picture.as_ref().map(|icon| icon.size().width);
        let indent = icon.map_or(0, |width| width.saturating_add(size.height.div_ceil(8)));
        let typesetter = Typesetter {
            size: Size::new(size.width.saturating_sub(indent), size.height),
            family: scene.font.clone(),
            scroll: spec.scroll.unwrap_or_default(),
            wrap: spec.wrap,
            align: spec.align.unwrap_or_default(),
            valign: spec.valign.unwrap_or_default(),
        };
        let text = (scene.template.clone()).map(|template| PlacedText::new(template, typesetter));
        Self {
            scene: scene.clone(),
            size,
            background: background(scene, area, surface),
            text,
            indent,
        }
    }

    /// Brings its clocks and values up to date, and sets the text again if that changed it.
    pub(super) fn refresh(
        &mut self,
        now: Timestamp,
        values: &Values,
        time: Nanos,
        typesetting: Typesetting,
    ) {
        if let Some(text) = &mut self.text {
            text.refresh(now, values, time, typesetting);
        }
    }

    /// Whether its text is still being typeset, so that it needs another refresh.
    pub(super) fn is_behind(&self) -> bool {
        self.text.as_ref().is_some_and(PlacedText::is_behind)
    }

    /// Why its text, as last refreshed, will not come out as meant.
    pub(super) fn text_warnings(&self) -> impl Iterator<Item = &TextWarning> {
        self.text.iter().flat_map(PlacedText::warnings)
    }

    /// How the text moves, or the picture if it is alone.
    pub(super) fn scroll(&self) -> Scroll {
        match &self.text {
            Some(text) => text.block().scroll,
            None => self.scene.spec.scroll.unwrap_or_default(),
        }
    }

    /// The size of what may scroll, and of the space that it has.
    pub(super) fn extents(&self) -> ((i32, i32), (i32, i32)) {
        let pair = |size: Size| (i32::from(size.width), i32::from(size.height));
        if let Some(text) = &self.text {
            let room = Size::new(
                self.size.width.saturating_sub(self.indent),
                self.size.height,
            );
            (text.block().size, pair(room))
        } else {
            let picture = self.scene.picture.as_ref().map(|picture| picture.size());
            (pair(picture.unwrap_or_default()), pair(self.size))
        }
    }

    /// The distance of one scrolling pass, from the first pixel in to the last out; none if it is
    /// still.
    pub(super) fn pass_pixels(&self) -> Option<Nanos> {
        let (content, room) = self.extents();
        let pixels = match self.scroll() {
            Scroll::Left | Scroll::Right => content.0 + room.0,
            Scroll::Up | Scroll::Down => content.1 + room.1,
            Scroll::Auto | Scroll::None => return None,
        };
        Some(pixels.max(1).into())
    }

    /// How long it plays when other scenes are waiting.
    pub(super) fn turn_length(&self) -> Nanos {
        let spec = &self.scene.spec;
        if let Some(duration) = spec.duration {
            nanos(duration.get())
        } else if let Some(pass_pixels) = self.pass_pixels() {
            spec.speed.unwrap_or_default().time_for(pass_pixels)
        } else if let Some(cycle) = self
            .scene
            .picture
            .as_ref()
            .and_then(|picture| picture.cycle())
        {
            (DEFAULT_TURN + cycle - 1) / cycle * cycle
        } else {
            DEFAULT_TURN
        }
    }

    /// Covers its area with what it shows `elapsed` into its turn.
    pub(super) fn draw(&mut self, view: &mut View<'_>, elapsed: Nanos, typesetting: Typesetting) {
        view.clear(self.background);
        if let Some(picture) = &self.scene.picture {
            let rest = picture.position(self.size);
            let (x, y) = if self.text.is_some() {
                rest
            } else {
                self.scrolled(rest, elapsed)
            };
            picture.draw(&mut view.moved(x, y), elapsed);
        }
        let entered = self.entered(elapsed).unwrap_or(0);
        if let Some(text) = &mut self.text {
            text.prepare_to_draw(entered, typesetting);
        }
        if let Some(text) = self.text.as_ref().filter(|text| text.is_ready()) {
            let (x, y) = self.scrolled(text.block().rest, elapsed);
            let (_, room) = self.extents();
            let mut beside_icon = view
                .moved(self.indent.into(), 0)
                .clipped(0..room.0, 0..room.1);
            text.block().draw(&mut beside_icon.moved(x, y));
        }
    }

    /// How many pixels of this pass it has moved; none if it is still.
    fn entered(&self, elapsed: Nanos) -> Option<i32> {
        let moved = self.scene.spec.speed.unwrap_or_default().pixels_in(elapsed);
        Some(i32::try_from(moved.rem_euclid(self.pass_pixels()?)).unwrap_or(0) + 1)
    }

    /// Where the top left of the content is, given where it would rest.
    fn scrolled(&self, (x, y): (i32, i32), elapsed: Nanos) -> (i32, i32) {
        let Some(entered) = self.entered(elapsed) else {
            return (x, y);
        };
        let (content, room) = self.extents();
        match self.scroll() {
            Scroll::Left => (room.0 - entered, y),
            Scroll::Right => (entered - content.0, y),
            Scroll::Up => (x, room.1 - entered),
            _ => (x, entered - content.1),
        }
    }

    /// Its words as they were last filled in.
    pub(super) fn shown_text(&self) -> Option<String> {
        self.text.as_ref().map(PlacedText::words)
    }

    /// A few words for a status line.
    pub(super) fn summary(&self) -> String {
        match &self.text {
            Some(text) => format!("\"{}\"", text.block().summary),
            None => "image".to_owned(),
        }
    }
}

/// The scene's background, unless some board could not tell the text from it.
fn background(scene: &Scene, area: Rect, surface: &Surface) -> Pixel {
    let Some(color) = scene.spec.background.map(|color| color.0) else {
        return Pixel::BLACK;
    };
    let hides = |depth: Depth| {
        let mut foregrounds = scene.template.iter().flat_map(|it| it.foregrounds());
        foregrounds.any(|foreground| {
            depth.reduce(Pixel {
                blink: false,
                ..foreground
            }) == depth.reduce(color)
        })
    };
    if color == Pixel::BLACK || surface.depths_in(area).any(hides) {
        Pixel::BLACK
    } else {
        Pixel {
            blink: scene.spec.blink,
            ..color
        }
    }
}
