//! Why a command cannot be carried out.

use crate::canvas::Size;
use crate::content::ContentError;
use crate::units::RatesError;

/// Why a command was refused. The sign carries on as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    /// The layout has no tile of that name.
    #[error("no tile is named {name:?}; the nearest name is {nearest:?}")]
    UnknownTile {
        /// The name given.
        name: String,
        /// The likeliest one meant.
        nearest: String,
    },
    /// One tile was named for a setting that all must share.
    #[error("{0} is the same on every tile, or they would fall out of step: name no tile")]
    WallWide(&'static str),
    /// The line to keep lit is off a tile.
    #[error("tile {tile:?} has no {line} {index}: they run from 0 to {last}")]
    NoSuchLine {
        /// The tile.
        tile: String,
        /// `row` or `column`.
        line: &'static str,
        /// The number given.
        index: u8,
        /// The highest that there is.
        last: u16,
    },
    /// Live pixels do not fit the canvas.
    #[error("a frame of {given} pixels does not fit the canvas, which is {canvas}")]
    FrameSize {
        /// The frame's size.
        given: Size,
        /// The canvas's.
        canvas: Size,
    },
    /// The sign is waiting for a layout that it can play.
    #[error("the sign has no layout to play: `tilesign status` says why")]
    NoLayout,
    /// A fault was asked of real hardware.
    #[error("faults can only be injected into a simulated sign")]
    NotSimulated,
    /// The simulator cannot inject that fault there, and says why.
    #[error("{0}")]
    Fault(String),
    /// The scan and blink periods do not go together.
    #[error(transparent)]
    Rates(#[from] RatesError),
    /// The content cannot be shown.
    #[error(transparent)]
    Content(#[from] ContentError),
}
