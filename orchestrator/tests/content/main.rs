//! Content, compared with pictures.

#![allow(clippy::unwrap_used, reason = "helpers of tests may panic as tests do")]

mod clocks;
mod garbage;
mod layouts;
mod messages;
mod motion;
mod pictures;
mod schedules;
mod sign;
mod text;
mod values;
