//! What a layout plays.

use std::path::PathBuf;

use super::{ContentError, Cue, Surface};

/// What a sign plays when nobody tells it otherwise. Clones share their contents.
#[derive(Clone, Debug, Default)]
pub struct Programme {
    files: Vec<PathBuf>,
}

/// A cue with its slow work done.
#[derive(Clone, Debug)]
pub struct PreparedCue(pub(super) Cue);

impl Programme {
    /// Checks a cue and does its slow work, which the thread that renders has no time for.
    pub fn prepare(&self, cue: Cue, _surface: &Surface) -> Result<PreparedCue, ContentError> {
        match &cue {
            Cue::Message { scene, .. } if scene.text.is_none() => Err(ContentError::EmptyScene),
            _ => Ok(PreparedCue(cue)),
        }
    }

    /// The pictures and fonts that the layout named.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}
