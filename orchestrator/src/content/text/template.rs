//! Text with fields in it, and the styled text that results at a given time.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use jiff::{SignedDuration, Timestamp};

use super::markup::{self, Markup, TemplatePart};
use super::styled::{StyledText, TextStyle};
use super::warning::TextWarning;
use crate::canvas::Pixel;
use crate::content::data::{Field, TimeFormatter};
use crate::content::error::ContentError;
use crate::content::font::{Family, FontLibrary};
use crate::content::limit::{Limit, LimitUnit};

const LENGTH: Limit = Limit {
    what: "the text",
    max: 128 << 10,
    unit: LimitUnit::Bytes,
    remedy: "shorten it, or spread it over several scenes",
};

/// Once filling the fields has made the text this many bytes long, the rest is left out.
const MAX_FILLED_BYTES: usize = 2 * LENGTH.max;

/// How many forms of a text's clocks have a say in its font.
const MAX_FORMS: usize = 4;

/// Longer text scrolls whatever its clocks read.
const MAX_STILL_BYTES: usize = 4096;

/// A scene's text, read once.
#[derive(Debug)]
pub(in crate::content) struct Template {
    parts: Vec<(TemplatePart, TextStyle)>,
    formatter: TimeFormatter,
    /// The values that it shows, in order and each once.
    names: Vec<String>,
    has_clock: bool,
    /// Its length before it is filled.
    bytes: usize,
    warnings: Vec<TextWarning>,
    widest_times: OnceLock<Vec<Timestamp>>,
}

impl Template {
    pub(in crate::content) fn new(
        text: &str,
        literal: bool,
        foreground: Pixel,
        formatter: TimeFormatter,
        fonts: &FontLibrary,
    ) -> Result<Self, ContentError> {
        LENGTH.check(text.len())?;
        let Markup { parts, warnings } = if literal {
            Markup::literal(text, foreground)
        } else {
            markup::parse(text, foreground, fonts)
        };
        let (mut names, mut has_clock) = (Vec::new(), false);
        for (part, _) in &parts {
            match part {
                TemplatePart::Field(field) => match &**field {
                    Field::Value { name, .. } => names.push(name.clone()),
                    _ => has_clock = true,
                },
                TemplatePart::Text(_) => {}
            }
        }
        names.sort_unstable();
        names.dedup();
        Ok(Self {
            parts,
            formatter,
            names,
            has_clock,
            bytes: text.len(),
            warnings,
            widest_times: OnceLock::new(),
        })
    }

    pub(in crate::content) fn foregrounds(&self) -> impl Iterator<Item = Pixel> {
        self.parts.iter().map(|(_, style)| style.foreground)
    }

    /// The names of the values that it shows. [`Self::fill`] takes the values in this order.
    pub(super) fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether it shows a time or a countdown.
    pub(super) const fn has_clock(&self) -> bool {
        self.has_clock
    }

    /// Whether it has a countdown that has run out, with no words to show in its place.
    pub(in crate::content) fn is_stuck_at_zero(&self, now: Timestamp) -> bool {
        let stays = |(part, _): &(TemplatePart, _)| {
            matches!(part, TemplatePart::Field(field)
                if matches!(**field, Field::Countdown { otherwise: None, .. }))
        };
        // A daily countdown is at zero for only one second.
        let is_zero = |at| self.formatter.remaining_s(at) == Some(0);
        self.parts.iter().any(stays)
            && is_zero(now)
            && now
                .checked_add(SignedDuration::from_secs(1))
                .is_ok_and(is_zero)
    }

    /// The mistakes in its tags.
    pub(super) fn warnings(&self) -> &[TextWarning] {
        &self.warnings
    }

    /// At least as many bytes as it has when filled with `values`, give or take its clocks.
    pub(super) fn max_bytes(&self, values: &[Option<Arc<str>>]) -> usize {
        let longest = values.iter().flatten().map(|value| value.len()).max();
        self.bytes + self.parts.len().div_ceil(2) * longest.unwrap_or(0)
    }

    /// Fills in the fields. A value is copied as it is, and never read as markup.
    pub(super) fn fill(&self, now: Timestamp, values: &[Option<Arc<str>>]) -> StyledText {
        let value = |name: &str| {
            let index = self.names.binary_search_by(|it| it.as_str().cmp(name));
            values.get(index.ok()?)?.as_deref()
        };
        let mut styled = StyledText::default();
        for (part, style) in &self.parts {
            if styled.len() >= MAX_FILLED_BYTES {
                break;
            }
            styled.push(style, |text| match part {
                TemplatePart::Text(plain) => text.push_str(plain),
                TemplatePart::Field(field) => field.write(&self.formatter, now, value, text),
            });
        }
        styled
    }

    /// How it reads at the times when it is widest. There are none if only its digits change,
    /// since those share a width.
    pub(super) fn widest_forms(&self, values: &[Option<Arc<str>>]) -> Vec<StyledText> {
        if !self.has_clock || self.max_bytes(values) > MAX_STILL_BYTES {
            return Vec::new();
        }
        let times = self.widest_times.get_or_init(|| self.find_widest_times());
        times.iter().map(|&time| self.fill(time, values)).collect()
    }

    fn find_widest_times(&self) -> Vec<Timestamp> {
        let font = Family::default().largest(16);
        let advance = |letter| font.glyph(letter).map_or(0, |it| i32::from(it.1.advance));
        let mut forms: Vec<(Reverse<i32>, Timestamp)> = (self.formatter.sample_times())
            .map(|time| {
                let width = self.fill(time, &[]).text().chars().map(advance).sum();
                (Reverse(width), time)
            })
            .collect();
        forms.sort_unstable();
        forms.dedup_by_key(|(width, _)| *width);
        let count = if forms.len() > 1 { MAX_FORMS } else { 0 };
        forms.iter().take(count).map(|&(_, time)| time).collect()
    }
}
