//! What the released program offered still works, and what it stored still opens.
//!
//! `0.1.0/` holds what was frozen of that release, which is commit 2ef1369:
//!
//! | Folder | Holds |
//! |---|---|
//! | `scripts/` | Commands, socket requests and MQTT messages, with their effects |
//! | `facts/` | What the release printed, published and read from its layouts, one fact a line |
//! | `layouts/` | Its example layouts, and `every-key.toml` |
//! | `state/` | State files that it wrote, and their layout |
//!
//! A failure here means that users would be broken, so mend the program and not those files. Only
//! a fact that records a wrong result may be corrected. New fields, flags and topics pass.
//!
//! To freeze the next release, fill a folder beside that one at the release's commit, and have
//! each test read both. With `TILESIGN_FREEZE=1`, the tests write the facts files that are missing.
//! The public Rust items are frozen in `testing/release`.

#![expect(clippy::unwrap_used, reason = "a test's helper fails by panicking")]
#![allow(deprecated, reason = "the libraries are used by their released names")]

mod commands;
mod facts;
mod frozen;
mod layouts;
mod network;
mod script;
mod sign;
mod socket;
mod state;
