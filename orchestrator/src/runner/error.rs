//! Why a sign cannot start or reload.

use miette::Diagnostic;

use crate::bus::OpenError;
use crate::layout::HostError;
use crate::remote::StartError;

/// Why a sign cannot start, or cannot change to a new layout.
#[derive(Debug, thiserror::Error, Diagnostic)]
#[non_exhaustive]
pub enum RunError {
    /// The host's name does not fit the layout.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Host(#[from] HostError),
    /// A bus cannot be opened.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Bus(#[from] OpenError),
    /// A network service or a thread cannot start.
    #[error(transparent)]
    #[diagnostic(transparent)]
    Service(#[from] StartError),
    /// The new layout would connect this host to the others, or disconnect it from them.
    #[error("a sign of several hosts gains or loses [mqtt] only at a restart")]
    #[diagnostic(help("restart the sign"))]
    NeedsRestart,
}
