//! The names of topics, with users' names made safe for them.

use std::fmt::Write;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::layout::Mqtt;

const UNSAFE: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

pub(super) const ONLINE: &str = "online";
pub(super) const OFFLINE: &str = "offline";
/// The topics below the root that take commands, other than `set/` and `value/`.
const COMMAND_TOPICS: [&str; 4] = ["message", "image", "dismiss", "command"];

/// A name as one level of a topic: no wildcard, no slash, and nothing that a broker would refuse.
pub(super) fn escape(name: &str) -> String {
    utf8_percent_encode(name, UNSAFE).to_string()
}

pub(super) fn unescape(level: &str) -> String {
    percent_decode_str(level).decode_utf8_lossy().into_owned()
}

/// A name in the few characters that Home Assistant allows an id. No two names give the same.
pub(super) fn identifier(name: &str) -> String {
    let mut id = String::new();
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() || byte == b'-' {
            id.push(byte.into());
        } else {
            let _ = write!(id, "_{byte:02x}");
        }
    }
    id
}

#[derive(Clone, Debug)]
pub(super) struct Topics {
    root: String,
    host: Option<String>,
    /// Home Assistant's prefix, if discovery is on.
    pub discovery: Option<String>,
    /// The sign's id there.
    pub node: String,
}

/// What a topic carries.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum TopicKind<'a> {
    /// A command, with its topic below the root.
    Command(&'a str),
    /// A record of the state, with the name of its slot.
    Record(String),
    /// The availability of the named host, or of a sign that has only one.
    Presence(Option<String>),
    Report(String),
    Frame(String),
    /// What this sign published about a tile, perhaps on an earlier run.
    TileTopic,
}

impl Topics {
    pub(super) fn new(table: &Mqtt, sign: &str, host: Option<&str>) -> Self {
        let root = (table.topic.clone()).unwrap_or_else(|| format!("tilesign/{}", escape(sign)));
        Self {
            node: identifier(&root),
            root,
            host: host.map(str::to_owned),
            discovery: table.discovery.clone(),
        }
    }

    pub(super) fn client_id(&self) -> String {
        let host = self
            .host
            .iter()
            .map(|host| format!("__{}", identifier(host)));
        std::iter::once(self.node.clone()).chain(host).collect()
    }

    pub(super) fn root(&self) -> &str {
        &self.root
    }

    pub(super) fn below(&self, rest: &str) -> String {
        format!("{}/{rest}", self.root)
    }

    pub(super) fn of_host(&self, host: &str, leaf: &str) -> String {
        self.below(&format!("host/{}/{leaf}", escape(host)))
    }

    /// This host's availability topic. Each host has its own, since a last will belongs to one
    /// connection.
    pub(super) fn availability(&self) -> String {
        match &self.host {
            Some(host) => self.of_host(host, "availability"),
            None => self.below("availability"),
        }
    }

    pub(super) fn tile(&self, name: &str) -> String {
        self.below(&format!("tile/{}", escape(name)))
    }

    pub(super) fn record(&self, slot: &str) -> String {
        self.below(&format!("order/{}", escape(slot)))
    }

    /// Where an entity is described to Home Assistant.
    pub(super) fn config(&self, component: &str, object: &str) -> Option<String> {
        let prefix = self.discovery.as_ref()?;
        Some(format!(
            "{prefix}/{component}/{}/{object}/config",
            self.node
        ))
    }

    /// The subscriptions, in the order in which their retained payloads must arrive.
    pub(super) fn filters(&self) -> Vec<String> {
        let own: &[&str] = match self.host {
            Some(_) => &["host/+/+", "order/+"],
            None => &["availability"],
        };
        let all = own
            .iter()
            .chain(&COMMAND_TOPICS)
            .chain(&["set/#", "value/+"]);
        all.map(|filter| self.below(filter)).collect()
    }

    pub(super) fn tile_topic_filters(&self) -> Vec<String> {
        let filters = [Some(self.below("tile/+")), self.config("+", "+")];
        filters.into_iter().flatten().collect()
    }

    pub(super) fn kind<'a>(&self, topic: &'a str) -> Option<TopicKind<'a>> {
        let rest = (topic.strip_prefix(&self.root)).and_then(|rest| rest.strip_prefix('/'));
        let levels: Vec<_> = rest.unwrap_or_default().splitn(4, '/').collect();
        Some(match levels[..] {
            ["availability"] => TopicKind::Presence(None),
            ["host", host, "availability"] => TopicKind::Presence(Some(unescape(host))),
            ["host", host, "report"] => TopicKind::Report(unescape(host)),
            ["host", host, "frame"] => TopicKind::Frame(unescape(host)),
            ["order", slot] => TopicKind::Record(unescape(slot)),
            ["tile", _] => TopicKind::TileTopic,
            ["set" | "value", ..] => TopicKind::Command(rest?),
            [input] if COMMAND_TOPICS.contains(&input) => TopicKind::Command(input),
            _ if topic.ends_with("/config") => TopicKind::TileTopic,
            _ => return None,
        })
    }
}
