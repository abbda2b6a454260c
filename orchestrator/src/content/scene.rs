//! A scene, checked and decoded.

use std::sync::Arc;

use jiff::tz::TimeZone;

use super::check::check_written;
use super::data::TimeFormatter;
use super::error::ContentError;
use super::font::{Family, FontLibrary};
use super::picture::{Picture, PictureOptions};
use super::spec::{ElementSpec, TimeWindow};
use super::surface::Surface;
use super::text::Template;
use super::warning::ContentWarning;
use crate::canvas::{Pixel, Rect};

/// All of a scene that does not depend on the time.
#[derive(Debug)]
pub(super) struct Scene {
    /// Its settings. The text and the image have been taken out.
    pub spec: ElementSpec,
    pub template: Option<Arc<Template>>,
    pub picture: Option<Arc<Picture>>,
    pub font: Family,
    /// When it takes its turns; always, if empty.
    pub when: Vec<TimeWindow>,
    /// About its keys and its markup.
    pub warnings: Vec<ContentWarning>,
}

impl Scene {
    /// Reads `spec` for an `area` of the sign, given the fonts there are and the time zone that it names.
    pub(super) fn new(
        mut spec: ElementSpec,
        area: Rect,
        surface: &Surface,
        fonts: &FontLibrary,
        time_zone: TimeZone,
    ) -> Result<Self, ContentError> {
        let warnings = check_written(&spec);
        let font = spec.font.as_deref().map(|name| fonts.require(name));
        let font = font.transpose()?.unwrap_or_default();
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
        let template =
            text.map(|text| Template::new(&text, spec.literal, foreground, formatter, fonts));
        let template = template.transpose()?.map(Arc::new);

        let options = PictureOptions::new(&spec, area.size, template.is_some());
        let picture = image.map(|image| Picture::load(image.bytes(), options, area, surface));
        Ok(Self {
            picture: picture.transpose()?,
            spec,
            template,
            font,
            when: Vec::new(),
            warnings,
        })
    }

    pub(super) fn picture_bytes(&self) -> usize {
        self.picture.as_ref().map_or(0, |picture| picture.bytes())
    }
}
