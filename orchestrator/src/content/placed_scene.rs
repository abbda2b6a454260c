//! A scene, prepared for its area of the canvas.

use std::sync::Arc;

use jiff::Timestamp;

use super::data::Values;
use super::error::excerpt;
use super::scene::Scene;
use super::spec::{Scroll, VerticalAlign};
use super::surface::Surface;
use super::text::{StyledText, Template, TextBlock, Typesetter};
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
    /// How the text moves, or the picture if it is alone.
    pub scroll: Scroll,
}

#[derive(Clone, Debug)]
struct PlacedText {
    /// The columns that an icon takes.
    indent: u16,
    typesetter: Typesetter,
    /// The text that is in `block`; none until it is first typeset.
    styled: Option<StyledText>,
    /// Receives the newly filled text, so that it can be compared without allocating.
    scratch: StyledText,
    block: TextBlock,
    has_fields: bool,
}

impl PlacedScene {
    pub(super) fn new(scene: &Arc<Scene>, area: Rect, surface: &Surface) -> Self {
        let spec = &scene.spec;
        let size = area.size;
        let scroll = spec.scroll.unwrap_or_default();
        let icon = scene.picture.as_ref().map(|icon| icon.size().width);
        let indent = icon.map_or(0, |width| width.saturating_add(size.height.div_ceil(8)));
        let text = scene.template.as_ref().map(|template| PlacedText {
            indent,
            typesetter: Typesetter {
                size: Size::new(size.width.saturating_sub(indent), size.height),
                font: scene.font.clone(),
                scroll,
                wrap: spec.wrap,
            },
            styled: None,
            scratch: StyledText::default(),
            block: TextBlock::new(),
            has_fields: template.has_fields(),
        });
        let mut placed = Self {
            scene: scene.clone(),
            size,
            background: background(scene, area, surface),
            text,
            scroll,
        };
        placed.refresh(Timestamp::UNIX_EPOCH, &Values::default(), 0);
        placed
    }

    /// Brings its clocks and values up to date, and sets the text again if that changed it.
    pub(super) fn refresh(&mut self, now: Timestamp, values: &Values, time: Nanos) {
        let (Some(text), Some(template)) = (&mut self.text, &self.scene.template) else {
            return;
        };
        if text.styled.is_some() && !text.has_fields {
            return;
        }
        template.fill(
            now,
            |name| values.get(name, time).map(|text| &**text),
            &mut text.scratch,
        );
        if text.styled.as_ref() != Some(&text.scratch) {
            self.scroll = text.typesetter.set(&text.scratch, &mut text.block);
            std::mem::swap(text.styled.get_or_insert_default(), &mut text.scratch);
        }
    }

    /// The size of what may scroll, and of the space that it has.
    pub(super) fn extents(&self) -> ((i32, i32), (i32, i32)) {
        let pair = |size: Size| (i32::from(size.width), i32::from(size.height));
        if let Some(text) = &self.text {
            (
                (text.block.width(), text.block.height()),
                pair(text.typesetter.size),
            )
        } else {
            let picture = self.scene.picture.as_ref().map(|picture| picture.size());
            (pair(picture.unwrap_or_default()), pair(self.size))
        }
    }

    /// The distance of one scrolling pass, from the first pixel in to the last out; none if it is
    /// still.
    pub(super) fn pass_pixels(&self) -> Option<Nanos> {
        let (content, room) = self.extents();
        let pixels = match self.scroll {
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
    pub(super) fn draw(&self, view: &mut View<'_>, elapsed: Nanos) {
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
        if let Some(text) = &self.text {
            let spec = &self.scene.spec;
            let (align, valign) = (
                spec.align.unwrap_or_default(),
                spec.valign.unwrap_or_default(),
            );
            let (content, room) = self.extents();
            let spare_rows = room.1 - content.1;
            // Fonts leave more room under the letters than over them, so an odd row goes on top.
            let top = valign.offset(spare_rows + i32::from(valign == VerticalAlign::Middle));
            // Of text that is cut off, the beginning is the part to keep.
            let top = if text.block.has_several_lines() {
                top.max(0)
            } else {
                top
            };
            let rest = (align.offset((room.0 - content.0).max(0)), top);
            let (x, y) = self.scrolled(rest, elapsed);
            let mut beside_icon = view
                .moved(text.indent.into(), 0)
                .clipped(0..room.0, 0..room.1);
            text.block.draw(&mut beside_icon.moved(x, y), align);
        }
    }

    /// Where the top left of the content is, given where it would rest.
    fn scrolled(&self, (x, y): (i32, i32), elapsed: Nanos) -> (i32, i32) {
        let Some(pass_pixels) = self.pass_pixels() else {
            return (x, y);
        };
        let (content, room) = self.extents();
        let moved = self.scene.spec.speed.unwrap_or_default().pixels_in(elapsed);
        let entered = i32::try_from(moved.rem_euclid(pass_pixels)).unwrap_or(0) + 1;
        match self.scroll {
            Scroll::Left => (room.0 - entered, y),
            Scroll::Right => (entered - content.0, y),
            Scroll::Up => (x, room.1 - entered),
            _ => (x, entered - content.1),
        }
    }

    /// Its words as they were last filled in.
    pub(super) fn shown_text(&self) -> Option<&str> {
        Some(self.text.as_ref()?.styled.as_ref()?.text())
    }

    /// A few words for a status line.
    pub(super) fn summary(&self) -> String {
        match self.shown_text() {
            Some(text) => format!("\"{}\"", excerpt(text)),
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
        let mut foregrounds = scene.template.iter().flat_map(Template::foregrounds);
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
