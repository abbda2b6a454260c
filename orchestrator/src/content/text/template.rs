//! Text with blanks in it, and the words that result at a given time.

use jiff::Timestamp;

use super::clock::{self, Clock};
use super::markup;
use crate::canvas::Pixel;
use crate::content::ContentError;
use crate::content::error::{Limit, Unit};

const LENGTH: Limit = Limit {
    what: "the text",
    most: 128 << 10,
    unit: Unit::Bytes,
    remedy: "shorten it, or spread it over several scenes",
};

/// Once fields have swollen the words to this many bytes, the rest is left out.
const MAX_FILLED_BYTES: usize = 2 * LENGTH.most;

/// Stands for a value that is not set or has expired.
const UNKNOWN: &str = "--";

#[derive(Debug)]
pub(super) enum Piece {
    Text(String),
    Field(Box<Field>),
}

#[derive(Debug)]
pub(super) enum Field {
    Time {
        format: String,
    },
    Countdown {
        format: Option<String>,
        /// Shown once it has run out.
        otherwise: Option<String>,
    },
    Value {
        name: String,
        /// Shown while there is none.
        otherwise: Option<String>,
    },
}

/// A scene's text, read once.
#[derive(Debug)]
pub(in crate::content) struct Template {
    pieces: Vec<(Piece, Pixel)>,
    clock: Clock,
}

impl Template {
    pub(in crate::content) fn new(
        text: &str,
        literal: bool,
        ink: Pixel,
        clock: Clock,
    ) -> Result<Self, ContentError> {
        LENGTH.check(text.len())?;
        let pieces = if literal {
            vec![(Piece::Text(text.to_owned()), ink)]
        } else {
            markup::parse(text, ink)
        };
        Ok(Self { pieces, clock })
    }

    pub(in crate::content) fn inks(&self) -> impl Iterator<Item = Pixel> {
        self.pieces.iter().map(|&(_, ink)| ink)
    }

    fn fields(&self) -> impl Iterator<Item = &Field> {
        self.pieces.iter().filter_map(|(piece, _)| match piece {
            Piece::Field(field) => Some(&**field),
            Piece::Text(_) => None,
        })
    }

    pub(in crate::content) fn has_fields(&self) -> bool {
        self.fields().next().is_some()
    }

    pub(in crate::content) fn shows_value(&self, wanted: &str) -> bool {
        (self.fields()).any(|field| matches!(field, Field::Value { name, .. } if name == wanted))
    }

    /// Fills in the blanks. A value is copied as it is, and never read as markup.
    pub(in crate::content) fn fill<'a>(
        &self,
        now: Timestamp,
        value: impl Fn(&str) -> Option<&'a str>,
        words: &mut Words,
    ) {
        let Words { text, runs } = words;
        text.clear();
        runs.clear();
        for (piece, ink) in &self.pieces {
            if text.len() >= MAX_FILLED_BYTES {
                break;
            }
            match piece {
                Piece::Text(plain) => text.push_str(plain),
                Piece::Field(field) => self.write_field(field, now, &value, text),
            }
            match runs.last_mut() {
                Some((end, last_ink)) if last_ink == ink => *end = text.len(),
                _ => runs.push((text.len(), *ink)),
            }
        }
    }

    fn write_field<'a>(
        &self,
        field: &Field,
        now: Timestamp,
        value: impl Fn(&str) -> Option<&'a str>,
        text: &mut String,
    ) {
        match field {
            Field::Time { format } => {
                self.clock.write_time(format, now, text);
            }
            Field::Countdown { format, otherwise } => {
                match (self.clock.remaining_s(now), otherwise) {
                    (Some(0) | None, Some(otherwise)) => text.push_str(otherwise),
                    (None, None) => text.push_str(UNKNOWN),
                    (Some(seconds), _) => {
                        clock::write_countdown(format.as_deref(), seconds, text);
                    }
                }
            }
            Field::Value { name, otherwise } => {
                // A script's output ends with a line break that nobody means to show.
                let value = value(name).map(|value| value.trim_end_matches(['\r', '\n']));
                text.push_str(value.or(otherwise.as_deref()).unwrap_or(UNKNOWN));
            }
        }
    }
}

/// Plain text in several inks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::content) struct Words {
    text: String,
    /// Where each ink ends.
    runs: Vec<(usize, Pixel)>,
}

impl Words {
    /// Without the line break that ends a file or a TOML block.
    pub(in crate::content) fn text(&self) -> &str {
        self.text.trim_end_matches(['\r', '\n'])
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = (&str, Pixel)> {
        let text = self.text();
        self.runs.iter().scan(0, move |start, &(end, ink)| {
            let end = end.min(text.len());
            Some((&text[std::mem::replace(start, end)..end], ink))
        })
    }
}
