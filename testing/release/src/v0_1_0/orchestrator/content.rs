//! `tilesign_orchestrator::content`

use std::error::Error;
use std::fmt::{Debug, Display};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use jiff::tz::TimeZone;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_orchestrator::canvas::{Canvas, Depth, Rect, Size};
use tilesign_orchestrator::content::{
    Align, Anchor, BadWord, Color, ContentError, Cue, Deadline, Director, Fit, Period, PictureData,
    PreparedCue, Programme, SceneSpec, Scheduled, Scroll, Speed, Surface, Transition,
    VerticalAlign,
};
use tilesign_orchestrator::time::Moment;
use tilesign_orchestrator::units::Brightness;

use crate::checks::AutoTraits;

open_enum! { Align { Center, Left, Right } }
implements! {
    Align: Copy + Debug + Default + DeserializeOwned + Display + Eq + FromStr<Err = BadWord>
        + Serialize + AutoTraits
}

closed_enum! { Anchor { Start(Moment), Epoch } }
implements! { Anchor: Copy + Debug + Eq + AutoTraits }

implements! { BadWord: Clone + Eq + Error + AutoTraits }

implements! {
    Color: Copy + Debug + DeserializeOwned + Display + Eq + FromStr<Err = BadWord> + Serialize
        + AutoTraits
}

open_enum! { ContentError {
    EmptyScene,
    OverLimit { what: &'static str, limit: usize, unit: &'static str, remedy: &'static str },
    BadPicture(String), BadFont { line: usize, problem: &'static str },
    UnknownFont { name: String, known: String }, UnknownZone { name: String, known: String },
    UnknownTimeZone(String), BadValueName(String),
} }
implements! { ContentError: Clone + Eq + Error + AutoTraits }

open_enum! { Cue {
    Playlist, Message { scene: SceneSpec, duration: Option<Period>, priority: u8 },
    Value { name: String, value: Option<String>, expires: Option<Period> },
} }
implements! { Cue: Clone + Debug + DeserializeOwned + PartialEq + Serialize + AutoTraits }
const_fn! { Cue::message: fn(SceneSpec) -> Cue }

implements! {
    Deadline: Copy + Debug + DeserializeOwned + Display + Eq + FromStr<Err = BadWord> + Serialize
        + AutoTraits
}

implements! { Director: Debug + Send + Sync + Unpin }
const _: fn(Programme, Arc<Surface>, Anchor) -> Director = Director::new;
const _: fn(&mut Director, Programme, Arc<Surface>) = Director::reload;
const _: fn(&mut Director, Moment, &mut Canvas) = Director::render;
const _: fn(&mut Director, PreparedCue, Moment) -> Result<(), ContentError> = Director::apply;
const _: fn(&mut Director, Canvas, Moment) = Director::show_frame;
const _: fn(&Director, Moment) -> String = Director::describe;
const _: fn(&Director, Moment) -> Scheduled = Director::scheduled;

open_enum! { Fit { Fit, Fill, Center } }
implements! {
    Fit: Copy + Debug + Default + DeserializeOwned + Display + Eq + FromStr<Err = BadWord>
        + Serialize + AutoTraits
}

implements! {
    Period: Copy + Debug + DeserializeOwned + Display + Eq + From<Duration> + FromStr<Err = BadWord>
        + Serialize + AutoTraits
}
const_fn! { Period::get: fn(Period) -> Duration }

implements! {
    PictureData: Clone + Debug + DeserializeOwned + Eq + From<Vec<u8>> + Serialize + AutoTraits
}
const _: usize = PictureData::MAX_BYTES;

implements! { PreparedCue: Clone + Debug + Send + Sync + Unpin }

implements! { Programme: Clone + Debug + Default + Send + Sync + Unpin }
const _: fn(&Programme, Cue, &Surface) -> Result<PreparedCue, ContentError> = Programme::prepare;
const _: fn(&Programme) -> &[PathBuf] = Programme::files;
const _: fn(&Programme) -> &TimeZone = Programme::time_zone;

closed_struct! { SceneSpec {
    text: Option<String>, literal: bool, image: Option<PictureData>, scroll: Option<Scroll>,
    speed: Option<Speed>, blink: bool, duration: Option<Period>, font: Option<String>,
    color: Option<Color>, background: Option<Color>, align: Option<Align>,
    valign: Option<VerticalAlign>, wrap: Option<bool>, fit: Option<Fit>, dither: Option<bool>,
    transition: Option<Transition>, zone: Option<String>, time_zone: Option<String>,
    countdown: Option<Deadline>,
} }
implements! {
    SceneSpec: Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize + AutoTraits
}
fn scene_spec_text(text: impl Into<String>) -> SceneSpec {
    SceneSpec::text(text)
}
fn scene_spec_image(bytes: impl Into<PictureData>) -> SceneSpec {
    SceneSpec::image(bytes)
}

closed_struct! { Scheduled { brightness: Option<Brightness>, asleep: bool } }
implements! { Scheduled: Copy + Debug + Default + Eq + AutoTraits }

open_enum! { Scroll { Auto, None, Left, Right, Up, Down } }
implements! {
    Scroll: Copy + Debug + Default + DeserializeOwned + Display + Eq + FromStr<Err = BadWord>
        + Serialize + AutoTraits
}

implements! {
    Speed: Copy + Debug + Default + DeserializeOwned + Display + Eq + FromStr<Err = BadWord>
        + Serialize + AutoTraits
}

implements! { Surface: Clone + Debug + Eq + AutoTraits }
const _: fn(Size, Vec<(Rect, Depth)>) -> Surface = Surface::new;
const_fn! { Surface::size: fn(&Surface) -> Size }
const _: fn(&Surface, &mut Canvas) = Surface::reduce;

open_enum! { Transition { Cut, Wipe, WipeDown, Slide, SlideUp } }
implements! {
    Transition: Copy + Debug + Default + DeserializeOwned + Display + Eq + FromStr<Err = BadWord>
        + Serialize + AutoTraits
}

open_enum! { VerticalAlign { Middle, Top, Bottom } }
implements! {
    VerticalAlign: Copy + Debug + Default + DeserializeOwned + Display + Eq + FromStr<Err = BadWord>
        + Serialize + AutoTraits
}
