//! Bounds far above any real sign, which keep a slip of the finger from exhausting a Pi.

pub(super) const FILE_BYTES: usize = 2 << 20;
/// Of `[`, `{` and `.`, each of which can open a table that costs the parser over 1 kB.
pub(super) const OPENERS: usize = 1 << 16;
pub(super) const BUSES: usize = 128;
/// Of the layout's own.
pub(super) const BOARDS: usize = 256;
pub(super) const BOARD_SIDE: u16 = 144;
pub(super) const TILES: u16 = 8192;
pub(super) const CANVAS_SIDE: u16 = 16_384;
pub(super) const CANVAS_PIXELS: usize = 1 << 22;
pub(super) const NAME_CHARS: usize = 64;
/// Errors listed, and likewise warnings. Further errors are only counted.
pub(super) const PROBLEMS: usize = 50;
