//! The `[mqtt]` table.

use std::net::Ipv6Addr;

use crate::layout::network::{Broker, Mqtt};
use crate::layout::problem::quoted;
use crate::layout::read::document::{TomlTable, TomlValue};

const TOPIC_CHARS: usize = 128;

impl Broker {
    fn parse(url: &str) -> Option<Self> {
        let (scheme, authority) = url.split_once("://").unwrap_or(("mqtt", url));
        let (tls, usual_port) = match scheme.to_ascii_lowercase().as_str() {
            "mqtt" | "tcp" => (false, 1883),
            "mqtts" | "ssl" => (true, 8883),
            _ => return None,
        };
        let authority = authority.trim_end_matches('/');
        let (host, port) = match authority.rsplit_once(':') {
            Some((host, port)) if !authority.ends_with(']') => (host, port.parse().ok()?),
            _ => (authority, usual_port),
        };
        let in_name = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
        let is_valid = match host.strip_prefix('[') {
            Some(rest) => rest.strip_suffix(']')?.parse::<Ipv6Addr>().is_ok(),
            None => (1..=253).contains(&host.len()) && host.chars().all(in_name),
        };
        let host = host.to_owned();
        (is_valid && port != 0).then_some(Self { host, port, tls })
    }
}

pub(super) fn read(mut table: TomlTable<'_>) -> Option<Mqtt> {
    let broker = table.require("broker", "\"mqtt://127.0.0.1:1883\"");
    let broker = broker.and_then(read_broker);
    let topic = table.read_or("topic", None, |value| read_topic(value).map(Some));
    let discovery = table.read_or("home_assistant", None, |value| {
        if value.raw().is_str() {
            return read_topic(value).map(Some);
        }
        Some(value.boolean()?.then(|| "homeassistant".to_owned()))
    });
    for key in ["username", "password"] {
        if let Some(secret) = table.get(key) {
            refuse_credentials::<()>(secret);
        }
    }
    table.finish();
    Some(Mqtt {
        broker: broker?,
        topic: topic?,
        discovery: discovery?,
    })
}

fn refuse_credentials<T>(value: TomlValue<'_>) -> Option<T> {
    value.reject(
        "a layout is copied and shared, so it holds no credentials",
        "put mqtt_username and mqtt_password in /etc/tilesign/settings.toml, \
         or set TILESIGN_MQTT_USERNAME and TILESIGN_MQTT_PASSWORD",
    )
}

fn read_broker(value: TomlValue<'_>) -> Option<Broker> {
    let url = value.string()?.trim();
    if url.contains('@') {
        return refuse_credentials(value);
    }
    Broker::parse(url).or_else(|| {
        value.expected(
            "a broker's address",
            "write \"mqtt://HOST:PORT\", or \"mqtts://HOST:PORT\" for TLS; the port is optional",
        )
    })
}

fn read_topic(value: TomlValue<'_>) -> Option<String> {
    let topic = value.string()?.trim().trim_end_matches('/');
    let allowed = |letter: char| letter.is_alphanumeric() || "-_./ ".contains(letter);
    if (1..=TOPIC_CHARS).contains(&topic.chars().count()) && topic.chars().all(allowed) {
        return Some(topic.to_owned());
    }
    value.reject(
        format!("{} cannot begin a topic", quoted(topic)),
        format!("use 1 to {TOPIC_CHARS} letters, digits, spaces, '-', '_', '.' and '/'"),
    )
}
