//! Bounds far above any real sign, which keep a typing mistake from exhausting a Pi's memory.

pub(super) const FILE_BYTES: usize = 2 << 20;
/// How many `[`, `{` and `.` a file may have. Each can open a table that costs the parser over 1
/// kB.
pub(super) const TABLE_OPENERS: usize = 1 << 16;
pub(super) const BUSES: usize = 128;
/// How many boards a layout may define.
pub(super) const BOARDS: usize = 256;
pub(super) const BOARD_SIDE: u16 = 144;
pub(super) const TILES: u16 = 8192;
pub(super) const CANVAS_SIDE: u16 = 16_384;
pub(super) const CANVAS_PIXELS: usize = 1 << 22;
pub(super) const NAME_CHARS: usize = 64;
/// How many errors are listed, and how many warnings. Further errors are only counted.
pub(super) const PROBLEMS: usize = 50;
