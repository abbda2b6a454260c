//! `tilesign sleep` and `tilesign wake`

use clap::Args;
use tilesign_orchestrator::command::{Command, KeptLine};

#[derive(Debug, Args)]
pub(super) struct SleepArgs {
    /// Leave this row of each tile lit, counted from 0 as its chip does
    #[arg(long, value_name = "N", conflicts_with = "keep_column")]
    keep_row: Option<u8>,
    /// Leave this column of each tile lit, counted from 0 as its chip does
    #[arg(long, value_name = "N")]
    keep_column: Option<u8>,
    /// Only this tile, named as `status` names it
    #[arg(long, value_name = "NAME")]
    tile: Option<String>,
}

impl From<SleepArgs> for Command {
    fn from(sleep: SleepArgs) -> Self {
        let row = sleep.keep_row.map(KeptLine::Row);
        Self::Sleep {
            keep: row.or(sleep.keep_column.map(KeptLine::Column)),
            tile: sleep.tile,
        }
    }
}

#[derive(Debug, Args)]
pub(super) struct WakeArgs {
    /// Only this tile, named as `status` names it
    #[arg(long, value_name = "NAME")]
    tile: Option<String>,
}

impl From<WakeArgs> for Command {
    fn from(wake: WakeArgs) -> Self {
        Self::Wake { tile: wake.tile }
    }
}
