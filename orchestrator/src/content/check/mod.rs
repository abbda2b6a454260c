//! Finds what cannot come out as meant: first in a scene as it is written, and then in its place.

mod placed;
mod time_format;
mod written;

pub(super) use self::placed::{check_covered, check_placed};
pub(super) use self::written::check_written;
