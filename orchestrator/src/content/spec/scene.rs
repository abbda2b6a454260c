//! A scene with the keys of the first release.

use serde::{Deserialize, Serialize};

use super::color::Color;
use super::deadline::Deadline;
use super::keywords::{Align, Fit, Scroll, Transition, VerticalAlign};
use super::period::Period;
use super::picture_data::PictureData;
use super::speed::Speed;

/// Text, a picture, or text beside a picture, and how to show it. Every key is optional.
///
/// Its fields are fixed. It converts into an [`ElementSpec`](super::ElementSpec), which has every key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SceneSpec {
    /// The words, with `[red]tags[/]` and `{values}`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// Shows tags and braces in `text` as they are written.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub literal: bool,
    /// A picture or an animation. With `text`, an icon at its left.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image: Option<PictureData>,
    /// Which way it moves; by default, only if it does not fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scroll: Option<Scroll>,
    /// How fast it moves; by default 30 pixels a second.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<Speed>,
    /// Whether all of it blinks.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub blink: bool,
    /// Its turn in a playlist; for a message, what the cue's own duration defaults to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<Period>,
    /// The name of a built-in font or of one in the layout; by default, one that suits the zone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub font: Option<String>,
    /// The text's colour; by default white.
    #[serde(alias = "colour", skip_serializing_if = "Option::is_none")]
    pub color: Option<Color>,
    /// What lies behind; by default black.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub background: Option<Color>,
    /// Its place across the zone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub align: Option<Align>,
    /// Its place down the zone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valign: Option<VerticalAlign>,
    /// Whether long lines are broken; by default, only in text that scrolls up or down.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wrap: Option<bool>,
    /// How the picture is sized.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<Fit>,
    /// Whether shades that a board lacks are dithered; by default, in photographs only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dither: Option<bool>,
    /// How it replaces what was there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transition: Option<Transition>,
    /// The layout's zone that it plays in; by default the whole canvas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone: Option<String>,
    /// Such as `Europe/Berlin`, for its clocks; by default the sign's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// What `{countdown}` runs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub countdown: Option<Deadline>,
}

impl SceneSpec {
    /// Text, shown the default way.
    pub fn text(text: impl Into<String>) -> Self {
        Self {
            text: Some(text.into()),
            ..Self::default()
        }
    }

    /// The contents of a picture file, shown the default way.
    pub fn image(bytes: impl Into<PictureData>) -> Self {
        Self {
            image: Some(bytes.into()),
            ..Self::default()
        }
    }
}
