//! The values that a sign holds.

use serde::{Deserialize, Serialize};

/// A value that is set.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ValueStatus {
    /// Its name.
    pub name: String,
    /// The start of its text, on one line. It is safe to print.
    pub summary: String,
    /// Seconds since it was set.
    pub age_s: u64,
    /// Seconds until it expires; none if it does not.
    pub expires_in_s: Option<u64>,
    /// The host that took it, in a sign of several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub host: Option<String>,
}
