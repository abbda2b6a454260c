//! Outside data: a URL, an MQTT topic or a file becomes a value. `docs/feeds.md` describes this for
//! the owner.
//!
//! ```text
//! Source (http, mqtt, file) -> Answer -> parse -> reading -> cue -> the state
//! ```
//!
//! Each feed has a thread, on which it waits and parses, so a source can delay nothing but itself.

mod answer;
mod cue;
mod error;
mod file;
mod follower;
mod http;
mod limits;
mod mqtt;
mod open;
mod parse;
mod running;
mod secrets;
mod source;

pub use self::cue::cue;
pub use self::error::FeedError;
pub use self::open::{fetch, read_sample};
pub(crate) use self::running::RunningFeeds;
pub use self::secrets::Secrets;
