//! Text without markup, in runs of one style each.

use crate::canvas::Pixel;
use crate::content::font::Family;

/// Stands in the text for an icon.
pub(super) const ICON_PLACEHOLDER: &str = "\u{FFFC}";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::content) struct TextStyle {
    pub foreground: Pixel,
    /// None is the font of the whole text.
    pub font: Option<Family>,
    /// The name of the icon that is drawn for each character.
    pub icon: Option<&'static str>,
}

#[derive(Clone, Debug, Default, Hash)]
pub(in crate::content) struct StyledText {
    text: String,
    /// The byte at which each run ends, and its style.
    runs: Vec<(usize, TextStyle)>,
}

impl StyledText {
    /// Adds whatever `write` appends.
    pub(in crate::content) fn push(&mut self, style: &TextStyle, write: impl FnOnce(&mut String)) {
        write(&mut self.text);
        match self.runs.last_mut() {
            Some((end, last)) if last == style => *end = self.text.len(),
            _ => self.runs.push((self.text.len(), style.clone())),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.text.len()
    }

    /// Without the line break that ends a file or a TOML block.
    pub(super) fn text(&self) -> &str {
        self.text.trim_end_matches(['\r', '\n'])
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = (&str, &TextStyle)> {
        let text = self.text();
        self.runs.iter().scan(0, move |start, (end, style)| {
            let end = text.len().min(*end);
            Some((&text[std::mem::replace(start, end)..end], style))
        })
    }

    /// The start of the text, with each icon's name in its place.
    pub(super) fn spelt_out(&self, max_chars: usize) -> String {
        let runs = self
            .runs()
            .take(max_chars)
            .map(|(text, style)| match style.icon {
                Some(name) => format!("[{name}]"),
                None => text.chars().take(max_chars).collect(),
            });
        runs.collect()
    }
}
