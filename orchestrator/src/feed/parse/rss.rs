//! RSS 0.9 to 2.0 and Atom, as one list of plain words.

use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;
use serde_json::{Value, json};

use super::allowance::Allowance;
use super::html;
use super::xml::XmlElement;
use crate::feed::error::FeedError;

/// Many feeds hold whole articles, or years of them, which would not fit a reading.
const MAX_ITEMS: usize = 100;
const MAX_TEXT_CHARS: usize = 500;

pub(super) fn is_feed(root: &XmlElement) -> bool {
    let has = |name| root.children.iter().any(|it| it.local_name() == name);
    match root.local_name() {
        "rss" | "RDF" => has("channel"),
        "feed" => has("entry") || has("title") || root.children.is_empty(),
        _ => false,
    }
}

pub(super) fn items(root: &XmlElement, allowance: &mut Allowance) -> Result<Value, FeedError> {
    if !is_feed(root) {
        return Err(FeedError::new(
            "the answer is XML, but neither RSS nor Atom",
            "check the address, or write format = \"xml\"",
        ));
    }
    // RSS 2.0 has its items in the channel, and RSS 1.0 and Atom have them in the root.
    let channels = root
        .children
        .iter()
        .filter(|it| it.local_name() == "channel");
    let elements = channels.flat_map(|it| &it.children).chain(&root.children);
    let items = elements.filter(|it| matches!(it.local_name(), "item" | "entry"));
    let items = items.take(MAX_ITEMS).map(|item| {
        allowance.spend_map()?;
        allowance.spend_text(8 * MAX_TEXT_CHARS)?;
        Ok(json!({
            "title": find(item, &["title", "dc:title"]).map(title).unwrap_or_default(),
            "summary": summary(item).unwrap_or_default(),
            "link": link(item).unwrap_or_default().trim(),
            "date": date(item).unwrap_or_default(),
        }))
    });
    items.collect()
}

/// The children of one name. A name with no prefix means the item's own namespace, which keeps
/// `media:title` and the like out.
fn children<'a>(item: &'a XmlElement, name: &str) -> impl Iterator<Item = &'a XmlElement> {
    let prefix = item
        .name
        .strip_suffix(item.local_name())
        .unwrap_or_default();
    let children = item.children.iter();
    children.filter(move |it| it.name == name || it.name.strip_prefix(prefix) == Some(name))
}

/// The first of `names` that has any text.
fn find<'a>(item: &'a XmlElement, names: &[&str]) -> Option<&'a XmlElement> {
    let mut found = names.iter().flat_map(|name| children(item, name));
    found.find(|it| !it.all_text().trim().is_empty())
}

fn title(element: &XmlElement) -> String {
    // RSS does not say whether a title is HTML. An end tag gives it away; `Vec<T>` has none.
    words(element, element.all_text().contains("</"))
}

fn summary(item: &XmlElement) -> Option<String> {
    let names = ["description", "summary", "content", "content:encoded"];
    let element = find(item, &names)?;
    Some(words(element, item.local_name() == "item"))
}

fn words(element: &XmlElement, is_html_unless_marked: bool) -> String {
    let text = element.all_text();
    let text = match element.attribute("type") {
        Some("text" | "xhtml") => text,
        None if !is_html_unless_marked => html::unescape(&text),
        _ => html::unescape(&html::strip_tags(&text)),
    };
    let words = text.split_whitespace().flat_map(|word| [" ", word]).skip(1);
    let mut letters = words.flat_map(str::chars);
    let mut line: String = letters.by_ref().take(MAX_TEXT_CHARS).collect();
    line.extend(letters.next().map(|_| '…'));
    line
}

fn link(item: &XmlElement) -> Option<String> {
    let is_to_page = |link: &&XmlElement| matches!(link.attribute("rel"), None | Some("alternate"));
    let link = children(item, "link").find(is_to_page)?;
    Some((link.attribute("href")).map_or_else(|| link.all_text(), str::to_owned))
}

/// In RFC 3339 and UTC, or as it is written if it cannot be read.
fn date(item: &XmlElement) -> Option<String> {
    let text = find(item, &["pubDate", "published", "updated", "dc:date"])?.all_text();
    let text = text.trim();
    // The day of the week is often wrong, or in another language.
    let without_weekday = text.split_once(',').map_or(text, |(_, rest)| rest.trim());
    let mail_date = without_weekday.replace("UTC", "GMT");
    let instant =
        (text.parse::<Timestamp>()).or_else(|_| DateTimeParser::new().parse_timestamp(mail_date));
    Some(instant.map_or_else(|_| text.to_owned(), |instant| instant.to_string()))
}
