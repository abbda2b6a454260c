//! Content, compared with pictures.

#![allow(clippy::unwrap_used, reason = "helpers of tests may panic as tests do")]

mod clocks;
mod formats;
mod garbage;
mod layouts;
mod logos;
mod messages;
mod motion;
mod pictures;
mod schedules;
mod sign;
mod text;
mod values;
mod warnings;
