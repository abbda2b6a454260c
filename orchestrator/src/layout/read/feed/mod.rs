//! The `[feed.NAME]` tables.

mod syntax;
mod url;

use std::path::Path;

use super::content::parse_option;
use super::document::{TomlTable, TomlValue};
use crate::content::Period;
use crate::layout::feed::{FeedSource, FeedSpec};
use crate::layout::network::Broker;
use crate::layout::problem::quoted;

/// Each has a thread, and holds a reading.
const MAX_FEEDS: usize = 32;
const NAME_CHARS: usize = 64;
/// These mean something else in a scene's text.
const RESERVED_NAMES: [&str; 5] = ["time", "date", "countdown", "item", "secret"];

pub(in crate::layout) fn read_feeds(
    root: &mut TomlTable<'_>,
    base_dir: &Path,
    broker: Option<&Broker>,
) -> Vec<FeedSpec> {
    let has_mqtt_table = root.get("mqtt").is_some();
    let feeds = root.table("feed").map(TomlTable::into_entries);
    let feeds = feeds.unwrap_or_default();
    if let Some(extra) = feeds.get(MAX_FEEDS) {
        extra.reject::<()>(
            format!("a layout may have {MAX_FEEDS} feeds"),
            "remove some, or have a script set their values with `tilesign value`",
        );
    }
    let read_topic = |value: TomlValue<'_>| {
        let topic = read_topic(value)?;
        if !has_mqtt_table {
            let help = "add [mqtt], with broker = \"mqtt://HOST\"";
            return value.reject("the layout names no broker for this topic", help);
        }
        let broker = broker?.clone();
        Some(FeedSource::Mqtt { broker, topic })
    };
    let feeds = feeds.into_iter();
    (feeds.filter_map(|feed| read_feed(feed, base_dir, read_topic))).collect()
}

fn read_feed(
    feed: TomlValue<'_>,
    base_dir: &Path,
    read_topic: impl Fn(TomlValue<'_>) -> Option<FeedSource>,
) -> Option<FeedSpec> {
    if !feed.raw().is_table() {
        let help = "give the feed a name: write [feed.NAME], with its keys below";
        return feed.expected("a table", help);
    }
    let name = read_name(feed);
    let mut table = feed.table_titled(&format!("[feed.{}]", name.unwrap_or("NAME")))?;
    let sources = ["url", "mqtt", "file"].map(|key| table.get(key));
    let source = match sources {
        [Some(url), None, None] => url::read(url, &mut table, base_dir).map(FeedSource::Url),
        [None, Some(topic), None] => read_topic(topic),
        [None, None, Some(file)] => {
            let every = table.read_or("every", None, |value| url::read_every(value).map(Some));
            let path = file.string().map(|path| base_dir.join(path));
            (path.zip(every)).map(|(path, every)| FeedSource::File { path, every })
        }
        // Which other keys it may have depends on the source.
        _ => {
            return feed.reject(
                "a feed takes exactly one of \"url\", \"mqtt\" and \"file\"",
                "say where its data comes from, for example url = \"https://example.org/data\"",
            );
        }
    };
    let syntax = syntax::read(&mut table);
    let expires = table.read_or("expires", None, |value| {
        let expires: Period = parse_option(value)?;
        match &source {
            Some(FeedSource::Url(url)) if expires.get() <= url.every => value.reject(
                "each reading would expire before the next is fetched",
                "make \"expires\" longer than \"every\", which is 1m unless stated",
            ),
            _ => Some(Some(expires)),
        }
    });
    table.finish();
    Some(FeedSpec {
        name: name?.to_owned(),
        source: source?,
        syntax: syntax?,
        expires: expires?,
    })
}

fn read_name(feed: TomlValue<'_>) -> Option<&str> {
    let name = feed.key();
    let allowed = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    if (1..=NAME_CHARS).contains(&name.chars().count())
        && name.chars().all(allowed)
        && !RESERVED_NAMES.contains(&name)
    {
        return Some(name);
    }
    feed.reject(
        format!("{} cannot be a feed's name", quoted(name)),
        format!(
            "use 1 to {NAME_CHARS} letters, digits, '_' and '-', and none of {}",
            RESERVED_NAMES.join(", ")
        ),
    )
}

fn read_topic(value: TomlValue<'_>) -> Option<String> {
    let topic = value.string()?;
    if rumqttc::valid_filter(topic) && topic.len() <= 1024 && !topic.contains(char::is_control) {
        return Some(topic.to_owned());
    }
    value.expected(
        "an MQTT topic",
        "write one such as \"zigbee2mqtt/office\"; '+' stands for a whole level, and '#' comes last",
    )
}
