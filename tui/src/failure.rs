//! What the user is told when a command fails.

use std::fmt::Display;
use std::io::{self, Write};

use miette::{Diagnostic, MietteHandlerOpts, ReportHandler};
use tilesign_orchestrator::bus::OpenError;
use tilesign_orchestrator::layout::{HostError, LayoutError};
use tilesign_orchestrator::runner::RunError;

use crate::format::printable;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    Plain {
        /// Where and what.
        message: String,
        /// How to mend it, unless the message says so itself.
        hint: Option<String>,
    },
    Layout(LayoutError),
}

impl Failure {
    pub(crate) fn new(message: impl Display, hint: impl Display) -> Self {
        Self::Plain {
            message: message.to_string(),
            hint: Some(hint.to_string()),
        }
    }

    /// For an error whose text already includes the remedy.
    pub(crate) fn explained(message: impl Display) -> Self {
        Self::Plain {
            message: message.to_string(),
            hint: None,
        }
    }

    /// For a diagnostic, whose help becomes the hint.
    pub(crate) fn diagnosed(error: &dyn Diagnostic) -> Self {
        Self::Plain {
            message: error.to_string(),
            hint: error.help().map(|help| help.to_string()),
        }
    }

    /// The system has run out of threads, files or memory.
    pub(crate) fn exhausted(error: impl Display) -> Self {
        Self::new(
            format!("cannot start: {error}"),
            "check free memory, and the limits that `ulimit -a` lists",
        )
    }

    /// Writes it to standard error, if there still is one.
    pub(crate) fn report(&self) {
        let text = match self {
            Self::Plain { message, hint } => {
                let hint = hint.iter().flat_map(|hint| hint.lines());
                let labels = std::iter::once("hint: ").chain(std::iter::repeat("      "));
                let hint = labels
                    .zip(hint)
                    .map(|(label, line)| [label, &printable(line), "\n"].concat());
                format!(
                    "error: {}\n{}",
                    printable(message),
                    hint.collect::<String>()
                )
            }
            Self::Layout(error) => {
                let problems = error.problems().iter();
                let problems: String = problems
                    .map(|problem| render_diagnostic(problem) + "\n")
                    .collect();
                format!("{problems}error: {error}\n")
            }
        };
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

/// A problem with the lines that it points at, coloured if standard error is a terminal.
pub(crate) fn render_diagnostic(problem: &dyn Diagnostic) -> String {
    // Unwrapped, so that a path or a message can be copied and searched for.
    let options = MietteHandlerOpts::new().wrap_lines(false);
    let handler = options.force_graphical(true).build();
    RenderedDiagnostic(&handler, problem).to_string()
}

struct RenderedDiagnostic<'a>(&'a dyn ReportHandler, &'a dyn Diagnostic);

impl Display for RenderedDiagnostic<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.debug(self.1, f)
    }
}

impl From<LayoutError> for Failure {
    fn from(error: LayoutError) -> Self {
        Self::Layout(error)
    }
}

impl From<HostError> for Failure {
    fn from(error: HostError) -> Self {
        Self::diagnosed(&error)
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Bus(error) => error.into(),
            other => Self::diagnosed(&other),
        }
    }
}

impl From<OpenError> for Failure {
    fn from(error: OpenError) -> Self {
        let simulate = "to try the layout without hardware, add --sim";
        match &error.remedy {
            Some(remedy) => Self::new(&error, format!("{remedy}\n{simulate}")),
            None => Self::new(&error, simulate),
        }
    }
}
