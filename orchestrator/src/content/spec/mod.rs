//! A scene as its author wrote it. Each option is spelt alike in a layout, on the command line and
//! in JSON.

mod color;
mod deadline;
mod keywords;
mod parse;
mod period;
mod scene;
mod speed;
mod time_window;

pub use self::color::Color;
pub use self::deadline::Deadline;
pub(super) use self::deadline::DeadlineKind;
pub use self::keywords::{Align, Fit, Scroll, Transition, VerticalAlign};
pub use self::parse::ParseValueError;
pub use self::period::Period;
pub use self::scene::{PictureData, SceneSpec};
pub use self::speed::Speed;
pub(crate) use self::time_window::TimeWindow;
