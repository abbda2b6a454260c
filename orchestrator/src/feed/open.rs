//! Opens the source that a feed names, to follow it or to read it once.

use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::error::FeedError;
use super::file::{self, FileSource};
use super::http::HttpSource;
use super::mqtt::MqttSource;
use super::secrets::Secrets;
use super::source::{Source, SourceUpdate};
use crate::layout::{FeedSource, FeedSpec};
use crate::remote::Credentials;

/// How long [`fetch`] waits for a topic that has no retained message.
const MESSAGE_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) fn open(
    feed: &FeedSpec,
    secrets: &Secrets,
    credentials: &Credentials,
) -> Result<Box<dyn Source>, FeedError> {
    let syntax = &feed.syntax;
    Ok(match &feed.source {
        FeedSource::Url(url) => Box::new(HttpSource::new(url, syntax, secrets)?),
        FeedSource::Mqtt { broker, topic } => {
            Box::new(MqttSource::new(broker, topic, syntax, credentials)?)
        }
        FeedSource::File { path, every } => Box::new(FileSource::new(path, *every, syntax)),
    })
}

/// Takes one reading from a feed's source. It blocks, so it is not for an async task.
pub fn fetch(
    feed: &FeedSpec,
    secrets: &Secrets,
    credentials: &Credentials,
) -> Result<Value, FeedError> {
    let mut source = open(feed, secrets, credentials)?;
    let began = Instant::now();
    while began.elapsed() < MESSAGE_TIMEOUT {
        match source.poll().map_err(FeedError::shortened)? {
            SourceUpdate::Reading(reading) => return Ok(reading),
            _ => thread::sleep(source.delay()),
        }
    }
    Err(FeedError::new(
        format!(
            "nothing came on its topic within {} s",
            MESSAGE_TIMEOUT.as_secs()
        ),
        "check the topic, and make the device publish while this waits",
    ))
}

/// Reads a file as if the feed's source had answered with it.
pub fn read_sample(feed: &FeedSpec, path: &Path) -> Result<Value, FeedError> {
    file::read(path, &feed.syntax).map_err(FeedError::shortened)
}
