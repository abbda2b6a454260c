//! `tilesign run`

use std::path::PathBuf;

use clap::Args;
use tilesign_orchestrator::content::Period;

use crate::daemon::{self, DaemonOptions, LayoutWatcher, OnTerminalLoss, SignOptions, state_path};
use crate::failure::Outcome;
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(super) struct RunArgs {
    /// The layout file [default: the `layout` setting]
    layout: Option<PathBuf>,
    /// Which of the layout's hosts this machine is [default: the `host` setting]
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
    /// Start from the layout alone, forgetting the settings and messages of earlier runs
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    common: CommonRunArgs,
}

/// The flags that `run` and `demo` share.
#[derive(Debug, Args)]
pub(super) struct CommonRunArgs {
    /// Drive simulated chips, and open no device
    #[arg(long)]
    pub sim: bool,
    /// Show no dashboard, even on a terminal
    #[arg(long)]
    pub headless: bool,
    /// Stop after this long, such as 10s or 2h
    #[arg(long, value_name = "TIME")]
    pub duration: Option<Period>,
}

impl RunArgs {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        let path = settings.layout(self.layout)?;
        let (layout, watcher) = LayoutWatcher::open(path.clone())?;
        let (host, simulated) = (settings.host(self.host, &layout), self.common.sim);
        // A layout from a pipe gets no state file, because a pipe's name does not identify a sign.
        let folder = settings.state_dir().filter(|_| watcher.is_some());
        let options = DaemonOptions {
            sign: SignOptions {
                name: (path.file_stem().unwrap_or_default().to_string_lossy()).into(),
                state_file: folder.map(|it| state_path(&it, &path, host.as_deref(), simulated)),
                fresh: self.fresh,
                layout,
                host,
                simulated,
            },
            watcher,
            headless: self.common.headless,
            duration: self.common.duration.map(Period::get),
            on_terminal_loss: OnTerminalLoss::Continue,
        };
        daemon::run(options, settings).await
    }
}
