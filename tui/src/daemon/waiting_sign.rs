//! What clients find while an unattended sign has no layout to play.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::engine::CommandError;
use tilesign_orchestrator::remote::{About, SignControl};
use tilesign_orchestrator::status::{FullStatus, Problem, Severity, Status};

use crate::format::printable;

/// A sign with no tiles, whose status says why.
pub(super) struct WaitingSign {
    about: About,
    started: (Instant, Timestamp),
    problem: Mutex<Option<Problem>>,
}

impl WaitingSign {
    pub(super) fn new(name: &str, simulated: bool) -> Self {
        Self {
            about: About {
                name: name.to_owned(),
                version: env!("CARGO_PKG_VERSION").into(),
                simulated,
                ..About::default()
            },
            started: (Instant::now(), Timestamp::now()),
            problem: Mutex::default(),
        }
    }
}

impl SignControl for WaitingSign {
    fn about(&self) -> About {
        self.about.clone()
    }

    fn status(&self) -> Status {
        Status {
            uptime_s: self.started.0.elapsed().as_secs(),
            showing: "nothing".into(),
            ..Status::default()
        }
    }

    fn full_status(&self) -> FullStatus {
        let mut status = FullStatus::from(self.status());
        let problem = self.problem.lock().unwrap_or_else(PoisonError::into_inner);
        status.problems.extend(problem.clone());
        status
    }

    fn picture(&self) -> Canvas {
        Canvas::default()
    }

    fn command(&self, _: Command) -> Result<(), CommandError> {
        Err(CommandError::NoLayout)
    }

    fn command_since(&self, _: Command, _: Duration) -> Result<(), CommandError> {
        Err(CommandError::NoLayout)
    }

    fn show_frame(&self, _: Canvas) -> Result<(), CommandError> {
        Err(CommandError::NoLayout)
    }

    fn announce(&self, _: Severity, message: String) {
        tracing::error!("{}", printable(&message));
    }

    /// It has only one problem, so this replaces the last.
    fn raise(&self, mut problem: Problem) {
        problem.since = self.started.1;
        let mut standing = self.problem.lock().unwrap_or_else(PoisonError::into_inner);
        if standing.as_ref() != Some(&problem) {
            let Problem {
                message, remedy, ..
            } = &problem;
            self.announce(problem.severity, format!("{message} ({remedy})"));
            *standing = Some(problem);
        }
    }
}
