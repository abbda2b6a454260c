//! `tilesign demo`

use std::path::Path;

use clap::Args;
use tilesign_orchestrator::content::Period;
use tilesign_orchestrator::layout::Layout;

use super::run::Manner;
use crate::failure::Outcome;
use crate::host::{self, Blueprint, Plan, WithoutTerminal};
use crate::settings::Settings;

const LAYOUT: &str = include_str!("../../../layouts/demo.toml");

#[derive(Debug, Args)]
#[command(mut_arg("sim", |sim| sim.hide(true)))]
pub(super) struct Demo {
    #[command(flatten)]
    manner: Manner,
}

impl Demo {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        let plan = Plan {
            sign: Blueprint {
                name: "demo".into(),
                layout: Layout::parse(LAYOUT, Path::new("demo.toml"))?,
                host: None,
                simulated: true,
                state: None,
                forget: false,
            },
            source: None,
            headless: self.manner.headless,
            duration: self.manner.duration.map(Period::get),
            without_terminal: WithoutTerminal::Stop,
        };
        host::run(plan, settings).await
    }
}
