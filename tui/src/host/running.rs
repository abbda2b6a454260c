//! A sign with its services, and how all of them change layout together.

use std::path::Path;
use std::sync::Arc;

use miette::Diagnostic;
use tilesign_orchestrator::bus::{Connector, Linux};
use tilesign_orchestrator::engine::Sign;
use tilesign_orchestrator::layout::{Layout, LayoutError, Network};
use tilesign_orchestrator::remote::{About, Cluster, Credentials, NetworkServices, SignControl};
use tilesign_orchestrator::status::Severity;
use tilesign_simulator::Wall;

use super::keeper::Keeper;
use super::service::LocalSign;
use super::state::StateFile;
use crate::failure::Outcome;
use crate::wording::{counted, printable};

/// What a sign is made from.
pub(crate) struct Blueprint {
    pub name: String,
    /// With every host's tiles.
    pub layout: Layout,
    /// Whose part of it to drive.
    pub host: Option<String>,
    pub simulated: bool,
    /// Where what is set at run time is kept, if anywhere.
    pub state: Option<StateFile>,
    /// Whether to start from the layout alone.
    pub forget: bool,
}

/// Dropping it stops its parts in this order, so that no command comes after the last save.
pub(super) struct Running {
    services: Option<NetworkServices>,
    _keeper: Option<Keeper>,
    sign: Sign,
    hub: Arc<Cluster>,
    wall: Option<Wall>,
    credentials: Credentials,
}

impl Running {
    pub(super) fn start(blueprint: Blueprint, credentials: Credentials) -> Outcome<Self> {
        let (whole, host) = (&blueprint.layout, blueprint.host.as_deref());
        let part = whole.clone().for_host(host)?;
        for warning in &part.warnings {
            tracing::warn!("{}", warning.one_line());
        }
        let wall = blueprint.simulated.then(|| Wall::new(&part));
        let connector: Arc<dyn Connector> = match &wall {
            Some(wall) => Arc::new(wall.clone()),
            None => Arc::new(Linux::new()),
        };
        let saved = blueprint.state.as_ref().filter(|_| !blueprint.forget);
        let (memory, notice) = saved.map(StateFile::recall).unwrap_or_default();
        let sign = Sign::resume(part.clone(), connector, memory)?;
        tracing::info!(
            "running {}: {} on {}{}",
            printable(&blueprint.name),
            counted(part.tiles.len(), "tile", "tiles"),
            counted(part.buses.len(), "bus", "buses"),
            if wall.is_some() { ", simulated" } else { "" },
        );
        if let Some((severity, message)) = notice {
            sign.handle().announce(severity, message);
        }

        let local = LocalSign {
            about: About {
                name: blueprint.name,
                version: env!("CARGO_PKG_VERSION").into(),
                simulated: blueprint.simulated,
                canvas: part.canvas,
            },
            handle: sign.handle(),
            wall: wall.clone(),
        };
        let hub = Arc::new(Cluster::new(Arc::new(local), whole, host));
        let keep = |file| Keeper::start(file, sign.handle(), blueprint.forget);
        Ok(Self {
            services: Some(NetworkServices::start(&part.network, &hub, &credentials)?),
            _keeper: blueprint.state.map(keep).transpose()?,
            sign,
            hub,
            wall,
            credentials,
        })
    }

    pub(super) fn service(&self) -> Arc<dyn SignControl> {
        Arc::clone(&self.hub) as _
    }

    /// Never returns if the engine is deadlocked, which is then for the watchdog to end.
    pub(super) fn is_alive(&self) -> bool {
        self.sign.handle().saved_state();
        self.sign.is_alive()
    }

    /// Takes on all of a layout or none of it, and says which in an event.
    pub(super) fn reload(&mut self, loaded: Result<Layout, LayoutError>, path: &Path) {
        let outcome = match loaded {
            Ok(layout) => {
                (self.change_to(&layout)).map_err(|reason| format!("{}: {reason}", path.display()))
            }
            Err(error) => Err(error.one_line()),
        };
        if let Err(reason) = outcome {
            let message = format!("not reloaded, and the old layout plays on: {reason}");
            self.hub.announce(Severity::Error, message);
        }
    }

    fn change_to(&mut self, whole: &Layout) -> Result<(), String> {
        let old = self.sign.handle().layout();
        let part = whole.clone().for_host(old.host.as_deref());
        let part = part.map_err(|error| explain(&error))?;
        if !self.hub.can_reload(whole) {
            return Err("a sign of several hosts gains or loses [mqtt] only at a restart".into());
        }

        let is_new_network = part.network != old.network;
        let outcome = if is_new_network {
            self.serve(&part.network).and_then(|()| self.drive(&part))
        } else {
            self.drive(&part)
        };
        if outcome.is_ok() {
            self.hub.reload(whole);
            for warning in &part.warnings {
                self.hub.announce(Severity::Warning, warning.one_line());
            }
        } else if is_new_network && let Err(reason) = self.serve(&old.network) {
            self.hub.announce(Severity::Error, reason);
        }
        outcome
    }

    fn serve(&mut self, network: &Network) -> Result<(), String> {
        // First, since the new ones may want the same ports.
        self.services = None;
        let started = NetworkServices::start(network, &self.hub, &self.credentials);
        self.services = Some(started.map_err(|error| format!("{error} ({})", error.remedy))?);
        Ok(())
    }

    fn drive(&mut self, part: &Layout) -> Result<(), String> {
        if let Some(wall) = &self.wall {
            wall.rewire(part);
        }
        let reloaded = self.sign.reload(part.clone());
        reloaded.map_err(|error| explain(&error))
    }
}

fn explain(error: &dyn Diagnostic) -> String {
    match error.help() {
        Some(help) => format!("{error} ({help})"),
        None => error.to_string(),
    }
}
