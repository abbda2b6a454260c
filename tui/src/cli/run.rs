//! `tilesign run`

use std::path::PathBuf;

use clap::Args;
use tilesign_orchestrator::content::Period;

use crate::failure::Outcome;
use crate::host::{self, Blueprint, Plan, Source, StateFile, WithoutTerminal};
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(super) struct Run {
    /// The layout file [default: the `layout` setting]
    layout: Option<PathBuf>,
    /// Which of the layout's hosts this machine is [default: the `host` setting]
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
    /// Start from the layout alone, forgetting the settings and messages of earlier runs
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    manner: Manner,
}

/// The flags that `run` and `demo` share.
#[derive(Debug, Args)]
pub(super) struct Manner {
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

impl Run {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        let path = settings.layout(self.layout)?;
        let (layout, source) = Source::open(path.clone())?;
        let (host, simulated) = (settings.host(self.host, &layout), self.manner.sim);
        // One pipe's name is much like another's, and says nothing of which sign it holds.
        let folder = settings.state_dir().filter(|_| source.is_some());
        let plan = Plan {
            sign: Blueprint {
                name: (path.file_stem().unwrap_or_default().to_string_lossy()).into(),
                state: folder.map(|it| StateFile::new(&it, &path, host.as_deref(), simulated)),
                forget: self.fresh,
                layout,
                host,
                simulated,
            },
            source,
            headless: self.manner.headless,
            duration: self.manner.duration.map(Period::get),
            without_terminal: WithoutTerminal::CarryOn,
        };
        host::run(plan, settings).await
    }
}
