//! A scene as its author wrote it. Each option is spelt alike in a layout, on the command line and
//! in JSON.

mod color;
mod deadline;
mod element;
mod key;
mod keywords;
mod parse;
mod period;
mod picture_data;
mod scene;
mod speed;
mod threshold;
mod time_window;

pub use self::color::Color;
pub use self::deadline::Deadline;
pub(super) use self::deadline::DeadlineKind;
pub use self::element::ElementSpec;
pub use self::key::{ElementKey, KeySetter};
pub use self::keywords::{Align, Fit, Scroll, Transition, VerticalAlign};
pub use self::parse::ParseValueError;
pub use self::period::Period;
pub use self::picture_data::PictureData;
pub use self::scene::SceneSpec;
pub use self::speed::Speed;
pub use self::threshold::Threshold;
pub(crate) use self::time_window::TimeWindow;
