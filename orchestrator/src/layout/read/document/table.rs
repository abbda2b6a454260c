//! A table that remembers which keys were asked for.

use toml::de::{DeTable, DeValue};

use super::value::TomlValue;
use crate::layout::problem::{ProblemCollector, Span, closest, one_of, quoted};

/// Keys of the root table. Someone who appends one to a file puts it in the last table by mistake.
const TOP_LEVEL_KEYS: [&str; 3] = ["version", "brightness", "on_exit"];

/// A TOML table being read. End with [`TomlTable::finish`], or unknown keys go unnoticed.
pub(crate) struct TomlTable<'a> {
    entries: &'a DeTable<'a>,
    span: Span,
    /// What error messages call it.
    title: String,
    problems: &'a ProblemCollector,
    known: Vec<&'static str>,
    /// Required keys that are absent, each with an example value.
    missing: Vec<(&'static str, String)>,
}

/// The known keys that a table's unknown keys seem to be misspellings of.
pub(crate) struct MisspeltKeys(Vec<&'static str>);

impl MisspeltKeys {
    /// Whether any of `keys` is among them, so that its default is not to be trusted.
    pub(crate) fn any_of(&self, keys: &[&str]) -> bool {
        self.0.iter().any(|key| keys.contains(key))
    }
}

impl<'a> TomlTable<'a> {
    pub(crate) fn new(
        entries: &'a DeTable<'a>,
        span: Span,
        title: String,
        problems: &'a ProblemCollector,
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
    pub(crate) fn get(&mut self, key: &'static str) -> Option<TomlValue<'a>> {
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        let value = self.entries.get(key)?;
        Some(TomlValue::new(key, value, self.problems))
    }

    /// The value of a key that must be there; `example` is a value for the remedy to show.
    pub(crate) fn require(&mut self, key: &'static str, example: &str) -> Option<TomlValue<'a>> {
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
        read: impl FnOnce(TomlValue<'a>) -> Option<T>,
    ) -> Option<T> {
        self.get(key).map_or(Some(default), read)
    }

    /// The table `[key]`, if there is one.
    pub(crate) fn table(&mut self, key: &'static str) -> Option<Self> {
        self.get(key)?.table()
    }

    /// Every `[[key]]`.
    pub(crate) fn tables(&mut self, key: &'static str) -> impl Iterator<Item = Self> + use<'a> {
        self.get(key).into_iter().flat_map(TomlValue::tables)
    }

    /// Everything in a table whose keys are the user's own names, in the file's order.
    pub(crate) fn into_entries(self) -> Vec<TomlValue<'a>> {
        let entries = self.entries.iter();
        let mut values: Vec<_> = entries
            .map(|(key, value)| TomlValue::new(key.get_ref(), value, self.problems))
            .collect();
        values.sort_by_key(|value| value.span());
        values
    }

    /// Reports unknown keys, and missing ones unless an unknown key accounts for them.
    pub(crate) fn finish(self) -> MisspeltKeys {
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
        MisspeltKeys(misspelt)
    }
}

impl<'a> TomlValue<'a> {
    /// A table, under a header or inline.
    pub(crate) fn table(self) -> Option<TomlTable<'a>> {
        self.table_titled(&format!("[{}]", self.key))
    }

    /// A table that error messages call `title`.
    pub(crate) fn table_titled(self, title: &str) -> Option<TomlTable<'a>> {
        match self.raw().as_table() {
            Some(entries) => Some(TomlTable::new(
                entries,
                self.span(),
                title.into(),
                self.problems,
            )),
            None => self.expected("a table", format!("write {title}, with its keys below")),
        }
    }

    /// The tables of `[[key]]`.
    pub(crate) fn tables(self) -> impl Iterator<Item = TomlTable<'a>> + use<'a> {
        let title = format!("[[{}]]", self.key);
        let items = match self.raw() {
            DeValue::Array(items) => &items[..],
            other => {
                let help = format!("start each with {title}, in double brackets");
                self.expected::<()>("a list of tables", help);
                // With single brackets the keys can still be checked.
                let alone = other.is_table().then_some(std::slice::from_ref(self.inner));
                alone.unwrap_or_default()
            }
        };
        let table = move |inner| Self { inner, ..self }.table_titled(&title);
        items.iter().filter_map(table)
    }
}
