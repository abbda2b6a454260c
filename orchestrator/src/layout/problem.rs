//! What is wrong with a layout, as data and as diagnostics.

use std::fmt::{self, Display};
use std::path::Path;

use miette::{Diagnostic, LabeledSpan, SourceCode};
use serde::Serialize;

use super::excerpt::{Excerpt, Line, printable};
use super::reader::{Finding, Problems};

/// Whether a problem stops the layout from being used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// One thing wrong with a layout. Every string is a single line that is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Problem {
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

impl Problem {
    /// Ties what `problems` has collected to the lines of `source`.
    pub(super) fn locate_all(problems: &Problems, source: &str, path: &Path) -> Vec<Self> {
        let locate = |finding| Self::locate(&finding, source, path);
        problems.take().into_iter().map(locate).collect()
    }

    fn locate(finding: &Finding, source: &str, path: &Path) -> Self {
        const LONGEST: usize = 1000;
        let file = printable(&path.to_string_lossy(), LONGEST);
        let here = finding.span.map(|span| Line::at(source, span, None));
        let other = finding
            .other
            .filter(|(span, _)| Some(*span) != finding.span);
        let other = other.map(|(span, label)| Line::at(source, span, Some(label)));
        Self {
            severity: finding.severity,
            file: file.clone(),
            line: here.as_ref().map(|line| line.number),
            column: here.as_ref().map(|line| line.column),
            text: here.as_ref().map(|line| line.text().into()),
            message: printable(&finding.message, LONGEST),
            help: printable(&finding.help, LONGEST),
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

impl Diagnostic for Problem {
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
    problems: Vec<Problem>,
    errors: usize,
}

impl LayoutError {
    pub(super) fn new(problems: &Problems, source: &str, path: &Path) -> Self {
        Self {
            errors: problems.errors(),
            problems: Problem::locate_all(problems, source, path),
        }
    }

    /// The errors and warnings, in the file's order. At least one is an error.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The first error and how many follow, for a log.
    pub fn one_line(&self) -> String {
        let mut problems = self.problems.iter();
        let first = problems.find(|problem| problem.severity == Severity::Error);
        let first = first.map(Problem::one_line).unwrap_or_default();
        match self.errors {
            0 | 1 => first,
            errors => format!("{first}, and {} more", errors - 1),
        }
    }
}

impl Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.problems.first().map_or("", |problem| &problem.file);
        write!(
            f,
            "{file} has {}",
            super::reader::counted(self.errors, "error")
        )?;
        if self.errors > super::limits::PROBLEMS {
            write!(f, ", of which {} are listed", super::limits::PROBLEMS)?;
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
