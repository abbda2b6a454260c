//! The thread of one feed: it polls the source, sets the value and owns the feed's problem.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::cue::cue;
use super::error::FeedError;
use super::open::open;
use super::secrets::Secrets;
use super::source::{Source, SourceUpdate, retry_delay};
use crate::command::Command;
use crate::content::Period;
use crate::layout::FeedSpec;
use crate::remote::{Cluster, Credentials, SignControl};
use crate::status::Problem;
use crate::watched_thread::Heartbeat;

pub(super) const FEED_FAILING: &str = "feed-failing";
/// How often a waiting thread looks at which host leads.
const TICK: Duration = Duration::from_millis(250);
/// A host that has not heard of a leader for this long fetches for itself.
const LEADER_TIMEOUT: Duration = Duration::from_secs(5);

/// Tells a follower to end. It holds the lock while it changes the sign, so it makes no change once
/// `stop` has returned, even if a fetch is still under way.
#[derive(Default)]
pub(super) struct StopFlag {
    is_set: Mutex<bool>,
    changed: Condvar,
}

impl StopFlag {
    pub(super) fn stop(&self) {
        *self.is_set.lock() = true;
        self.changed.notify_one();
    }

    /// Returns false if it is time to end.
    fn wait(&self, time: Duration) -> bool {
        let mut is_set = self.is_set.lock();
        (self.changed).wait_while_for(&mut is_set, |is_set| !*is_set, time);
        !*is_set
    }
}

pub(super) struct Follower {
    pub feed: FeedSpec,
    pub secrets: Secrets,
    pub credentials: Credentials,
    pub sign: Arc<Cluster>,
}

/// What a follower knows while its host is the one that fetches.
#[derive(Default)]
struct FetchState {
    source: Option<Box<dyn Source>>,
    failed_opens: u32,
    next_poll: Option<Instant>,
    last_reading: Option<Instant>,
    failure: Option<FeedError>,
}

impl Follower {
    pub(super) fn run(&self, stop: &StopFlag, heartbeat: &Heartbeat) {
        let (mut state, mut raised) = (FetchState::default(), None);
        let (mut leader_known_at, mut leads) = (Instant::now(), false);
        let mut wait = Duration::ZERO;
        while stop.wait(wait) {
            heartbeat.beat();
            match self.sign.is_leader() {
                Some(is_leader) => (leader_known_at, leads) = (Instant::now(), is_leader),
                None => leads |= leader_known_at.elapsed() >= LEADER_TIMEOUT,
            }
            if !leads {
                state = FetchState::default();
            }
            let is_due = leads && state.next_poll.is_none_or(|at| at <= Instant::now());
            let update = is_due.then(|| self.poll(&mut state));

            let is_stopped = stop.is_set.lock();
            if *is_stopped {
                return;
            }
            if let Some(update) = update {
                self.apply(update, &mut state);
            }
            let problem = self.problem(&state);
            match &problem {
                _ if problem == raised => {}
                Some(problem) => self.sign.raise(problem.clone()),
                None => {
                    let name = &self.feed.name;
                    let end = if leads {
                        "works again"
                    } else {
                        "is left to another host"
                    };
                    (self.sign).clear(FEED_FAILING, name, &format!("feed {name} {end}"));
                }
            }
            raised = problem;
            let left = |at: Instant| at.saturating_duration_since(Instant::now()).min(TICK);
            wait = state.next_poll.map_or(TICK, left);
        }
    }

    fn poll(&self, state: &mut FetchState) -> Result<SourceUpdate, FeedError> {
        let source = match &mut state.source {
            Some(source) => source,
            None => match open(&self.feed, &self.secrets, &self.credentials) {
                Ok(source) => state.source.insert(source),
                Err(error) => {
                    state.failed_opens = state.failed_opens.saturating_add(1);
                    let delay = retry_delay(state.failed_opens);
                    state.next_poll = Some(Instant::now() + delay);
                    return Err(error);
                }
            },
        };
        let update = source.poll();
        state.next_poll = Some(Instant::now() + source.delay());
        update
    }

    fn apply(&self, update: Result<SourceUpdate, FeedError>, state: &mut FetchState) {
        let outcome = match update {
            Ok(SourceUpdate::Nothing) => return,
            Ok(SourceUpdate::Connected) => Ok(()),
            Ok(SourceUpdate::Reading(reading)) => (self.sign)
                .command(Command::Show(cue(&self.feed, &reading)))
                .map(|()| state.last_reading = Some(Instant::now()))
                .map_err(|error| FeedError::new(error, "keep less of it with \"select\"")),
            Err(error) => Err(error),
        };
        state.failure = outcome.err().map(FeedError::shortened);
    }

    /// A warning while the last good reading still shows, and otherwise an error.
    fn problem(&self, state: &FetchState) -> Option<Problem> {
        let (FeedError { cause, remedy }, name) = (state.failure.as_ref()?, &self.feed.name);
        let lifetime = self.feed.expires.map_or(Duration::MAX, Period::get);
        let message = format!("feed {name} is failing: {cause}");
        let problem = match state.last_reading {
            Some(at) if at.elapsed() < lifetime => Problem::warning(FEED_FAILING, message, remedy),
            Some(_) => {
                let message = format!("{message}; its last reading has expired");
                Problem::error(FEED_FAILING, message, remedy)
            }
            None => Problem::error(FEED_FAILING, message, remedy),
        };
        Some(problem.about(name))
    }
}
