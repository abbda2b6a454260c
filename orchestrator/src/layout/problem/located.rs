//! What is wrong with a layout, as data and as diagnostics.

use std::fmt::{self, Display};
use std::path::Path;

use miette::{Diagnostic, LabeledSpan, SourceCode};
use serde::Serialize;

use super::collector::{ProblemCollector, RawProblem, Severity};
use super::excerpt::{Excerpt, SourceLine, printable};
use super::wording::counted;
use crate::layout::bounds;

/// One thing wrong with a layout. Every string is a single line that is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct LayoutProblem {
    /// How bad it is.
    pub severity: Severity,
    /// The layout's path.
    pub file: String,
    /// From 1. None if the problem is with the file as a whole.
    pub line: Option<usize>,
    /// From 1, in characters.
    pub column: Option<usize>,
    /// The offending text.
    pub text: Option<String>,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub help: String,
    #[serde(skip)]
    excerpt: Excerpt,
}

impl LayoutProblem {
    /// Ties what `problems` has collected to the lines of `source`.
    pub(in crate::layout) fn locate_all(
        problems: &ProblemCollector,
        source: &str,
        path: &Path,
    ) -> Vec<Self> {
        let locate = |problem| Self::locate(&problem, source, path);
        problems.take().into_iter().map(locate).collect()
    }

    fn locate(problem: &RawProblem, source: &str, path: &Path) -> Self {
        const LONGEST: usize = 1000;
        let file = printable(&path.to_string_lossy(), LONGEST);
        let here = problem.span.map(|span| SourceLine::at(source, span, None));
        let other = problem
            .other
            .clone()
            .filter(|(span, _)| Some(*span) != problem.span);
        let other = other.map(|(span, label)| SourceLine::at(source, span, Some(label)));
        Self {
            severity: problem.severity,
            file: file.clone(),
            line: here.as_ref().map(|line| line.number),
            column: here.as_ref().map(|line| line.column),
            text: here.as_ref().map(|line| line.text().into()),
            message: printable(&problem.message, LONGEST),
            help: printable(&problem.help, LONGEST),
            excerpt: Excerpt {
                file,
                lines: here.into_iter().chain(other).collect(),
            },
        }
    }

    /// `file:line:column: message (help)`, for a log.
    pub fn one_line(&self) -> String {
        let (file, message, help) = (&self.file, &self.message, &self.help);
        match self.line.zip(self.column) {
            Some((line, column)) => format!("{file}:{line}:{column}: {message} ({help})"),
            None => format!("{file}: {message} ({help})"),
        }
    }
}

impl Diagnostic for LayoutProblem {
    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
        })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(&self.help))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.excerpt)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.excerpt.labels()))
    }
}

/// Why a layout cannot be used: every problem that one reading found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LayoutError {
    problems: Vec<LayoutProblem>,
    errors: usize,
}

impl LayoutError {
    pub(in crate::layout) fn new(problems: &ProblemCollector, source: &str, path: &Path) -> Self {
        Self {
            errors: problems.errors(),
            problems: LayoutProblem::locate_all(problems, source, path),
        }
    }

    /// The errors and warnings, in the file's order. At least one is an error.
    pub fn problems(&self) -> &[LayoutProblem] {
        &self.problems
    }

    /// The first error and how many follow, for a log.
    pub fn one_line(&self) -> String {
        let mut problems = self.problems.iter();
        let first = problems.find(|problem| problem.severity == Severity::Error);
        let first = first.map(LayoutProblem::one_line).unwrap_or_default();
        match self.errors {
            0 | 1 => first,
            errors => format!("{first}, and {} more", errors - 1),
        }
    }
}

impl Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.problems.first().map_or("", |problem| &problem.file);
        write!(f, "{file} has {}", counted(self.errors, "error"))?;
        if self.errors > bounds::PROBLEMS {
            write!(f, ", of which {} are listed", bounds::PROBLEMS)?;
        }
        Ok(())
    }
}

impl std::error::Error for LayoutError {}

impl Diagnostic for LayoutError {
    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn Diagnostic> + '_>> {
        let problems = self.problems.iter();
        Some(Box::new(problems.map(|problem| problem as &dyn Diagnostic)))
    }
}
