//! The keys of a scene. One that is added here is read from layouts, JSON and flags alike.

use super::color::Color;
use super::deadline::Deadline;
use super::key::keys;
use super::keywords::{Align, Fit, Scroll, Transition, VerticalAlign};
use super::period::Period;
use super::picture_data::PictureData;
use super::speed::Speed;
use super::threshold::Threshold;

keys! {
    /// Text, a picture, or text beside a picture, and how to show it. Every key is optional.
    ElementSpec {
        /// The words, with tags and `{values}`
        text: Option<String> = Text,
        /// A picture; with text, an icon at its left
        image: Option<PictureData> = Picture,
        /// Its turn in a playlist; for a message, what the cue's own duration defaults to
        duration: Option<Period> = Word,
        /// left, right, up, down or none [default: only if it does not fit]
        scroll: Option<Scroll> = Word as "WAY",
        /// Pixels per second [default: 30]
        speed: Option<Speed> = Word as "N",
        /// Blink all of it
        blink: bool = Flag,
        /// Show tags and braces as they are written
        literal: bool = Flag,
        /// A built-in font or one from the layout [default: one that suits the height]
        font: Option<String> = Font as "NAME",
        /// A name such as amber, or #rrggbb [default: white]
        color: Option<Color> = Word as "COLOR" or "colour",
        /// What lies behind [default: black]
        background: Option<Color> = Word as "COLOR",
        /// left, center or right [default: center]
        align: Option<Align> = Word as "PLACE",
        /// top, middle or bottom [default: middle]
        valign: Option<VerticalAlign> = Word as "PLACE",
        /// Break long lines [default: only in text that scrolls up or down]
        wrap: Option<bool> = Switch,
        /// How a picture is sized: fit, fill or center [default: fit]
        fit: Option<Fit> = Word as "HOW",
        /// Dither the shades that a board lacks [default: in photographs]
        dither: Option<bool> = Switch,
        /// Swap a picture's lit and dark parts
        invert: bool = Flag,
        /// Light only what is this bright in a picture, from 0 to 255 or as 50% [default: by its contrast]
        threshold: Option<Threshold> = Word as "LEVEL",
        /// cut, wipe, wipe-down, slide or slide-up [default: cut]
        transition: Option<Transition> = Word as "HOW",
        /// One of the layout's zones [default: the whole canvas]
        zone: Option<String> = Text as "NAME",
        /// For its clocks, such as Europe/Berlin [default: the sign's]
        time_zone: Option<String> = Text as "NAME",
        /// What {countdown} runs to: "2027-01-01 00:00", or a daily 17:30
        countdown: Option<Deadline> = Word as "WHEN",
    }
}

impl ElementSpec {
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::content::spec::SceneSpec;

    #[test]
    fn a_released_scene_keeps_every_key_and_its_json() {
        let keys = json!({
            "text": "Hi", "literal": true, "image": "AQID", "scroll": "up", "speed": "12.5",
            "blink": true, "duration": "3s", "font": "5x7", "color": "#ff0000",
            "background": "#000080", "align": "left", "valign": "top", "wrap": false,
            "fit": "fill", "dither": false, "transition": "wipe", "zone": "top",
            "time_zone": "UTC", "countdown": "17:30:00",
        });
        let released: SceneSpec = serde_json::from_value(keys.clone()).unwrap();
        let element = ElementSpec::from(released);
        assert_eq!(serde_json::to_value(&element).unwrap(), keys);
        assert_eq!(element, serde_json::from_value(keys).unwrap());
    }
}
