//! JSON as a tree of ready texts, so that a frame finds a part without parsing or allocating.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use super::path;
use crate::content::error::ContentError;
use crate::content::limit::{Limit, LimitUnit};
use crate::memory::{MemoryShare, Reservation};

pub(crate) const MAX_JSON_BYTES: usize = 256 << 10;

const LENGTH: Limit = Limit {
    what: "the JSON value",
    max: MAX_JSON_BYTES,
    unit: LimitUnit::Bytes,
    remedy: "keep less of it",
};

/// For all JSON values together. The worst of the longest takes 8 MiB, and a usual one 1.5 MiB.
const SHARE_BYTES: usize = 24 << 20;
static SHARE: LazyLock<MemoryShare> = LazyLock::new(|| MemoryShare::new(SHARE_BYTES));
/// What an allocation takes beyond its contents.
const ALLOCATION_BYTES: usize = 32;

#[derive(Debug)]
pub(crate) struct JsonTree {
    root: JsonNode,
    _memory: Reservation,
}

#[derive(Debug)]
enum JsonNode {
    Null,
    /// A string, or a number or a truth value as it is shown.
    Text(Arc<str>),
    List(Box<[JsonNode]>),
    /// In the order of its keys.
    Object(Box<[(Box<str>, JsonNode)]>),
}

impl JsonTree {
    pub(super) fn parse(json: &str) -> Result<Self, ContentError> {
        LENGTH.check(json.len())?;
        let root: JsonNode =
            serde_json::from_str(json).map_err(|error| ContentError::BadJson(error.to_string()))?;
        let mut memory = SHARE.reservation();
        (memory.grow(json.len() + root.bytes())).map_err(|_| ContentError::NoRoomForJson)?;
        Ok(Self {
            root,
            _memory: memory,
        })
    }

    /// None for a part that is missing or null, and for a whole list or object.
    pub(super) fn get(&self, mut steps: &str) -> Option<&Arc<str>> {
        let mut node = &self.root;
        while !steps.is_empty() {
            let step;
            (step, steps) = path::next_step(steps)?;
            node = match node {
                JsonNode::Object(fields) => {
                    &fields[fields.binary_search_by(|(key, _)| (**key).cmp(step)).ok()?].1
                }
                JsonNode::List(items) => {
                    let position: isize = step.parse().ok()?;
                    let start = if position < 0 { items.len() } else { 0 };
                    items.get(start.checked_add_signed(position)?)?
                }
                _ => return None,
            };
        }
        match node {
            JsonNode::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl JsonNode {
    fn bytes(&self) -> usize {
        let field_bytes = |(key, node): &(Box<str>, Self)| {
            size_of_val(key) + ALLOCATION_BYTES + key.len() + node.bytes()
        };
        let contents = match self {
            Self::Null => 0,
            Self::Text(text) => text.len(),
            Self::List(items) => items.iter().map(Self::bytes).sum(),
            Self::Object(fields) => fields.iter().map(field_bytes).sum(),
        };
        size_of::<Self>() + ALLOCATION_BYTES + contents
    }

    fn text(shown: impl fmt::Display) -> Self {
        Self::Text(shown.to_string().into())
    }
}

impl<'de> Deserialize<'de> for JsonNode {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(JsonVisitor)
    }
}

struct JsonVisitor;

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = JsonNode;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<JsonNode, E> {
        Ok(JsonNode::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<JsonNode, E> {
        Ok(JsonNode::text(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Result<JsonNode, E> {
        Ok(JsonNode::text(number))
    }

    fn visit_u64<E>(self, number: u64) -> Result<JsonNode, E> {
        Ok(JsonNode::text(number))
    }

    /// `Debug` turns to an exponent where `Display` would write hundreds of zeros.
    fn visit_f64<E>(self, number: f64) -> Result<JsonNode, E> {
        Ok(JsonNode::text(format!("{number:?}").trim_end_matches(".0")))
    }

    fn visit_str<E>(self, text: &str) -> Result<JsonNode, E> {
        Ok(JsonNode::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<JsonNode, A::Error> {
        let items = std::iter::from_fn(|| list.next_element().transpose());
        items.collect::<Result<_, _>>().map(JsonNode::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<JsonNode, A::Error> {
        let fields = std::iter::from_fn(|| map.next_entry().transpose());
        let fields: BTreeMap<_, _> = fields.collect::<Result<_, _>>()?;
        Ok(JsonNode::Object(fields.into_iter().collect()))
    }
}
