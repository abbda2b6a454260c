//! A table that remembers which keys were asked for.

use toml::de::DeTable;

use super::{Problems, Span, Value, closest, one_of, quoted};

/// Added at the end of a file, these land in whichever table comes last.
const TOP_LEVEL_KEYS: [&str; 3] = ["version", "brightness", "on_exit"];

/// A TOML table being read. End with [`Table::finish`], or unknown keys go unnoticed.
pub(crate) struct Table<'a> {
    entries: &'a DeTable<'a>,
    span: Span,
    /// What messages call it.
    title: String,
    problems: &'a Problems,
    known: Vec<&'static str>,
    /// Required keys that are absent, each with an example value.
    missing: Vec<(&'static str, String)>,
}

/// The keys that a table seems to have been meant to have.
pub(crate) struct Misspelt(Vec<&'static str>);

impl Misspelt {
    /// Whether any of `keys` is among them, so that its default is not to be trusted.
    pub(crate) fn any_of(&self, keys: &[&str]) -> bool {
        self.0.iter().any(|key| keys.contains(key))
    }
}

impl<'a> Table<'a> {
    pub(crate) fn new(
        entries: &'a DeTable<'a>,
        span: Span,
        title: String,
        problems: &'a Problems,
    ) -> Self {
        Self {
            entries,
            span,
            title,
            problems,
            known: Vec::new(),
            missing: Vec::new(),
        }
    }

    /// Its header, or all of it if it is inline.
    pub(crate) fn span(&self) -> Span {
        self.span
    }

    /// The value of an optional key. Asking is what makes the key a known one.
    pub(crate) fn get(&mut self, key: &'static str) -> Option<Value<'a>> {
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        let value = self.entries.get(key)?;
        Some(Value::new(key, value, self.problems))
    }

    /// The value of a key that must be there; `example` is a value for the remedy to show.
    pub(crate) fn require(&mut self, key: &'static str, example: &str) -> Option<Value<'a>> {
        let value = self.get(key);
        if value.is_none() {
            self.missing.push((key, example.into()));
        }
        value
    }

    /// An optional key's value through `read`, or `default` if absent. None only after an error.
    pub(crate) fn read_or<T>(
        &mut self,
        key: &'static str,
        default: T,
        read: impl FnOnce(Value<'a>) -> Option<T>,
    ) -> Option<T> {
        self.get(key).map_or(Some(default), read)
    }

    /// The table `[key]`, if there is one.
    pub(crate) fn table(&mut self, key: &'static str) -> Option<Self> {
        self.get(key)?.table()
    }

    /// Every `[[key]]`.
    pub(crate) fn tables(&mut self, key: &'static str) -> impl Iterator<Item = Self> + use<'a> {
        self.get(key).into_iter().flat_map(Value::tables)
    }

    /// Everything in a table whose keys are the user's own names, in the file's order.
    pub(crate) fn into_entries(self) -> Vec<Value<'a>> {
        let entries = self.entries.iter();
        let mut values: Vec<_> = entries
            .map(|(key, value)| Value::new(key.get_ref(), value, self.problems))
            .collect();
        values.sort_by_key(|value| value.span());
        values
    }

    /// Reports unknown keys, and missing ones unless an unknown key accounts for them.
    pub(crate) fn finish(self) -> Misspelt {
        let mut misspelt = Vec::new();
        for key in self.entries.keys() {
            let typed: &str = key.get_ref();
            if self.known.contains(&typed) {
                continue;
            }
            let known = self.known.iter().copied();
            let help = if self.problems.is_full() {
                String::new()
            } else if TOP_LEVEL_KEYS.contains(&typed) {
                "move it to the top of the file, above the first table".into()
            } else if let Some(meant) = closest(typed, known.clone()) {
                misspelt.push(meant);
                format!("did you mean \"{meant}\"?")
            } else {
                format!(
                    "remove it or move it: {} takes {}",
                    self.title,
                    one_of(known)
                )
            };
            let message = format!("unknown key {} in {}", quoted(typed), self.title);
            self.problems.error(key.span().into(), message, help);
        }
        for (key, example) in &self.missing {
            if !misspelt.contains(key) {
                self.problems.error(
                    self.span,
                    format!("{} has no \"{key}\"", self.title),
                    format!("add it, for example {key} = {example}"),
                );
            }
        }
        Misspelt(misspelt)
    }
}
