//! Content, compared with pictures.

#![allow(clippy::unwrap_used, reason = "helpers of tests may panic as tests do")]

mod clocks;
mod fonts;
mod formats;
mod garbage;
mod languages;
mod layouts;
mod logos;
mod messages;
mod motion;
mod pictures;
mod released_type;
mod schedules;
mod sign;
mod text;
mod values;
mod warnings;
