//! What is wrong with a layout: collected while it is read, then tied to its lines.

mod collector;
mod excerpt;
mod located;
mod wording;

pub use self::collector::Severity;
pub(super) use self::collector::{ProblemCollector, RawProblem, Span};
pub use self::located::{LayoutError, LayoutProblem};
pub(super) use self::wording::{closest, counted, one_of};
pub(crate) use self::wording::{did_you_mean, quoted};
pub(super) use crate::content::is_printable;
