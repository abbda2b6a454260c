//! What a value holds.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::json::JsonTree;
use crate::content::error::ContentError;

/// Text, or JSON. Copies share it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "StoredValue", into = "StoredValue")]
pub(crate) struct ValueData {
    text: Arc<str>,
    tree: Option<Arc<JsonTree>>,
}

impl ValueData {
    pub(crate) fn json(text: Arc<str>) -> Result<Self, ContentError> {
        let tree = Some(Arc::new(JsonTree::parse(&text)?));
        Ok(Self { text, tree })
    }

    /// As it was given.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) const fn is_json(&self) -> bool {
        self.tree.is_some()
    }

    /// The part that `steps` lead to, such as `[0].to`. With no steps, it is the whole.
    pub(super) fn get(&self, steps: &str) -> Option<&Arc<str>> {
        match &self.tree {
            Some(tree) => tree.get(steps),
            None => steps.is_empty().then_some(&self.text),
        }
    }
}

impl From<&str> for ValueData {
    fn from(text: &str) -> Self {
        let text = text.into();
        Self { text, tree: None }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredValue {
    Text(Arc<str>),
    Json { json: Arc<str> },
}

impl From<ValueData> for StoredValue {
    fn from(ValueData { text, tree }: ValueData) -> Self {
        match tree {
            Some(_) => Self::Json { json: text },
            None => Self::Text(text),
        }
    }
}

impl TryFrom<StoredValue> for ValueData {
    type Error = ContentError;

    fn try_from(stored: StoredValue) -> Result<Self, ContentError> {
        match stored {
            StoredValue::Text(text) => Ok(Self { text, tree: None }),
            StoredValue::Json { json } => Self::json(json),
        }
    }
}
