//! `tilesign run`

use std::path::PathBuf;

use clap::Args;
use tilesign_orchestrator::content::Period;
use tilesign_orchestrator::layout::Layout;

use crate::failure::Outcome;
use crate::host::{self, Plan, WithoutTerminal};
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(super) struct Run {
    /// The layout file [default: the `layout` setting]
    layout: Option<PathBuf>,
    /// Which of the layout's hosts this machine is [default: the `host` setting]
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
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
        let layout = Layout::load(&path)?;
        // The setting is the machine's, which may also try out a layout that has no hosts.
        let usual_host = settings.host().filter(|_| !layout.hosts().is_empty());
        let plan = Plan {
            name: path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            layout,
            host: self.host.or(usual_host),
            simulated: self.manner.sim,
            headless: self.manner.headless,
            duration: self.manner.duration.map(Period::get),
            without_terminal: WithoutTerminal::CarryOn,
        };
        host::run(plan, settings).await
    }
}
