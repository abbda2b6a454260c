//! `tilesign run`

use std::path::PathBuf;

use clap::Args;
use tilesign_orchestrator::content::Period;

use crate::daemon::{self, DaemonOptions, LayoutWatcher, OnTerminalLoss, SignOptions};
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
    /// Start with whatever works, and take up the rest when it comes [default: the `unattended`
    /// setting]
    #[arg(long)]
    unattended: bool,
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
        let unattended = self.unattended || settings.is_unattended();
        let (mut layout, watcher) = LayoutWatcher::open(path.clone(), unattended);
        if !unattended {
            layout = Ok(layout?);
        }
        let options = DaemonOptions {
            sign: SignOptions {
                name: (path.file_stem().unwrap_or_default().to_string_lossy()).into(),
                // A pipe's name does not identify a sign.
                file: watcher.is_some().then_some(path),
                host: self.host,
                simulated: self.common.sim,
                fresh: self.fresh,
                unattended,
            },
            layout,
            watcher,
            headless: self.common.headless,
            duration: self.common.duration.map(Period::get),
            on_terminal_loss: OnTerminalLoss::Continue,
        };
        daemon::run(options, settings).await
    }
}
