//! A sample of a font, for choosing one.

use super::data::TimeFormatter;
use super::error::ContentError;
use super::font::FontLibrary;
use super::icon::Icon;
use super::spec::{Align, Scroll};
use super::text::{PlacedText, Template, Typesetter, Typesetting};
use super::view::View;
use crate::canvas::{Canvas, Pixel, Point, Rect, Size};

/// The width of the widest canvas.
const MAX_WIDTH: u16 = 4096;

/// The line that a font is shown on if its size follows the room that it has.
const DEFAULT_ROWS: i32 = 16;

/// Text as a scene would show it on a sign that is wide enough.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Specimen {
    /// As wide as the text.
    pub canvas: Canvas,
    /// What did not come out as meant, and how to mend each.
    pub warnings: Vec<(String, String)>,
}

impl Specimen {
    /// The largest font file.
    pub const MAX_FONT_BYTES: usize = super::font::MAX_FONT_BYTES;

    /// The names of the built-in fonts, the default first.
    pub fn font_names() -> impl Iterator<Item = &'static str> {
        FontLibrary::builtin_names()
    }

    /// The names of the built-in icons.
    pub fn icon_names() -> impl Iterator<Item = &'static str> {
        Icon::names()
    }

    /// The file that a font such as `Brand.ttf@24` names, if it names one.
    pub fn font_path(font: &str) -> Option<&str> {
        FontLibrary::path_in(font)
    }

    /// Sets `text`, which may have tags, on a line of `rows`, or of the font's own height.
    /// `file` holds the contents of the font's [path](Self::font_path).
    pub fn new(
        font: &str,
        file: Option<Vec<u8>>,
        text: &str,
        rows: Option<u16>,
    ) -> Result<Self, ContentError> {
        let mut fonts = FontLibrary::default();
        if let Some((path, file)) = Self::font_path(font).zip(file) {
            fonts.add(path, file)?;
        }
        let family = fonts.require(font)?;
        let formatter = TimeFormatter {
            time_zone: jiff::tz::TimeZone::UTC,
            deadline: None,
        };
        let template = Template::new(text, false, Pixel::WHITE, formatter, &fonts)?;
        let own_rows = if family.is_fitted() {
            DEFAULT_ROWS
        } else {
            // Accents may reach above an outline font's ascenders.
            let font = family.largest(DEFAULT_ROWS);
            i32::from(font.height + i16::from(font.is_measured_lit) * font.height / 4)
        };
        let rows = rows.unwrap_or(own_rows.try_into().unwrap_or(MAX_WIDTH));
        let typesetter = Typesetter {
            size: Size::new(MAX_WIDTH, rows),
            family,
            scroll: Scroll::None,
            align: Align::Left,
            ..Typesetter::default()
        };
        let mut placed = PlacedText::new(template.into(), typesetter);
        placed.prepare_to_draw(0, Typesetting::Inline);
        let block = placed.block();
        let width = u16::try_from(block.size.0.min(MAX_WIDTH.into())).unwrap_or(0);
        let area = Rect::new(Point::default(), Size::new(width, rows));
        let mut canvas = Canvas::new(area.size);
        block.draw(&mut View::new(&mut canvas, area).moved(0, block.rest.1));
        let warnings = placed.warnings().map(|it| (it.to_string(), it.help()));
        Ok(Self {
            canvas,
            warnings: warnings.collect(),
        })
    }
}
