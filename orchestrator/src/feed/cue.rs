//! How a reading reaches the content.

use serde_json::Value;

use crate::content::Cue;
use crate::layout::FeedSpec;

/// The cue that makes `reading` the feed's value, whole, until it expires.
pub fn cue(feed: &FeedSpec, reading: &Value) -> Cue {
    Cue::JsonValue {
        name: feed.name.clone(),
        json: reading.to_string(),
        expires: feed.expires,
    }
}
