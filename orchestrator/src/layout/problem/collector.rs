//! Collects what is wrong with a file.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use serde::Serialize;

use crate::layout::bounds;

/// A stretch of the source, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl From<Range<usize>> for Span {
    fn from(Range { start, end }: Range<usize>) -> Self {
        Self { start, end }
    }
}

/// Whether a problem stops the layout from being used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A problem that is not yet tied to a file name and a line.
#[derive(Debug)]
pub(crate) struct RawProblem {
    pub(crate) severity: Severity,
    /// None if it concerns the file as a whole.
    pub(crate) span: Option<Span>,
    pub(crate) message: String,
    pub(crate) help: String,
    /// The other place involved in a conflict, and its label.
    pub(crate) other: Option<(Span, String)>,
}

impl RawProblem {
    pub(crate) fn error(
        span: impl Into<Option<Span>>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self {
            severity: Severity::Error,
            span: span.into(),
            message: message.into(),
            help: help.into(),
            other: None,
        }
    }

    pub(crate) fn warning(span: Span, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, message, help)
        }
    }

    /// Points at a second place as well.
    pub(crate) fn with_related(self, span: Span, label: impl Into<String>) -> Self {
        Self {
            other: Some((span, label.into())),
            ..self
        }
    }
}

/// The problems found so far. Every table and value shares it, hence the cells.
#[derive(Debug, Default)]
pub(crate) struct ProblemCollector {
    collected: RefCell<Vec<RawProblem>>,
    errors: Cell<usize>,
    warnings: Cell<usize>,
    /// The errors in pictures and fonts, if the layout is to do without such files.
    file_errors: Option<Box<RefCell<Self>>>,
}

impl ProblemCollector {
    /// One for which a picture or a font that cannot be used is no error of the layout.
    pub(crate) fn tolerating_files() -> Self {
        Self {
            file_errors: Some(Box::default()),
            ..Self::default()
        }
    }

    pub(crate) const fn tolerates_files(&self) -> bool {
        self.file_errors.is_some()
    }

    /// Notes what is wrong with the picture or font that is named at `span`.
    pub(crate) fn file_error(&self, span: Span, message: String, help: String) {
        match &self.file_errors {
            Some(tolerated) => tolerated.borrow().error(span, message, help),
            None => self.error(span, message, help),
        }
    }

    /// Takes out the errors that were tolerated.
    pub(crate) fn take_file_errors(&self) -> Self {
        (self.file_errors.as_ref()).map_or_else(Self::default, |tolerated| tolerated.take())
    }

    /// Notes what is wrong, and how to mend it.
    pub(crate) fn error(&self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(RawProblem::error(span, message, help));
    }

    /// Notes something that does not stop the sign from running.
    pub(crate) fn warning(&self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(RawProblem::warning(span, message, help));
    }

    pub(crate) fn add(&self, problem: RawProblem) {
        let count = match problem.severity {
            Severity::Error => &self.errors,
            Severity::Warning => &self.warnings,
        };
        count.set(count.get() + 1);
        if count.get() <= bounds::PROBLEMS {
            self.collected.borrow_mut().push(problem);
        }
    }

    /// How many errors there have been, listed or not.
    pub(crate) fn errors(&self) -> usize {
        self.errors.get()
    }

    /// Whether further errors are only counted, so that advice would be wasted.
    pub(crate) fn is_full(&self) -> bool {
        self.errors() >= bounds::PROBLEMS
    }

    /// Takes the problems out, in the file's order.
    pub(crate) fn take(&self) -> Vec<RawProblem> {
        let mut collected = self.collected.take();
        collected.sort_by_key(|problem| problem.span.map_or(usize::MAX, |span| span.start));
        collected
    }
}
