//! What `doctor` and `firmware` share: a layout whose buses no sign is using.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use tilesign_orchestrator::bus::{Connector, Linux, OpenError};
use tilesign_orchestrator::layout::{Layout, Tile};
use tilesign_orchestrator::time::{Clock, ManualClock, SystemClock};
use tilesign_simulator::Wall;

use crate::failure::{Failure, Outcome};
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(super) struct StoppedSignArgs {
    /// The layout file [default: the `layout` setting]
    layout: Option<PathBuf>,
    /// Which of the layout's hosts this machine is [default: the `host` setting]
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
    /// Use simulated chips, and open no device
    #[arg(long)]
    pub sim: bool,
}

/// This machine's part of a layout, and the way to its buses.
pub(super) struct StoppedSign {
    pub layout: Layout,
    pub connector: Arc<dyn Connector>,
    pub clock: Arc<dyn Clock>,
}

impl StoppedSignArgs {
    pub(super) fn load(self, settings: &Settings) -> Outcome<StoppedSign> {
        let layout = Layout::load(&settings.layout(self.layout)?)?;
        let host = settings.host(self.host, &layout);
        let layout = layout.for_host(host.as_deref())?;
        let (connector, clock): (Arc<dyn Connector>, Arc<dyn Clock>) = if self.sim {
            let clock = ManualClock::new(SystemClock.now().wall);
            (Arc::new(Wall::new(&layout)), Arc::new(clock))
        } else {
            (Arc::new(Linux::new()), Arc::new(SystemClock))
        };
        Ok(StoppedSign {
            layout,
            connector,
            clock,
        })
    }
}

/// Such as `main/0x70.3/0x21`. Empty for a tile that has this as its name.
pub(super) fn location(layout: &Layout, tile: &Tile) -> String {
    let location = format!("{}/{}", layout.bus_of(tile).name, tile.route);
    if location == tile.name {
        String::new()
    } else {
        location
    }
}

pub(super) fn open_failure(error: OpenError) -> Failure {
    if !error.is_in_use() {
        return error.into();
    }
    Failure::new(
        format!("a running sign is using {}", error.device),
        "stop it first, with `sudo systemctl stop tilesign` or by ending `tilesign run`,\n\
         and start it again afterwards",
    )
}
