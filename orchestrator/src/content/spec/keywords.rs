//! The options of a scene that are one of a few words.

use std::fmt;
use std::ops::Div;
use std::str::FromStr;

use super::parse::{ParseValueError, serde_as_text};

/// An enum with a word for each variant, and perhaps other spellings of it. The first is the default.
macro_rules! keywords {
    ($(#[$doc:meta])* $name:ident {
        $($(#[$variant_doc:meta])* $variant:ident = $word:literal $(| $alias:literal)*,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            #[default]
            $($(#[$variant_doc])* $variant,)+
        }

        impl FromStr for $name {
            type Err = ParseValueError;

            fn from_str(word: &str) -> Result<Self, ParseValueError> {
                match word {
                    $($word $(| $alias)* => Ok(Self::$variant),)+
                    _ => Err(ParseValueError::new(format!("one of {}", [$($word),+].join(", ")), word)),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $word,)+
                })
            }
        }

        serde_as_text!($name);
    };
}

keywords! {
    /// Which way a scene moves.
    Scroll {
        /// Still if it fits.
        Auto = "auto",
        /// Still, and cut off if it does not fit.
        None = "none",
        /// Enters at the right.
        Left = "left",
        /// Enters at the left.
        Right = "right",
        /// Enters at the bottom.
        Up = "up",
        /// Enters at the top.
        Down = "down",
    }
}

keywords! {
    /// Where something narrower than its zone goes.
    Align {
        /// In the middle.
        Center = "center" | "centre",
        /// At the left edge.
        Left = "left",
        /// At the right edge.
        Right = "right",
    }
}

keywords! {
    /// Where something lower than its zone goes.
    VerticalAlign {
        /// In the middle.
        Middle = "middle" | "center" | "centre",
        /// At the top edge.
        Top = "top",
        /// At the bottom edge.
        Bottom = "bottom",
    }
}

keywords! {
    /// How a picture is sized to its zone.
    Fit {
        /// All of it shows, as large as may be.
        Fit = "fit" | "contain",
        /// It covers the zone, and what sticks out is cut off.
        Fill = "fill" | "cover",
        /// A pixel for each LED.
        Center = "center" | "centre",
    }
}

keywords! {
    /// How a scene replaces the one before it.
    Transition {
        /// At once.
        Cut = "cut",
        /// An edge passes from left to right.
        Wipe = "wipe",
        /// An edge passes from top to bottom.
        WipeDown = "wipe-down",
        /// It pushes the other out to the left.
        Slide = "slide",
        /// It pushes the other out at the top.
        SlideUp = "slide-up",
    }
}

impl Align {
    /// How much of the `spare` room goes on the left.
    pub(in crate::content) fn offset<N: Div<Output = N> + From<i8>>(self, spare: N) -> N {
        match self {
            Self::Left => N::from(0),
            Self::Center => spare / N::from(2),
            Self::Right => spare,
        }
    }
}

impl VerticalAlign {
    /// How much of the `spare` room goes above.
    pub(in crate::content) fn offset<N: Div<Output = N> + From<i8>>(self, spare: N) -> N {
        match self {
            Self::Top => N::from(0),
            Self::Middle => spare / N::from(2),
            Self::Bottom => spare,
        }
    }
}
