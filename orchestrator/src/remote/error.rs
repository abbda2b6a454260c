//! The error of a service that cannot start.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;

/// Why a service cannot start. An unreachable broker does not prevent a start.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{message}")]
#[non_exhaustive]
pub struct StartError {
    /// What failed.
    pub message: String,
    /// How to mend it.
    #[help]
    pub remedy: &'static str,
}

impl StartError {
    pub(super) const fn new(message: String, remedy: &'static str) -> Self {
        Self { message, remedy }
    }

    /// For a system that has run out of threads, files or memory.
    pub(crate) const fn exhausted(message: String) -> Self {
        Self::new(
            message,
            "check free memory, and the limits that `ulimit -a` lists",
        )
    }

    pub(super) fn listening(table: &str, address: SocketAddr, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            ErrorKind::AddrInUse => "stop the program that has that port, or choose another",
            ErrorKind::AddrNotAvailable => "give one of this machine's own addresses, or 0.0.0.0",
            ErrorKind::PermissionDenied => "choose a port from 1024 up",
            _ => "check the table's \"listen\"",
        };
        let message = format!("[{table}] cannot listen on {address}: {error}");
        Self::new(message, remedy)
    }
}
