//! Keys and passwords, which a layout only names.

use std::collections::BTreeMap;
use std::fmt;

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::error::FeedError;
use crate::layout::split_at_secret;

/// A shorter secret is likely to occur in a reading by chance, as a station's code would.
const MIN_BYTES_TO_HIDE_IN_READINGS: usize = 8;
const HIDDEN: &str = "(secret)";

/// What each `{secret.NAME}` in a layout stands for.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Secrets(BTreeMap<String, String>);

impl fmt::Debug for Secrets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}

/// A name as it is in an environment variable.
fn normalize(name: &str) -> String {
    name.to_ascii_uppercase().replace('-', "_")
}

impl Secrets {
    /// Sets a secret, without any white space around it. Names ignore letter case, and take `-` and
    /// `_` alike.
    pub fn insert(&mut self, name: &str, secret: &str) {
        self.0.insert(normalize(name), secret.trim().to_owned());
    }

    /// Puts the secrets into `text` through `escape`, and notes them in `used`.
    pub(super) fn fill(
        &self,
        mut text: &str,
        escape: impl Fn(&str) -> String,
        used: &mut UsedSecrets,
    ) -> Result<String, FeedError> {
        let mut filled = String::new();
        while let Some((before, name, after)) = split_at_secret(text) {
            let secret = self.0.get(&normalize(name));
            let secret = secret.filter(|it| !it.is_empty()).ok_or_else(|| {
                FeedError::new(
                    format!("the secret \"{name}\" is not set"),
                    format!(
                        "put {name} = \"...\" under [secrets] in the settings, or set \
                         TILESIGN_SECRET_{}; a running sign then needs a restart",
                        normalize(name)
                    ),
                )
            })?;
            let escaped = escape(secret);
            filled.extend([before, &escaped]);
            used.add(secret);
            used.add(&escaped);
            text = after;
        }
        Ok(filled + text)
    }
}

/// The secrets of one request, in each form in which a server might repeat them.
#[derive(Clone, Default)]
pub(super) struct UsedSecrets(Vec<String>);

impl UsedSecrets {
    pub(super) fn add(&mut self, secret: &str) {
        if !secret.is_empty() {
            self.0.push(secret.to_owned());
            // One secret may hold another.
            self.0.sort_by_key(|it| std::cmp::Reverse(it.len()));
        }
    }

    pub(super) fn appear_in(&self, text: &str) -> bool {
        let decoded = percent_decode_str(text).decode_utf8_lossy();
        (self.0.iter()).any(|secret| text.contains(secret) || decoded.contains(secret))
    }

    fn hide(&self, text: &mut String, min_bytes: usize) {
        for secret in self.0.iter().filter(|it| it.len() >= min_bytes) {
            if text.contains(secret) {
                *text = text.replace(secret, HIDDEN);
            }
        }
    }

    pub(super) fn hide_in_error(&self, mut error: FeedError) -> FeedError {
        self.hide(&mut error.cause, 1);
        error
    }

    /// Some services repeat the request in their answer, and the status quotes what a sign shows.
    pub(super) fn hide_in_reading(&self, reading: &mut Value) {
        match reading {
            _ if self.0.is_empty() => {}
            Value::String(text) => self.hide(text, MIN_BYTES_TO_HIDE_IN_READINGS),
            Value::Array(items) => items.iter_mut().for_each(|it| self.hide_in_reading(it)),
            Value::Object(fields) => {
                for (mut key, mut value) in std::mem::take(fields) {
                    self.hide(&mut key, MIN_BYTES_TO_HIDE_IN_READINGS);
                    self.hide_in_reading(&mut value);
                    fields.insert(key, value);
                }
            }
            _ => {}
        }
    }
}
