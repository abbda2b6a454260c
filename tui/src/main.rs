//! The `tilesign` command.

fn main() {}
