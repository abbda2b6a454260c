//! The lines that a problem points at, made safe to print.

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::collector::Span;

use crate::content::is_printable;

/// Characters kept before the offending text, of it, and after it.
const CONTEXT_CHARS: usize = 80;

/// At most `most` characters of `text`, with unprintable ones spelt out.
pub(super) fn printable(text: &str, max: usize) -> String {
    let mut shown = String::new();
    let mut characters = text.chars();
    for character in characters.by_ref().take(max) {
        match character {
            '\t' => shown.push(' '),
            _ if is_printable(character) => shown.push(character),
            _ => shown.extend(character.escape_default()),
        }
    }
    if characters.next().is_some() {
        shown.push_str("...");
    }
    shown
}

/// One line of the source, split around the offending text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct SourceLine {
    /// From 1.
    pub(super) number: usize,
    /// From 1, in characters.
    pub(super) column: usize,
    shown: String,
    marked: std::ops::Range<usize>,
    label: Option<String>,
}

impl SourceLine {
    /// The line on which `span` begins.
    pub(super) fn at(source: &str, span: Span, label: Option<String>) -> Self {
        let boundary = |offset: usize| {
            let mut earlier = (0..=offset.min(source.len())).rev();
            earlier.find(|&at| source.is_char_boundary(at)).unwrap_or(0)
        };
        let (earlier, later) = source.split_at(boundary(span.start));
        let before = earlier.rsplit('\n').next().unwrap_or_default();
        let rest = later.split('\n').next().unwrap_or_default();
        let length = boundary(span.end).saturating_sub(earlier.len());
        let (text, after) = rest.split_at(length.min(rest.len()));

        let mut shown = match before.char_indices().nth_back(CONTEXT_CHARS) {
            Some((cut, _)) => format!("...{}", printable(&before[cut..], usize::MAX)),
            None => printable(before, CONTEXT_CHARS),
        };
        let start = shown.len();
        shown += &printable(text, CONTEXT_CHARS);
        let marked = start..shown.len();
        shown += &printable(after, CONTEXT_CHARS);
        shown.push('\n');
        Self {
            number: earlier.matches('\n').count() + 1,
            column: before.chars().count() + 1,
            shown,
            marked,
            label,
        }
    }

    pub(super) fn text(&self) -> &str {
        &self.shown[self.marked.clone()]
    }
}

/// A few lines that stand in for the whole file, which may be huge or full of escape codes.
///
/// The offsets given to miette count through these lines alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Excerpt {
    pub(super) file: String,
    pub(super) lines: Vec<SourceLine>,
}

impl Excerpt {
    fn lines_with_offsets(&self) -> impl Iterator<Item = (usize, &SourceLine)> {
        self.lines.iter().scan(0, |next, line| {
            let offset = *next;
            *next += line.shown.len();
            Some((offset, line))
        })
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = LabeledSpan> {
        self.lines_with_offsets().map(|(offset, line)| {
            let label = line.label.clone();
            LabeledSpan::new(label, offset + line.marked.start, line.marked.len())
        })
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _lines_before: usize,
        _lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holds_span = |&(offset, line): &(usize, &SourceLine)| {
            offset <= span.offset() && span.offset() + span.len() < offset + line.shown.len()
        };
        let found = self.lines_with_offsets().find(holds_span);
        let (offset, line) = found.ok_or(MietteError::OutOfBounds)?;
        Ok(Box::new(MietteSpanContents::new_named(
            self.file.clone(),
            line.shown.as_bytes(),
            (offset, line.shown.len()).into(),
            line.number - 1,
            line.column - 1,
            1,
        )))
    }
}
