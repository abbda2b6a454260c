//! Where a unit's part of a frame is laid out for its driver.

use crate::canvas::Canvas;
use crate::chip::{ChipSettings, Target};
use crate::layout::Tile;

/// A tile in a worker's care.
#[derive(Clone)]
pub(super) struct Member {
    /// Its place in the layout.
    pub index: usize,
    pub tile: Tile,
    pub settings: ChipSettings,
}

/// One serves all the units of a bus in turn. A picture for each would, on a large wall, push the
/// frame itself out of the processor's cache.
pub(super) struct Easel {
    /// Whether blinking pixels are lit now.
    pub blink_lit: bool,
    targets: Vec<Target>,
}

impl Easel {
    pub(super) const fn new() -> Self {
        Self {
            blink_lit: true,
            targets: Vec::new(),
        }
    }

    /// What each of `members` should be doing while `canvas` shows.
    pub(super) fn lay_out(&mut self, members: &[Member], canvas: &Canvas) -> &[Target] {
        self.targets.resize_with(members.len(), Target::default);
        for (Member { tile, settings, .. }, target) in members.iter().zip(&mut self.targets) {
            target.picture.resize(tile.board.size);
            tile.orientation.crop(canvas, tile.at, &mut target.picture);
            (target.blink_lit, target.settings) = (self.blink_lit, *settings);
        }
        &self.targets
    }
}
