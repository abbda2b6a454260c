//! Declares a key once, for layouts, JSON and the command line.

use super::parse::ParseValueError;
use super::picture_data::PictureData;

/// One key of a `Spec`, described for the code that reads layouts and flags.
#[derive(Debug)]
#[non_exhaustive]
pub struct ElementKey<Spec> {
    /// As a layout and JSON spell it. A flag has `-` for `_`.
    pub name: &'static str,
    /// Another spelling.
    pub alias: Option<&'static str>,
    /// What it does, in one line.
    pub help: &'static str,
    /// What help calls its value, such as `NAME`.
    pub value_name: Option<&'static str>,
    /// What it takes.
    pub setter: KeySetter<Spec>,
}

/// What kind of value a key takes, with the function that sets it.
#[derive(Debug)]
#[non_exhaustive]
pub enum KeySetter<Spec> {
    /// Any text.
    Text(fn(&mut Spec, String)),
    /// A word or a number that must be parsed.
    Word(fn(&mut Spec, &str) -> Result<(), ParseValueError>),
    /// True or false, and false unless it is given.
    Flag(fn(&mut Spec, bool)),
    /// True or false, and chosen by the sign unless it is given.
    Switch(fn(&mut Spec, bool)),
    /// The name of a font. In a layout it may be the path of a file.
    Font(fn(&mut Spec, String)),
    /// The contents of a picture file. A layout and a flag give its path.
    Picture(fn(&mut Spec, PictureData)),
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Declares a struct with a field for each key, its form in JSON, and the table `KEYS`.
///
/// A key is its help, then `name: Type = Setter`, and perhaps `as "VALUE_NAME"` and `or "alias"`.
macro_rules! keys {
    ($(#[$doc:meta])* $spec:ident {$(
        #[doc = $help:literal]
        $name:ident: $type:ty = $setter:ident $(as $value_name:literal)? $(or $alias:literal)?,
    )+}) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $spec {$(
            #[doc = $help]
            #[serde(skip_serializing_if = "super::key::is_default" $(, alias = $alias)?)]
            pub $name: $type,
        )+}

        impl $spec {
            /// Every key.
            pub const KEYS: &[super::key::ElementKey<Self>] = &[$(super::key::ElementKey {
                name: stringify!($name),
                alias: keys!(@option $($alias)?),
                help: $help.trim_ascii(),
                value_name: keys!(@option $($value_name)?),
                setter: super::key::KeySetter::$setter(keys!(@set $setter $name)),
            },)+];
        }
    };
    (@option) => { None };
    (@option $text:literal) => { Some($text) };
    (@set Word $name:ident) => { |spec, word| word.parse().map(|value| spec.$name = Some(value)) };
    (@set $setter:ident $name:ident) => { |spec, value| spec.$name = value.into() };
}
pub(super) use keys;
