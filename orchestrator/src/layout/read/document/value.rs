//! One value, read as the type that its key calls for.

use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::DeValue;

use crate::layout::bounds;
use crate::layout::problem::{ProblemCollector, Span, did_you_mean, is_printable, one_of, quoted};

/// A value with its key and its place. A method that gives `None` has reported why.
#[derive(Clone, Copy)]
pub(crate) struct TomlValue<'a> {
    pub(super) key: &'a str,
    pub(super) inner: &'a Spanned<DeValue<'a>>,
    pub(super) problems: &'a ProblemCollector,
}

impl<'a> TomlValue<'a> {
    pub(super) fn new(
        key: &'a str,
        inner: &'a Spanned<DeValue<'a>>,
        problems: &'a ProblemCollector,
    ) -> Self {
        Self {
            key,
            inner,
            problems,
        }
    }

    pub(crate) fn key(self) -> &'a str {
        self.key
    }

    pub(crate) fn span(self) -> Span {
        self.inner.span().into()
    }

    /// For keys that take more than one type.
    pub(crate) fn raw(self) -> &'a DeValue<'a> {
        self.inner.get_ref()
    }

    /// Reports an error at this value, and gives `None`.
    pub(crate) fn reject<T>(
        self,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.problems.error(self.span(), message, help);
        None
    }

    /// The same, for an error in the picture or font that this value names.
    pub(crate) fn reject_file<T>(
        self,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        (self.problems).file_error(self.span(), message.into(), help.into());
        None
    }

    /// Reports that the value is not `wanted`, such as "a list", and gives `None`.
    pub(crate) fn expected<T>(self, wanted: &str, help: impl Into<String>) -> Option<T> {
        let found = match self.raw() {
            DeValue::String(text) => quoted(text),
            DeValue::Integer(number) => number.to_string(),
            DeValue::Float(number) => number.to_string(),
            DeValue::Boolean(flag) => flag.to_string(),
            DeValue::Datetime(_) => "a date or time".into(),
            DeValue::Array(items) => format!("a list of {}", items.len()),
            DeValue::Table(_) => "a table".into(),
        };
        let key = quoted(self.key);
        self.reject(format!("{key} takes {wanted}, not {found}"), help)
    }

    pub(crate) fn string(self) -> Option<&'a str> {
        let text = self.raw().as_str();
        text.or_else(|| self.expected("text", "put it in double quotes"))
    }

    /// Text that is fit to label something in tables and logs.
    pub(crate) fn name(self) -> Option<&'a str> {
        self.check_name(self.string()?)
    }

    /// Like [`TomlValue::name`], for a name that stands elsewhere, such as in the key.
    pub(crate) fn check_name(self, name: &'a str) -> Option<&'a str> {
        let longest = bounds::NAME_CHARS;
        if !name.trim().is_empty()
            && name.chars().count() <= longest
            && name.chars().all(is_printable)
        {
            return Some(name);
        }
        self.reject(
            format!("{} cannot be a name", quoted(name)),
            format!("use 1 to {longest} printable characters"),
        )
    }

    pub(crate) fn boolean(self) -> Option<bool> {
        let flag = self.raw().as_bool();
        flag.or_else(|| self.expected("true or false", "write one of the two, without quotes"))
    }

    /// The value if it is a whole number, with no report if it is not.
    pub(crate) fn as_integer(self) -> Option<i64> {
        let number = self.raw().as_integer()?;
        i64::from_str_radix(number.as_str(), number.radix()).ok()
    }

    /// A whole number within `range`.
    pub(crate) fn integer<T>(self, range: RangeInclusive<T>) -> Option<T>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        let number = self.as_integer().and_then(|wide| T::try_from(wide).ok());
        let number = number.filter(|number| range.contains(number));
        number.or_else(|| self.not_in("a whole number", &range))
    }

    /// A number within `range`, with or without a fraction.
    pub(crate) fn number(self, range: RangeInclusive<f64>) -> Option<f64> {
        let number = match self.raw() {
            DeValue::Float(number) => number.as_str().parse().ok(),
            _ => self.as_integer().map(|whole| whole as f64),
        };
        let number = number.filter(|number| range.contains(number));
        number.or_else(|| self.not_in("a number", &range))
    }

    fn not_in<T: Display>(self, kind: &str, range: &RangeInclusive<T>) -> Option<T> {
        let manner = match self.raw() {
            DeValue::String(_) => ", without quotes or a unit",
            _ => "",
        };
        let (least, max) = (range.start(), range.end());
        let wanted = format!("{kind} from {least} to {max}");
        self.expected(&wanted, format!("write {kind} in that range{manner}"))
    }

    /// Two whole numbers within `range`, as `[x, y]`.
    pub(crate) fn pair(self, range: RangeInclusive<u16>) -> Option<(u16, u16)> {
        let Some([x, y]) = self.raw().as_array().map(|items| &items[..]) else {
            let help = format!("write {} = [x, y]: across, then down", self.key);
            return self.expected("two numbers", help);
        };
        let read = |inner| Self { inner, ..self }.integer(range.clone());
        read(x).zip(read(y))
    }

    /// One of several words, in any letter case.
    pub(crate) fn choice<T: Clone>(self, choices: &[(&str, T)]) -> Option<T> {
        let words = choices.iter().map(|(word, _)| *word);
        let typed = self.raw().as_str().unwrap_or_default().trim();
        let mut choices = choices.iter();
        match choices.find(|(word, _)| word.eq_ignore_ascii_case(typed)) {
            Some((_, chosen)) => Some(chosen.clone()),
            None => self.expected(&one_of(words.clone()), did_you_mean(typed, words)),
        }
    }

    /// The items of a list.
    pub(crate) fn array(self) -> Option<impl ExactSizeIterator<Item = Self> + use<'a>> {
        match self.raw().as_array() {
            Some(items) => Some(items.iter().map(move |inner| Self { inner, ..self })),
            None => self.expected("a list", "put the values in square brackets"),
        }
    }

    /// Every item of a list through `read`, which sees them all even if one fails.
    pub(crate) fn list<T>(self, read: impl FnMut(Self) -> Option<T>) -> Option<Vec<T>> {
        let items = self.array()?;
        let count = items.len();
        let good: Vec<_> = items.filter_map(read).collect();
        (good.len() == count).then_some(good)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read<T>(toml: &str, reader: fn(TomlValue<'_>) -> Option<T>) -> Option<T> {
        let (problems, inner) = (ProblemCollector::default(), DeValue::parse(toml).unwrap());
        let result = reader(TomlValue::new("key", &inner, &problems));
        assert_eq!(problems.errors(), usize::from(result.is_none()), "{toml}");
        result
    }

    #[test]
    fn a_number_is_finite_and_in_range() {
        let number = |toml| read(toml, |value| value.number(0.0..=20.0));
        assert_eq!(["2", "1_0.5"].map(number), [Some(2.0), Some(10.5)]);
        assert_eq!(["21", "nan", "inf", "'2'"].map(number), [None; 4]);
    }
}
