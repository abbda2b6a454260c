//! `tilesign dismiss`

use clap::Args;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::content::Cue;

#[derive(Debug, Args)]
pub(super) struct DismissArgs {
    /// As given to `show --id`, or as `status` lists it
    #[arg(allow_hyphen_values = true)]
    id: String,
}

impl From<DismissArgs> for Command {
    fn from(DismissArgs { id }: DismissArgs) -> Self {
        Self::Show(Cue::Dismiss { id })
    }
}
