//! Text with fields in it, and the styled text that results at a given time.

use jiff::{SignedDuration, Timestamp};

use super::markup::{self, TemplatePart};
use crate::canvas::Pixel;
use crate::content::data::{Field, TimeFormatter};
use crate::content::error::ContentError;
use crate::content::limit::{Limit, LimitUnit};

const LENGTH: Limit = Limit {
    what: "the text",
    max: 128 << 10,
    unit: LimitUnit::Bytes,
    remedy: "shorten it, or spread it over several scenes",
};

/// Once filling the fields has made the text this many bytes long, the rest is left out.
const MAX_FILLED_BYTES: usize = 2 * LENGTH.max;

/// A scene's text, read once.
#[derive(Debug)]
pub(in crate::content) struct Template {
    parts: Vec<(TemplatePart, Pixel)>,
    formatter: TimeFormatter,
}

impl Template {
    pub(in crate::content) fn new(
        text: &str,
        literal: bool,
        foreground: Pixel,
        formatter: TimeFormatter,
    ) -> Result<Self, ContentError> {
        LENGTH.check(text.len())?;
        let parts = if literal {
            vec![(TemplatePart::Text(text.to_owned()), foreground)]
        } else {
            markup::parse(text, foreground)
        };
        Ok(Self { parts, formatter })
    }

    pub(in crate::content) fn foregrounds(&self) -> impl Iterator<Item = Pixel> {
        self.parts.iter().map(|&(_, foreground)| foreground)
    }

    fn fields(&self) -> impl Iterator<Item = &Field> {
        self.parts.iter().filter_map(|(part, _)| match part {
            TemplatePart::Field(field) => Some(&**field),
            TemplatePart::Text(_) => None,
        })
    }

    pub(in crate::content) fn has_fields(&self) -> bool {
        self.fields().next().is_some()
    }

    pub(in crate::content) fn shows_value(&self, wanted: &str) -> bool {
        (self.fields()).any(|field| matches!(field, Field::Value { name, .. } if name == wanted))
    }

    /// Whether it has a countdown that has run out, with no words to show in its place.
    pub(in crate::content) fn is_stuck_at_zero(&self, now: Timestamp) -> bool {
        let stays = |field: &Field| {
            matches!(
                field,
                Field::Countdown {
                    otherwise: None,
                    ..
                }
            )
        };
        // A daily countdown is at zero for only one second.
        let is_zero = |at| self.formatter.remaining_s(at) == Some(0);
        self.fields().any(stays)
            && is_zero(now)
            && now
                .checked_add(SignedDuration::from_secs(1))
                .is_ok_and(is_zero)
    }

    /// Fills in the fields. A value is copied as it is, and never read as markup.
    pub(in crate::content) fn fill<'a>(
        &self,
        now: Timestamp,
        value: impl Fn(&str) -> Option<&'a str>,
        styled: &mut StyledText,
    ) {
        let StyledText { text, runs } = styled;
        text.clear();
        runs.clear();
        for (part, foreground) in &self.parts {
            if text.len() >= MAX_FILLED_BYTES {
                break;
            }
            match part {
                TemplatePart::Text(plain) => text.push_str(plain),
                TemplatePart::Field(field) => field.write(&self.formatter, now, &value, text),
            }
            match runs.last_mut() {
                Some((end, last_foreground)) if last_foreground == foreground => *end = text.len(),
                _ => runs.push((text.len(), *foreground)),
            }
        }
    }
}

/// Text without markup, in runs of one colour each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::content) struct StyledText {
    text: String,
    /// The byte at which each run ends, and its colour.
    runs: Vec<(usize, Pixel)>,
}

impl StyledText {
    /// Without the line break that ends a file or a TOML block.
    pub(in crate::content) fn text(&self) -> &str {
        self.text.trim_end_matches(['\r', '\n'])
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = (&str, Pixel)> {
        let text = self.text();
        self.runs.iter().scan(0, move |start, &(end, foreground)| {
            let end = end.min(text.len());
            Some((&text[std::mem::replace(start, end)..end], foreground))
        })
    }
}
