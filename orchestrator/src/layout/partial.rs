//! A layout without the pictures and fonts that cannot be used.

use std::path::Path;

use super::load::{accept_source, layout_or_error};
use super::model::Layout;
use super::problem::{LayoutError, LayoutProblem, ProblemCollector};
use super::read::read_source;

/// A layout that has no error of its own, though files that it names may be missing or damaged.
///
/// Text in a missing font takes a built-in one, and a scene with nothing left to show is left out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartialLayout {
    /// All that works.
    pub layout: Layout,
    /// What is wrong with each file that it does without.
    pub unusable_files: Vec<LayoutProblem>,
    /// The text that it was read from; empty if it was made from a [`Layout`].
    pub source: String,
}

impl PartialLayout {
    /// See [`Layout::load`].
    pub fn load(path: &Path) -> Result<Self, LayoutError> {
        let problems = ProblemCollector::tolerating_files();
        Self::read(read_source(path, &problems), path, &problems)
    }

    /// See [`Layout::parse`].
    pub fn parse(source: &str, path: &Path) -> Result<Self, LayoutError> {
        let problems = ProblemCollector::tolerating_files();
        Self::read(accept_source(source, &problems), path, &problems)
    }

    fn read(source: String, path: &Path, problems: &ProblemCollector) -> Result<Self, LayoutError> {
        Ok(Self {
            layout: layout_or_error(&source, path, problems)?,
            unusable_files: LayoutProblem::locate_all(&problems.take_file_errors(), &source, path),
            source,
        })
    }
}

impl From<Layout> for PartialLayout {
    fn from(layout: Layout) -> Self {
        Self {
            layout,
            unusable_files: Vec::new(),
            source: String::new(),
        }
    }
}
