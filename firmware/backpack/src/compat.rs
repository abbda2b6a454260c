//! Released names that have since changed. Nothing in this workspace uses them.

#[deprecated(note = "renamed to `FrameAccess`")]
#[doc(hidden)]
pub use crate::frames::FrameAccess as Shared;
