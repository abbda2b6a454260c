//! The keys of a feed that has a `url`. No error quotes a value, since it may hold a key.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use ureq::http::HeaderName;

use crate::content::Period;
use crate::layout::feed::{UrlSpec, split_at_secret};
use crate::layout::problem::quoted;
use crate::layout::read::content::parse_option;
use crate::layout::read::document::{TomlTable, TomlValue};

const DEFAULT_EVERY: Duration = Duration::from_secs(60);
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(20);
const SECOND: Duration = Duration::from_secs(1);
/// The client sets these itself, to suit what it sends and can unpack.
const OWN_HEADERS: [&str; 3] = ["content-length", "transfer-encoding", "accept-encoding"];

pub(super) fn read(
    url: TomlValue<'_>,
    table: &mut TomlTable<'_>,
    base_dir: &Path,
) -> Option<UrlSpec> {
    let url = read_url(url);
    let headers = table.read_or("headers", Vec::new(), |value| {
        let headers = value.table_titled("headers")?.into_entries();
        let headers: Vec<_> = headers.into_iter().map(read_header).collect();
        headers.into_iter().collect()
    });
    let body = table.read_or("body", None, |value| with_secrets(value).map(Some));
    let every = table.read_or("every", DEFAULT_EVERY, read_every);
    let timeout = table.read_or("timeout", DEFAULT_TIMEOUT, |value| {
        read_duration(value, SECOND..=SECOND * 120)
    });
    let ca_file = table.read_or("ca_file", None, |value| {
        Some(Some(base_dir.join(value.string()?)))
    });
    Some(UrlSpec {
        url: url?,
        headers: headers?,
        body: body?,
        every: every?,
        timeout: timeout?,
        ca_file: ca_file?,
    })
}

pub(super) fn read_every(value: TomlValue<'_>) -> Option<Duration> {
    read_duration(value, SECOND..=Duration::MAX)
}

fn read_duration(value: TomlValue<'_>, range: RangeInclusive<Duration>) -> Option<Duration> {
    let duration = parse_option::<Period>(value)?.get();
    if range.contains(&duration) {
        return Some(duration);
    }
    let (least, most) = (Period::from(*range.start()), Period::from(*range.end()));
    value.expected(&format!("{least} to {most}"), "write a time in that range")
}

fn read_url(value: TomlValue<'_>) -> Option<String> {
    let url = with_secrets(value)?.trim().to_owned();
    let has_host = url.split_once("://").is_some_and(|(scheme, rest)| {
        matches!(&*scheme.to_ascii_lowercase(), "http" | "https")
            && rest.starts_with(|letter| !"/?# ".contains(letter))
    });
    if has_host || url.starts_with("{secret.") {
        return Some(url);
    }
    value.reject(
        "\"url\" takes an address that begins with http:// or https://",
        "for a file on this machine, write file = \"PATH\" in its place",
    )
}

fn read_header(value: TomlValue<'_>) -> Option<(String, String)> {
    let name = value.key().to_ascii_lowercase();
    let text = with_secrets(value)?;
    let help = if HeaderName::try_from(&name).is_err() {
        "write its name in letters, digits and '-', with no colon"
    } else if OWN_HEADERS.contains(&&*name) {
        "remove it; tilesign sets it itself"
    } else if text.contains(char::is_control) {
        "write its value on one line"
    } else {
        return Some((name, text));
    };
    let message = format!("the header {} cannot be sent", quoted(value.key()));
    value.reject(message, help)
}

fn with_secrets(value: TomlValue<'_>) -> Option<String> {
    let text = value.string()?;
    let mut rest = text;
    while let Some((_, name, after)) = split_at_secret(rest) {
        let allowed = |letter: char| letter.is_ascii_alphanumeric() || "_-".contains(letter);
        if name.is_empty() || !name.chars().all(allowed) {
            return value.reject(
                "a secret is not named properly here",
                "write {secret.NAME}, with a name of letters, digits and '_'",
            );
        }
        rest = after;
    }
    Some(text.to_owned())
}
