//! Released names that have since changed. Nothing in this workspace uses them.

#[deprecated(note = "renamed to `RegisterAccess`")]
#[doc(hidden)]
pub use crate::registers::RegisterAccess as Shared;
