//! `tilesign value`

use clap::Args;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::content::{Cue, Period};

#[derive(Debug, Args)]
pub(super) struct ValueArgs {
    /// Letters, digits, '_', '-' and '.'
    name: String,
    /// Shown as it is written
    #[arg(
        value_name = "VALUE",
        required_unless_present = "clear",
        allow_hyphen_values = true
    )]
    text: Option<String>,
    /// Forget it after this long, so that old data is not shown as fresh
    #[arg(long, visible_alias = "for", value_name = "TIME")]
    expires: Option<Period>,
    /// Forget it now
    #[arg(long, conflicts_with_all = ["text", "expires"])]
    clear: bool,
}

impl From<ValueArgs> for Command {
    fn from(value: ValueArgs) -> Self {
        Self::Show(Cue::Value {
            name: value.name,
            value: value.text,
            expires: value.expires,
        })
    }
}
