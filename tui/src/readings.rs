//! Feeds' readings, for the commands that do not run a sign.

use std::path::Path;
use std::thread;

use serde_json::Value;
use tilesign_orchestrator::feed::{self, FeedError};
use tilesign_orchestrator::layout::{FeedSpec, Layout};

use crate::failure::{Failure, Outcome};
use crate::settings::Settings;

pub(crate) fn find_feed<'a>(layout: &'a Layout, name: &str) -> Outcome<&'a FeedSpec> {
    let found = layout.feeds.iter().find(|feed| feed.name() == name);
    found.ok_or_else(|| {
        let names: Vec<_> = layout.feeds.iter().map(FeedSpec::name).collect();
        let hint = if names.is_empty() {
            format!("add [feed.{name}] to it, with a url, an mqtt topic or a file")
        } else {
            format!("it has {}", names.join(", "))
        };
        Failure::new(format!("the layout has no feed \"{name}\""), hint)
    })
}

/// Takes one reading of each feed, all at the same time.
pub(crate) fn fetch_all(feeds: &[&FeedSpec], settings: &Settings) -> Vec<Outcome<Value>> {
    let (secrets, credentials) = (&settings.secrets(), &settings.credentials());
    thread::scope(|scope| {
        let start = |&feed| {
            let fetch = move || feed::fetch(feed, secrets, credentials);
            (feed, thread::Builder::new().spawn_scoped(scope, fetch))
        };
        let started: Vec<_> = feeds.iter().map(start).collect();
        let readings = started.into_iter().map(|(feed, thread)| {
            let reading = thread.map_err(Failure::exhausted)?.join();
            let reading = reading.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            reading.map_err(|error| failure(feed, &error))
        });
        readings.collect()
    })
}

pub(crate) fn read_sample(feed: &FeedSpec, path: &Path) -> Outcome<Value> {
    feed::read_sample(feed, path).map_err(|error| failure(feed, &error))
}

fn failure(feed: &FeedSpec, error: &FeedError) -> Failure {
    Failure::new(format!("feed {}: {error}", feed.name()), error.remedy())
}
