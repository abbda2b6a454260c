//! Runs a whole sign: the engine, the cluster, the network services, the feeds and the state file.
//!
//! A program adds only what belongs to its process, such as signals and the choice of paths.
//!
//! ```
//! use std::path::Path;
//! use std::sync::Arc;
//!
//! use tilesign_orchestrator::command::{Command, Setting};
//! use tilesign_orchestrator::layout::Layout;
//! use tilesign_orchestrator::remote::socket::{self, Client, Listener};
//! use tilesign_orchestrator::runner::SignRunner;
//! use tilesign_orchestrator::units::Brightness;
//! # use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus, OpenError};
//! # use tilesign_orchestrator::{address::ChipAddress, time::Clock};
//! # struct EmptyBus;
//! # impl I2cBus for EmptyBus {
//! #     fn write(&mut self, _: ChipAddress, _: &[u8]) -> Result<(), BusError> {
//! #         Err(BusError::Nak)
//! #     }
//! #     fn read(&mut self, _: ChipAddress, _: &mut [u8]) -> Result<(), BusError> {
//! #         Err(BusError::Nak)
//! #     }
//! #     fn write_read(&mut self, _: ChipAddress, _: &[u8], _: &mut [u8]) -> Result<(), BusError> {
//! #         Err(BusError::Nak)
//! #     }
//! # }
//! # impl Connector for EmptyBus {
//! #     fn open(&self, _: Device, _: u32, _: Arc<dyn Clock>) -> Result<Bus, OpenError> {
//! #         Ok(Bus::I2c(Box::new(Self)))
//! #     }
//! # }
//!
//! const WALL: &str = r#"
//!     bus.main.device = "/dev/i2c-1"
//!     tile = [{ board = "xmega-16x8", bus = "main", address = 0x10 }]
//! "#;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let temporary = tempfile::tempdir()?;
//! # let folder = temporary.path();
//! // On a Pi, the connector is `bus::Linux::new()`. Here it is a bus on which no chip answers.
//! let connector = Arc::new(EmptyBus);
//! let layout = Layout::parse(WALL, Path::new("lobby.toml"))?;
//! let mut sign = SignRunner::builder("lobby")
//!     .state_file(folder.join("state.json"))
//!     .start(&layout, connector)?;
//!
//! // Serve the control socket, through which the `tilesign` commands reach a sign.
//! let path = folder.join("lobby.sock");
//! tokio::spawn(socket::serve(Listener::bind(&path).await?, sign.control()));
//! let mut client = Client::connect(&path).await?;
//! let setting = Setting::Brightness(Brightness::new(40)?);
//! client.command(Command::Set { setting, tile: None }).await?;
//!
//! // A reload keeps what was set at run time.
//! let source = format!("{WALL}\n[sync]\nblink_ms = 600");
//! sign.reload(&Layout::parse(&source, Path::new("lobby.toml"))?)?;
//! let status = client.status().await?;
//! assert_eq!((status.blink_ms, status.brightness.percent()), (600, 40));
//!
//! // Dropping the runner saves the state and stops the sign.
//! drop(sign);
//! assert!(folder.join("state.json").exists());
//! # Ok(())
//! # }
//! ```

mod error;
mod liveness;
mod local;
mod simulation;
mod state_saver;

use std::path::PathBuf;
use std::sync::Arc;

pub use self::error::RunError;
pub use self::liveness::Liveness;
use self::local::LocalSign;
pub use self::simulation::Simulation;
use self::state_saver::StateSaver;
use crate::bus::Connector;
use crate::engine::Sign;
use crate::feed::{RunningFeeds, Secrets};
use crate::layout::Layout;
use crate::remote::{About, Cluster, Credentials, NetworkServices, SignControl, StartError};
use crate::state::{StateFile, StateWriter};
use crate::status::Severity;

/// A running sign with all its services. Dropping it stops them.
#[must_use = "the sign stops when this is dropped"]
pub struct SignRunner {
    // Fields are dropped in this order, so that no network command arrives after the last save.
    feeds: RunningFeeds,
    network: NetworkServices,
    state_saver: Option<StateSaver>,
    engine: Sign,
    cluster: Arc<Cluster>,
    simulation: Option<Arc<dyn Simulation>>,
    unattended: bool,
}

/// The options of a [`SignRunner`].
#[must_use = "nothing runs until `start` is called"]
pub struct SignRunnerBuilder {
    name: String,
    host: Option<String>,
    credentials: Credentials,
    secrets: Secrets,
    state_file: Option<StateFile>,
    fresh: bool,
    unattended: bool,
    simulation: Option<Arc<dyn Simulation>>,
}

impl SignRunnerBuilder {
    /// Says which of the layout's hosts this machine is. A layout without hosts needs none.
    pub fn host(mut self, host: impl Into<String>) -> Self {
        self.host = Some(host.into());
        self
    }

    /// Sets the login and certificates for the layout's MQTT broker.
    pub fn credentials(mut self, credentials: Credentials) -> Self {
        self.credentials = credentials;
        self
    }

    /// Sets the secrets that the layout's feeds name.
    pub fn secrets(mut self, secrets: Secrets) -> Self {
        self.secrets = secrets;
        self
    }

    /// Restores what was set at run time from this file, and saves changes to it. A file that
    /// cannot be used is renamed and reported in an event. By default nothing is saved.
    pub fn state_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.state_file = Some(StateFile(path.into()));
        self
    }

    /// If true, starts from the layout alone and overwrites the state file.
    pub const fn fresh(mut self, fresh: bool) -> Self {
        self.fresh = fresh;
        self
    }

    /// If true, a bus or a network service that cannot start fails neither the start nor a reload.
    /// It is a problem in the status, and is tried again until it works.
    pub const fn unattended(mut self, unattended: bool) -> Self {
        self.unattended = unattended;
        self
    }

    /// Marks the sign as simulated, and gives access to the chips behind its connector.
    pub fn simulation(mut self, simulation: Arc<dyn Simulation>) -> Self {
        self.simulation = Some(simulation);
        self
    }

    /// Opens this host's buses, starts to play, and starts the layout's network services.
    /// `layout` holds every host's tiles.
    pub fn start(
        self,
        layout: &Layout,
        connector: Arc<dyn Connector>,
    ) -> Result<SignRunner, RunError> {
        let host = self.host.as_deref();
        let part = layout.clone().for_host(host)?;
        for warning in &part.warnings {
            tracing::warn!("{}", warning.one_line());
        }

        let restore_from = self.state_file.as_ref().filter(|_| !self.fresh);
        let (state, events) = restore_from.map(StateFile::load).unwrap_or_default();
        let loaded = restore_from.map(|_| &state);
        let writer = self.state_file.map(|file| StateWriter::new(file, loaded));
        let engine = Sign::launch(part.clone(), connector, state, self.unattended)?;
        for (severity, message) in events {
            engine.handle().announce(severity, message);
        }

        let local = LocalSign {
            about: About {
                name: self.name,
                version: env!("CARGO_PKG_VERSION").into(),
                simulated: self.simulation.is_some(),
                canvas: part.canvas,
            },
            handle: engine.handle(),
            simulation: self.simulation.clone(),
        };
        let cluster = Arc::new(Cluster::new(Arc::new(local), layout, host));
        let mut feeds = RunningFeeds::new(&cluster, self.secrets, self.credentials.clone());
        let mut network = NetworkServices::new(&cluster, self.credentials);
        if !self.unattended {
            network.check(&part.network)?;
        }
        network.update(&part.network);
        let state_saver = writer.map(|writer| StateSaver::start(writer, engine.handle()));
        let state_saver = state_saver
            .transpose()
            .map_err(|error| StartError::exhausted(format!("cannot start: {error}")))?;
        feeds.update(&part.feeds);
        Ok(SignRunner {
            feeds,
            network,
            state_saver,
            engine,
            cluster,
            simulation: self.simulation,
            unattended: self.unattended,
        })
    }
}

impl SignRunner {
    /// Begins to configure a sign. `name` identifies it to clients and in its default MQTT topics.
    pub fn builder(name: impl Into<String>) -> SignRunnerBuilder {
        SignRunnerBuilder {
            name: name.into(),
            host: None,
            credentials: Credentials::default(),
            secrets: Secrets::default(),
            state_file: None,
            fresh: false,
            unattended: false,
            simulation: None,
        }
    }

    /// Controls and monitors the whole sign, including the other hosts' tiles.
    pub fn control(&self) -> Arc<dyn SignControl> {
        Arc::clone(&self.cluster) as _
    }

    /// Call this about once a second. It starts the services that could not start before, and
    /// makes a problem of each thread that has stopped making progress.
    pub fn poll(&mut self) -> Liveness {
        self.network.start_missing();
        self.feeds.start_missing();
        let saver = self.state_saver.iter().map(|saver| &saver.thread);
        let threads = self
            .network
            .threads()
            .chain(self.feeds.threads())
            .chain(saver);
        liveness::check(&self.engine, threads)
    }

    /// Changes the engine, the network services and the cluster to a new layout. After an error,
    /// all of them continue with the old one, undisturbed.
    pub fn reload(&mut self, layout: &Layout) -> Result<(), RunError> {
        let old = self.engine.handle().layout();
        let part = layout.clone().for_host(old.host.as_deref())?;
        if !self.cluster.can_reload(layout) {
            return Err(RunError::NeedsRestart);
        }
        if !self.unattended {
            self.network.check(&part.network)?;
        }
        if let Some(simulation) = &self.simulation {
            simulation.rewire(&part);
        }
        self.engine.reload(part.clone())?;
        self.cluster.reload(layout);
        self.network.update(&part.network);
        self.feeds.update(&part.feeds);
        for warning in &part.warnings {
            self.cluster.announce(Severity::Warning, warning.one_line());
        }
        Ok(())
    }
}
