//! `tilesign demo`

use std::path::Path;

use clap::Args;
use tilesign_orchestrator::content::Period;
use tilesign_orchestrator::layout::Layout;

use super::run::CommonRunArgs;
use crate::daemon::{self, DaemonOptions, OnTerminalLoss, SignOptions};
use crate::failure::Outcome;
use crate::settings::Settings;

const LAYOUT: &str = include_str!("../../../layouts/demo.toml");

#[derive(Debug, Args)]
#[command(mut_arg("sim", |sim| sim.hide(true)))]
pub(super) struct DemoArgs {
    #[command(flatten)]
    common: CommonRunArgs,
}

impl DemoArgs {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        let options = DaemonOptions {
            sign: SignOptions {
                name: "demo".into(),
                file: None,
                host: None,
                simulated: true,
                fresh: false,
                unattended: false,
            },
            layout: Layout::parse(LAYOUT, Path::new("demo.toml")).map(Into::into),
            watcher: None,
            headless: self.common.headless,
            duration: self.common.duration.map(Period::get),
            on_terminal_loss: OnTerminalLoss::Stop,
        };
        daemon::run(options, settings).await
    }
}
