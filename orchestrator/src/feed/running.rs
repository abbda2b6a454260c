//! Keeps a thread running for each feed of the layout.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::follower::{FEED_FAILING, Follower, StopFlag};
use super::secrets::Secrets;
use crate::command::Command;
use crate::content::Cue;
use crate::layout::{FeedSource, FeedSpec};
use crate::remote::{Cluster, Credentials, SignControl};
use crate::status::Problem;
use crate::watched_thread::{Heartbeat, WatchedThread};

const FEED_DOWN: &str = "feed-down";
/// Beyond a fetch's own time limit, this allows for a slow disk and for other feeds' parsing.
const STALL_TIMEOUT: Duration = Duration::from_secs(60);

/// Dropping this stops the feeds. Their values stay.
pub(crate) struct RunningFeeds {
    sign: Arc<Cluster>,
    secrets: Secrets,
    credentials: Credentials,
    /// Each feed, with its thread unless that could not start.
    feeds: Vec<(FeedSpec, Option<FeedThread>)>,
}

struct FeedThread {
    stop: Arc<StopFlag>,
    thread: WatchedThread,
}

/// A fetch cannot be interrupted, and neither a reload nor an exit should wait for a slow server.
impl Drop for FeedThread {
    fn drop(&mut self) {
        self.stop.stop();
        self.thread.detach();
    }
}

impl RunningFeeds {
    /// With no feeds yet.
    pub(crate) fn new(sign: &Arc<Cluster>, secrets: Secrets, credentials: Credentials) -> Self {
        Self {
            sign: Arc::clone(sign),
            secrets,
            credentials,
            feeds: Vec::new(),
        }
    }

    /// Changes to these feeds. Those that are as they were keep their readings and their timing.
    pub(crate) fn update(&mut self, wanted: &[FeedSpec]) {
        for (old, thread) in (self.feeds).extract_if(.., |(feed, _)| !wanted.contains(feed)) {
            drop(thread);
            let message = format!("feed {} has changed in the layout", old.name);
            for kind in [FEED_FAILING, FEED_DOWN] {
                self.sign.clear(kind, &old.name, &message);
            }
            let is_kept = wanted.iter().any(|new| reads_the_same(&old, new));
            // Another host's deletion might arrive after the leader's first new reading.
            if !is_kept && self.sign.is_leader() != Some(false) {
                // Only a bad name can be refused, and the layout has checked it.
                let _ = self.sign.command(Command::Show(Cue::Value {
                    name: old.name,
                    value: None,
                    expires: None,
                }));
            }
        }
        for feed in wanted {
            if self.feeds.iter().all(|(kept, _)| kept != feed) {
                self.feeds.push((feed.clone(), None));
            }
        }
        self.start_missing();
    }

    /// Tries to start each thread that is not running.
    pub(crate) fn start_missing(&mut self) {
        for (feed, thread) in self.feeds.iter_mut().filter(|(_, it)| it.is_none()) {
            let name = &feed.name;
            let started = spawn(Follower {
                feed: feed.clone(),
                secrets: self.secrets.clone(),
                credentials: self.credentials.clone(),
                sign: Arc::clone(&self.sign),
            });
            match started {
                Ok(started) => {
                    *thread = Some(started);
                    (self.sign).clear(FEED_DOWN, name, &format!("feed {name} has started"));
                }
                Err(error) => {
                    let message = format!("feed {name} cannot start: {error}");
                    let remedy = "check free memory, and the limits that `ulimit -a` lists";
                    (self.sign).raise(Problem::error(FEED_DOWN, message, remedy).about(name));
                }
            }
        }
    }

    pub(crate) fn threads(&self) -> impl Iterator<Item = &WatchedThread> {
        let running = self.feeds.iter().flat_map(|(_, thread)| thread);
        running.map(|running| &running.thread)
    }
}

/// Whether the old feed's reading may stay until the new feed has one.
fn reads_the_same(old: &FeedSpec, new: &FeedSpec) -> bool {
    let is_same_source = match (&old.source, &new.source) {
        (FeedSource::Url(old), FeedSource::Url(new)) => old.url == new.url && old.body == new.body,
        (old, new) => old == new,
    };
    is_same_source && old.name == new.name && old.syntax == new.syntax
}

fn spawn(follower: Follower) -> io::Result<FeedThread> {
    let heartbeat = Heartbeat::with_timeout(match &follower.feed.source {
        FeedSource::Url(url) => url.timeout + STALL_TIMEOUT,
        _ => STALL_TIMEOUT,
    });
    let (name, stop) = (format!("feed {}", follower.feed.name), Arc::default());
    let flag = Arc::clone(&stop);
    let thread = WatchedThread::spawn(&name, Arc::clone(&heartbeat), move || {
        follower.run(&flag, &heartbeat);
    })?;
    Ok(FeedThread { stop, thread })
}
