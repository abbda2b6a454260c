//! XML. Entities that a document declares are never expanded, and nothing that it names is opened.

use std::fmt::Display;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use serde_json::map::Entry;
use serde_json::{Map, Value};

use super::allowance::{Allowance, check_depth};
use super::html;
use crate::feed::error::FeedError;

/// The key of an element's own text, if it has attributes or other elements too.
const TEXT_KEY: &str = "text";

pub(super) fn is_likely(text: &str) -> bool {
    let rest = text.trim_start().strip_prefix('<').unwrap_or_default();
    rest.starts_with(|letter: char| letter.is_alphabetic() || "?!_".contains(letter))
}

#[derive(Default)]
pub(super) struct XmlElement {
    /// With its namespace prefix.
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<XmlElement>,
    /// The text before its first child.
    text: String,
    /// The text between its end and its next sibling.
    tail: String,
}

fn invalid(reason: impl Display) -> FeedError {
    FeedError::new(
        format!("the answer is not valid XML: {reason}"),
        "check the source, or name its real format in \"format\"",
    )
}

fn without_prefix(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

impl XmlElement {
    /// Returns the root.
    pub(super) fn parse(text: &str, allowance: &mut Allowance) -> Result<Self, FeedError> {
        allowance.spend_text(text.len())?;
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut open: Vec<Self> = Vec::new();
        loop {
            let text = match reader.read_event().map_err(invalid)? {
                Event::Start(tag) => {
                    check_depth(open.len() + 1)?;
                    open.push(Self::of_tag(&tag, allowance)?);
                    continue;
                }
                Event::End(_) => {
                    let closed = open.pop().unwrap_or_default();
                    let Some(parent) = open.last_mut() else {
                        return Ok(closed);
                    };
                    parent.children.push(closed);
                    continue;
                }
                Event::Text(text) => text.xml10_content(),
                Event::CData(text) => text.xml10_content(),
                Event::GeneralRef(name) => html::unescape(&format!("&{};", &*name)).into(),
                Event::Eof => return Err(invalid("it ends before its root element does")),
                _ => continue,
            };
            if let Some(element) = open.last_mut() {
                let last = element.children.last_mut();
                (last.map_or(&mut element.text, |child| &mut child.tail)).push_str(&text);
            }
        }
    }

    fn of_tag(tag: &BytesStart<'_>, allowance: &mut Allowance) -> Result<Self, FeedError> {
        // A list of children has room for up to four times as many as it holds.
        allowance.spend_text(4 * size_of::<Self>())?;
        let mut element = Self {
            name: tag.name().0.to_owned(),
            ..Self::default()
        };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(invalid)?;
            if attribute.key.as_namespace_binding().is_none() {
                allowance.spend_item(0)?;
                let name = without_prefix(attribute.key.0).to_owned();
                (element.attributes).push((name, html::unescape(&attribute.value)));
            }
        }
        Ok(element)
    }

    pub(super) fn local_name(&self) -> &str {
        without_prefix(&self.name)
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| key == name);
        found.map(|(_, value)| value.as_str())
    }

    /// Its text and that of all the elements within it, in order.
    pub(super) fn all_text(&self) -> String {
        let children = self.children.iter();
        let children = children.map(|child| child.all_text() + &child.tail);
        self.text.clone() + &children.collect::<String>()
    }

    /// Its text, or else an object of its attributes and children. A name that is repeated, or that
    /// is in `lists`, gives a list.
    pub(super) fn to_value(
        &self,
        lists: &[String],
        allowance: &mut Allowance,
    ) -> Result<Value, FeedError> {
        let mut tails = self.children.iter().map(|child| &child.tail);
        let has_text = !self.text.trim().is_empty() || tails.any(|tail| !tail.trim().is_empty());
        let text = if has_text {
            self.all_text()
        } else {
            String::new()
        };
        allowance.spend_item(self.name.len() + text.len())?;
        let text = Value::from(text.trim());
        if self.attributes.is_empty() && self.children.is_empty() {
            return Ok(text);
        }

        allowance.spend_map()?;
        let mut fields = Map::new();
        for child in &self.children {
            let (name, value) = (child.local_name(), child.to_value(lists, allowance)?);
            match fields.entry(name) {
                Entry::Vacant(place) if lists.iter().any(|it| without_prefix(it) == name) => {
                    place.insert(vec![value].into());
                }
                Entry::Vacant(place) => _ = place.insert(value),
                Entry::Occupied(held) => match held.into_mut() {
                    Value::Array(items) => items.push(value),
                    first => *first = vec![first.take(), value].into(),
                },
            }
        }
        let attributes = self.attributes.iter();
        let attributes = attributes.map(|(name, value)| (name.as_str(), Value::from(&**value)));
        for (name, value) in attributes.chain(has_text.then_some((TEXT_KEY, text))) {
            allowance.spend_item(0)?;
            let suffix = if fields.contains_key(name) { "_" } else { "" };
            fields.insert(format!("{name}{suffix}"), value);
        }
        Ok(fields.into())
    }
}
