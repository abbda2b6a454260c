//! Keeps a sign on the newest layout that can play, and lists what keeps it from the rest.

use std::cell::RefCell;
use std::convert::Infallible;
use std::future::pending;
use std::path::Path;

use miette::Diagnostic;
use tilesign_orchestrator::bus::Device;
use tilesign_orchestrator::layout::{self, LayoutError, PartialLayout};
use tilesign_orchestrator::remote::SignControl;
use tilesign_orchestrator::runner::{RunError, SignRunner};
use tilesign_orchestrator::status::Problem;
use tokio::sync::Notify;
use tokio::task::spawn_blocking;

use super::last_good::LastGood;
use super::layout_watcher::{LayoutWatcher, LoadResult, Trigger};
use super::sign::SignOptions;
use crate::failure::Outcome;
use crate::settings::Settings;

const LAYOUT_REFUSED: &str = "layout-refused";
const FILE_UNUSABLE: &str = "file-unusable";

/// Why a layout cannot play.
enum Refusal {
    Invalid(LayoutError),
    CannotRun(RunError),
}

impl Refusal {
    /// `outcome` says what the sign does instead.
    fn problem(&self, outcome: &str, path: &Path) -> Problem {
        let path = path.display();
        let (reason, remedy) = match self {
            Self::Invalid(error) => (
                error.one_line(),
                format!("correct it and save it; `tilesign check {path}` shows each error"),
            ),
            Self::CannotRun(error) => (
                format!("{path}: {error}"),
                (error.help()).map_or_else(|| "check the layout".into(), |help| help.to_string()),
            ),
        };
        Problem::error(LAYOUT_REFUSED, format!("{outcome}: {reason}"), remedy)
    }
}

pub(super) struct Reloader<'a> {
    options: &'a SignOptions,
    settings: &'a Settings,
    /// None if the layout is built in or came from a pipe.
    watcher: Option<LayoutWatcher>,
    /// None unless the sign is unattended.
    last_good: Option<LastGood>,
    /// Why the layout on disk is not the one that plays.
    refusal: Option<Problem>,
    /// The files that the playing layout does without.
    unusable_files: Vec<Problem>,
    /// The buses of the playing layout.
    devices: Vec<Device>,
}

impl<'a> Reloader<'a> {
    pub(super) fn new(
        options: &'a SignOptions,
        settings: &'a Settings,
        watcher: Option<LayoutWatcher>,
    ) -> Self {
        let read_last_good = || LastGood::read(options.last_good_file(settings));
        Self {
            options,
            settings,
            watcher,
            last_good: options.unattended.then(read_last_good),
            devices: Vec::new(),
            refusal: None,
            unusable_files: Vec::new(),
        }
    }

    /// Starts the sign. Unattended, it falls back on the last good layout, and without one it
    /// waits, with the reason as the problem of `waiting`.
    pub(super) async fn start(
        &mut self,
        mut loaded: LoadResult,
        waiting: &dyn SignControl,
    ) -> Outcome<SignRunner> {
        let (options, settings) = (self.options, self.settings);
        loop {
            let refusal = match loaded {
                Ok(loaded) => match (self.check_edit(&loaded))
                    .and_then(|()| options.start(&loaded.layout, settings))
                {
                    Ok(runner) => {
                        self.adopt(loaded, &*runner.control());
                        return Ok(runner);
                    }
                    Err(error) => Refusal::CannotRun(error),
                },
                Err(error) => Refusal::Invalid(error),
            };
            let last_good = self.last_good_reader().and_then(|read| read());
            let Some(watcher) = self.watcher.as_mut().filter(|_| options.unattended) else {
                return Err(match refusal {
                    Refusal::Invalid(error) => error.into(),
                    Refusal::CannotRun(error) => error.into(),
                });
            };
            if let Some(last_good) = last_good
                && let Ok(runner) = options.start(&last_good.layout, settings)
            {
                let problem = refusal.problem("playing the last good layout", watcher.path());
                self.refuse(problem, Trigger::Change, &*runner.control());
                self.adopt(last_good, &*runner.control());
                return Ok(runner);
            }
            waiting.raise(refusal.problem("there is no layout to play", watcher.path()));
            (loaded, _) = watcher.next(&Notify::new(), true).await;
        }
    }

    /// Reloads the sign whenever its layout's file changes or `reload` is notified.
    pub(super) async fn run(mut self, runner: &RefCell<SignRunner>, reload: &Notify) -> Infallible {
        let sign = runner.borrow().control();
        loop {
            let mut retry = self.refusal.is_some() || !self.unusable_files.is_empty();
            if let Some(last_good) = &mut self.last_good {
                last_good.save(&*sign).await;
                retry |= !last_good.is_saved();
            }
            let Some(watcher) = &mut self.watcher else {
                return pending().await;
            };
            let (loaded, trigger) = watcher.next(reload, retry).await;
            let path = watcher.path().to_owned();
            let is_playing = trigger == Trigger::Retry && self.refusal.is_none();
            let refusal = match loaded {
                Ok(loaded) if is_playing && !self.has_other_files(&loaded) => continue,
                Ok(loaded) => match self.reload(loaded, &mut runner.borrow_mut()) {
                    Ok(()) => {
                        self.refusal = None;
                        sign.clear(LAYOUT_REFUSED, "", "the saved layout is playing");
                        continue;
                    }
                    Err(error) => Refusal::CannotRun(error),
                },
                Err(error) => Refusal::Invalid(error),
            };
            let outcome = "not reloaded, and the old layout plays on";
            self.refuse(refusal.problem(outcome, &path), trigger, &*sign);
            // The layout that plays on may be waiting for a picture.
            if !self.unusable_files.is_empty()
                && let Some(read) = self.last_good_reader()
                && let Ok(Some(last_good)) = spawn_blocking(read).await
                && self.has_other_files(&last_good)
            {
                // Its wall and services are those that are running, so it cannot be refused.
                let _ = self.reload(last_good, &mut runner.borrow_mut());
            }
        }
    }

    fn reload(&mut self, loaded: PartialLayout, runner: &mut SignRunner) -> Result<(), RunError> {
        self.check_edit(&loaded)?;
        runner.reload(&loaded.layout)?;
        self.adopt(loaded, &*runner.control());
        Ok(())
    }

    /// An unattended sign does without a missing bus. But an edit that leaves it with none is more
    /// likely a mistyped device, so the last good layout plays until one appears.
    fn check_edit(&self, loaded: &PartialLayout) -> Result<(), RunError> {
        let last_good = self.last_good.as_ref().and_then(LastGood::source);
        if last_good.is_none_or(|source| source == loaded.source) {
            return Ok(());
        }
        (self.options).check_some_bus_opens(&loaded.layout, &self.devices, self.settings)
    }

    /// Records the layout that has begun to play.
    fn adopt(&mut self, loaded: PartialLayout, sign: &dyn SignControl) {
        let problems = file_problems(&loaded);
        for Problem { subject, .. } in &self.unusable_files {
            if problems.iter().all(|problem| problem.subject != *subject) {
                sign.clear(
                    FILE_UNUSABLE,
                    subject,
                    &format!("{subject} is no longer missed"),
                );
            }
        }
        for problem in &problems {
            sign.raise(problem.clone());
        }
        self.unusable_files = problems;
        self.devices = loaded.layout.buses.iter().map(|bus| bus.device).collect();
        if let Some(last_good) = &mut self.last_good {
            last_good.set(loaded.source);
        }
    }

    /// Each attempt by the owner gets an event, though the problem stood already. A retry gets none.
    fn refuse(&mut self, problem: Problem, trigger: Trigger, sign: &dyn SignControl) {
        match (&self.refusal, trigger) {
            (Some(_), Trigger::Change) => sign.announce(problem.severity, problem.message.clone()),
            // Only the words before the reason differ, if the sign started on its last good layout.
            (Some(old), Trigger::Retry) if reason(old) == reason(&problem) => return,
            _ => {}
        }
        sign.raise(problem.clone());
        self.refusal = Some(problem);
    }

    /// Whether `loaded` lacks other files than the playing layout does.
    fn has_other_files(&self, loaded: &PartialLayout) -> bool {
        file_problems(loaded) != self.unusable_files
    }

    /// The work of reading the last good layout, if there is one.
    fn last_good_reader(&self) -> Option<impl FnOnce() -> Option<PartialLayout> + use<>> {
        let source = self.last_good.as_ref()?.source()?.to_owned();
        let path = self.watcher.as_ref()?.path().to_owned();
        Some(move || PartialLayout::parse(&source, &path).ok())
    }
}

fn reason(refusal: &Problem) -> Option<&str> {
    Some(refusal.message.split_once(": ")?.1)
}

fn file_problems(loaded: &PartialLayout) -> Vec<Problem> {
    let problem = |error: &layout::LayoutProblem| {
        let name = error.text.as_deref().unwrap_or_default();
        let name = name.trim_matches(['"', '\'']);
        let message = format!("playing without {name}: {}", error.message);
        Problem::error(FILE_UNUSABLE, message, &error.help).about(name)
    };
    loaded.unusable_files.iter().map(problem).collect()
}
