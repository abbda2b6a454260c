//! Uses every released public item of the workspace's libraries, as a program outside it would.
//!
//! Nothing here is run. If this crate no longer compiles, a change has broken programs that were
//! written for a release. Mend the library, for example with an alias in its `compat` module, and
//! leave the frozen files as they are. `tui/tests/release` does the same for the `tilesign` program
//! and the files that it opens.
//!
//! Each release has a module here, with a file for each library or public module. To freeze the
//! next release, add a module beside `v0_1_0` that holds only what is new in it: items, fields,
//! variants and trait implementations. Rustdoc's JSON output for the release lists them all.

#![expect(dead_code, reason = "the program is compiled and never run")]
#![allow(
    deprecated,
    reason = "a renamed item keeps its released name as an alias"
)]
#![allow(
    clippy::pedantic,
    clippy::type_complexity,
    reason = "the signatures are written as they were released"
)]

#[macro_use]
mod checks;
mod v0_1_0;
