//! Starts the sign, on real or simulated chips.

use std::path::PathBuf;
use std::sync::Arc;

use tilesign_orchestrator::bus::{Connector, Device, Linux};
use tilesign_orchestrator::layout::{BusSpec, Layout};
use tilesign_orchestrator::runner::{RunError, SignRunner};
use tilesign_orchestrator::time::SystemClock;
use tilesign_simulator::Wall;

use super::simulation::RealTimeWall;
use super::state_path::state_path;
use crate::format::{counted, printable};
use crate::settings::Settings;

/// Which sign to run.
pub(crate) struct SignOptions {
    pub name: String,
    /// The layout's file, which identifies the sign in the state folder. Without one, nothing is
    /// saved.
    pub file: Option<PathBuf>,
    /// The host that the command line names.
    pub host: Option<String>,
    pub simulated: bool,
    /// Whether to start from the layout alone.
    pub fresh: bool,
    /// Whether to start with whatever works.
    pub unattended: bool,
}

impl SignOptions {
    /// `layout` holds every host's tiles.
    pub(super) fn start(
        &self,
        layout: &Layout,
        settings: &Settings,
    ) -> Result<SignRunner, RunError> {
        let host = settings.host(self.host.clone(), layout);
        let part = layout.clone().for_host(host.as_deref())?;
        let mut builder = SignRunner::builder(&self.name)
            .credentials(settings.credentials())
            .secrets(settings.secrets())
            .fresh(self.fresh)
            .unattended(self.unattended);
        if let Some(path) = self.state_file(host.as_deref(), settings) {
            builder = builder.state_file(path);
        }
        if let Some(host) = host {
            builder = builder.host(host);
        }
        let connector: Arc<dyn Connector> = if self.simulated {
            let wall = Wall::new(&part);
            builder = builder.simulation(Arc::new(RealTimeWall(wall.clone())));
            Arc::new(wall)
        } else {
            Arc::new(Linux::new())
        };

        let runner = builder.start(layout, connector)?;
        tracing::info!(
            "running {}: {} on {}{}",
            printable(&self.name),
            counted(part.tiles.len(), "tile", "tiles"),
            counted(part.buses.len(), "bus", "buses"),
            if self.simulated { ", simulated" } else { "" },
        );
        Ok(runner)
    }

    /// Fails if `layout` would leave every tile of this host dark, because none of its buses can be
    /// opened. The devices in `in_use` are the sign's own already.
    pub(super) fn check_some_bus_opens(
        &self,
        layout: &Layout,
        in_use: &[Device],
        settings: &Settings,
    ) -> Result<(), RunError> {
        let host = settings.host(self.host.clone(), layout);
        let error_of = |bus: &BusSpec| {
            let open = || Linux::new().open(bus.device, bus.clock_hz, Arc::new(SystemClock));
            let is_available = self.simulated || in_use.contains(&bus.device);
            (!is_available).then(open)?.err()
        };
        let own = layout.buses.iter().filter(|bus| bus.host == host);
        let errors: Option<Vec<_>> = own.map(error_of).collect();
        let first = errors.into_iter().flatten().next();
        first.map_or(Ok(()), |error| Err(error.into()))
    }

    /// Where the copy of the last good layout is kept. Its name cannot depend on the layout's text.
    pub(super) fn last_good_file(&self, settings: &Settings) -> Option<PathBuf> {
        let beside = self.state_file(self.host.as_deref(), settings)?;
        Some(beside.with_extension("last-good.toml"))
    }

    fn state_file(&self, host: Option<&str>, settings: &Settings) -> Option<PathBuf> {
        let (folder, layout) = (settings.state_dir()?, self.file.as_ref()?);
        Some(state_path(&folder, layout, host, self.simulated))
    }
}
