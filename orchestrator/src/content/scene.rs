//! A scene, checked and decoded.

use std::sync::Arc;

use jiff::tz::TimeZone;

use super::data::TimeFormatter;
use super::error::ContentError;
use super::font::Font;
use super::picture::{Picture, PictureOptions};
use super::spec::{ElementSpec, Scroll, TimeWindow};
use super::text::Template;
use crate::canvas::{Pixel, Size};

/// All of a scene that does not depend on the time or on the boards.
#[derive(Debug)]
pub(super) struct Scene {
    /// Its settings. The text and the image have been taken out.
    pub spec: ElementSpec,
    pub template: Option<Template>,
    pub picture: Option<Arc<Picture>>,
    pub font: Option<Font>,
    /// When it takes its turns; always, if empty.
    pub when: Vec<TimeWindow>,
}

impl Scene {
    /// Reads `spec` for a zone of `size`, given the font and the time zone that it names.
    pub(super) fn new(
        mut spec: ElementSpec,
        size: Size,
        font: Option<Font>,
        time_zone: TimeZone,
    ) -> Result<Self, ContentError> {
        let text = (spec.text.take()).or_else(|| spec.countdown.map(|_| "{countdown}".to_owned()));
        let image = spec.image.take();
        if text.is_none() && image.is_none() {
            return Err(ContentError::EmptyScene);
        }
        let color = spec.color.map_or(Pixel::WHITE, |color| color.0);
        let foreground = Pixel {
            blink: spec.blink,
            ..color
        };
        let formatter = TimeFormatter {
            time_zone,
            deadline: spec.countdown,
        };
        let template = text.map(|text| Template::new(&text, spec.literal, foreground, formatter));
        let template = template.transpose()?;

        let is_icon = template.is_some();
        let options = PictureOptions {
            room: if is_icon {
                Size::new(size.width.div_ceil(2), size.height)
            } else {
                size
            },
            fit: spec.fit.unwrap_or_default(),
            scroll: spec.scroll.filter(|_| !is_icon).unwrap_or(Scroll::None),
            align: spec.align.unwrap_or_default(),
            valign: spec.valign.unwrap_or_default(),
            background: spec.background.map_or(Pixel::BLACK, |color| color.0),
            dither: spec.dither,
        };
        let picture = image.map(|image| Picture::decode(&image.0, &options).map(Arc::new));
        Ok(Self {
            picture: picture.transpose()?,
            spec,
            template,
            font,
            when: Vec::new(),
        })
    }

    pub(super) fn picture_bytes(&self) -> usize {
        self.picture.as_ref().map_or(0, |picture| picture.bytes())
    }
}
