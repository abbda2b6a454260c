//! Starts and reloads the sign, on real or simulated chips.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tilesign_orchestrator::bus::{Connector, Linux};
use tilesign_orchestrator::layout::{Layout, LayoutError};
use tilesign_orchestrator::remote::Credentials;
use tilesign_orchestrator::runner::SignRunner;
use tilesign_orchestrator::status::Severity;
use tilesign_simulator::Wall;

use super::simulation::RealTimeWall;
use crate::failure::Outcome;
use crate::format::{counted, printable};

/// Which sign to run.
pub(crate) struct SignOptions {
    pub name: String,
    /// The layout, with every host's tiles.
    pub layout: Layout,
    /// The host whose tiles this process drives.
    pub host: Option<String>,
    pub simulated: bool,
    /// Where to save what is set at run time, if anywhere.
    pub state_file: Option<PathBuf>,
    /// Whether to start from the layout alone.
    pub fresh: bool,
}

pub(super) fn start(options: SignOptions, credentials: Credentials) -> Outcome<SignRunner> {
    let part = options.layout.clone().for_host(options.host.as_deref())?;
    let mut builder = SignRunner::builder(&options.name)
        .credentials(credentials)
        .fresh(options.fresh);
    if let Some(host) = options.host {
        builder = builder.host(host);
    }
    if let Some(path) = options.state_file {
        builder = builder.state_file(path);
    }
    let connector: Arc<dyn Connector> = if options.simulated {
        let wall = Wall::new(&part);
        builder = builder.simulation(Arc::new(RealTimeWall(wall.clone())));
        Arc::new(wall)
    } else {
        Arc::new(Linux::new())
    };

    let runner = builder.start(&options.layout, connector)?;
    tracing::info!(
        "running {}: {} on {}{}",
        printable(&options.name),
        counted(part.tiles.len(), "tile", "tiles"),
        counted(part.buses.len(), "bus", "buses"),
        if options.simulated { ", simulated" } else { "" },
    );
    Ok(runner)
}

/// Applies the layout that was read from `path`, or reports in an event why it cannot be used.
pub(super) fn reload(runner: &mut SignRunner, loaded: Result<Layout, LayoutError>, path: &Path) {
    let reason = match loaded.map(|layout| runner.reload(&layout)) {
        Ok(Ok(())) => return,
        Ok(Err(error)) => format!("{}: {}", path.display(), error.one_line()),
        Err(error) => error.one_line(),
    };
    let message = format!("not reloaded, and the old layout plays on: {reason}");
    runner.control().announce(Severity::Error, message);
}
