//! Collects what is wrong with a file.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use crate::layout::{Severity, limits};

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

/// A problem that is not yet tied to a file name and a line.
#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) severity: Severity,
    /// None if it concerns the file as a whole.
    pub(crate) span: Option<Span>,
    pub(crate) message: String,
    pub(crate) help: String,
    /// The other party to a clash, and what to call it.
    pub(crate) other: Option<(Span, &'static str)>,
}

impl Finding {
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
    pub(crate) fn against(self, span: Span, label: &'static str) -> Self {
        Self {
            other: Some((span, label)),
            ..self
        }
    }
}

/// The findings so far. Every table and value shares it, hence the cells.
#[derive(Debug, Default)]
pub(crate) struct Problems {
    findings: RefCell<Vec<Finding>>,
    errors: Cell<usize>,
    warnings: Cell<usize>,
}

impl Problems {
    /// Notes what is wrong, and how to mend it.
    pub(crate) fn error(&self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(Finding::error(span, message, help));
    }

    /// Notes something that does not stop the sign from running.
    pub(crate) fn warning(&self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.add(Finding::warning(span, message, help));
    }

    pub(crate) fn add(&self, finding: Finding) {
        let count = match finding.severity {
            Severity::Error => &self.errors,
            Severity::Warning => &self.warnings,
        };
        count.set(count.get() + 1);
        if count.get() <= limits::PROBLEMS {
            self.findings.borrow_mut().push(finding);
        }
    }

    /// How many errors there have been, listed or not.
    pub(crate) fn errors(&self) -> usize {
        self.errors.get()
    }

    /// Whether further errors are only counted, so that advice would be wasted.
    pub(crate) fn is_full(&self) -> bool {
        self.errors() >= limits::PROBLEMS
    }

    /// Hands over the findings, in the file's order.
    pub(crate) fn take(&self) -> Vec<Finding> {
        let mut findings = self.findings.take();
        findings.sort_by_key(|finding| finding.span.map_or(usize::MAX, |span| span.start));
        findings
    }
}
