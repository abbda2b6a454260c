//! The feeds that a layout names.

use std::path::PathBuf;
use std::time::Duration;

use encoding_rs::Encoding;

use super::network::Broker;
use crate::content::Period;

/// One `[feed.NAME]`: where the value of that name comes from, and how to read it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FeedSpec {
    pub(crate) name: String,
    pub(crate) source: FeedSource,
    pub(crate) syntax: FeedSyntax,
    /// How long a reading is shown if no other follows it.
    pub(crate) expires: Option<Period>,
}

impl FeedSpec {
    /// The name of the value that it sets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it can be read without a network.
    pub const fn is_file(&self) -> bool {
        matches!(self.source, FeedSource::File { .. })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FeedSource {
    Url(UrlSpec),
    Mqtt {
        broker: Broker,
        topic: String,
    },
    File {
        path: PathBuf,
        /// How often to read it even though it has not changed.
        every: Option<Duration>,
    },
}

/// The URL, the headers' values and the body may hold `{secret.NAME}`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct UrlSpec {
    pub url: String,
    /// Their names are in lower case.
    pub headers: Vec<(String, String)>,
    /// Makes the request a POST.
    pub body: Option<String>,
    pub every: Duration,
    pub timeout: Duration,
    /// The authorities to trust in place of the system's.
    pub ca_file: Option<PathBuf>,
}

/// How an answer becomes a value. What is not stated is found from the answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct FeedSyntax {
    pub format: Option<FeedFormat>,
    pub encoding: Option<&'static Encoding>,
    /// The keys and list positions that lead to the part to keep.
    pub select: Vec<String>,
    /// The XML elements that are lists even when there is only one.
    pub lists: Vec<String>,
    pub separator: Option<u8>,
    pub decimal: Option<char>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FeedFormat {
    Json,
    Xml,
    /// Atom too.
    Rss,
    Csv,
    Text,
}

/// Finds the first `{secret.NAME}`. Returns the text before it, the name and the text after it.
pub(crate) fn split_at_secret(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once("{secret.")?;
    let (name, after) = rest.split_once('}').unwrap_or(("", rest));
    Some((before, name, after))
}
