//! Runs a sign in this process, with its control socket, its network services and perhaps its dashboard.

mod service;

use std::future::pending;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::bus::{Connector, Linux};
use tilesign_orchestrator::engine::Sign;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::remote::{About, Hub, Service, Services, socket};
use tilesign_simulator::Wall;

use self::service::LocalSign;
use crate::dashboard::{Exit, Options};
use crate::failure::Outcome;
use crate::logging::{Hush, Log};
use crate::output::{counted, printable};
use crate::screen::{self, Screen};
use crate::settings::Settings;
use crate::signals::{Notice, Signals};
use crate::{feed, rendezvous};

/// What to run, and how.
pub(crate) struct Plan {
    pub name: String,
    /// With every host's tiles.
    pub layout: Layout,
    /// Whose part of it to drive.
    pub host: Option<String>,
    pub simulated: bool,
    pub headless: bool,
    pub duration: Option<Duration>,
    pub without_terminal: WithoutTerminal,
}

/// What a sign does when the terminal that it was started on goes away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WithoutTerminal {
    CarryOn,
    Stop,
}

/// Returns when the sign has stopped.
pub(crate) async fn run(plan: Plan, settings: &Settings) -> Outcome {
    let part = plan.layout.clone().for_host(plan.host.as_deref())?;
    let _log = Log::start(settings.log_level())?;
    let mut signals = Signals::catch()?;
    // Before any bus is opened, so that a second instance leaves the first one's LEDs alone.
    let (listener, path) = rendezvous::listen(settings).await?;

    let hush = (!plan.headless && screen::is_available()).then(Hush::new);
    let (sign, local) = start(&plan, &part)?;
    let hub = Arc::new(Hub::new(local, &plan.layout, plan.host.as_deref()));
    let services = Services::start(&part.network, &hub, &settings.credentials())?;
    let service: Arc<dyn Service> = hub;
    tracing::info!("listening on {}", printable(&path.to_string_lossy()));

    let mut console = Console::open(hush, &service)?;
    tokio::select! {
        never = socket::serve(listener, service) => match never {},
        () = expiry(plan.duration) => {}
        () = console.attend(&mut signals, plan.without_terminal) => {}
    }
    console.close().await;
    drop(services);
    sign.stop();
    tracing::info!("stopped");
    Ok(())
}

fn start(plan: &Plan, layout: &Layout) -> Outcome<(Sign, Arc<dyn Service>)> {
    for warning in &layout.warnings {
        tracing::warn!("{}", warning.one_line());
    }
    let wall = plan.simulated.then(|| Arc::new(Wall::new(layout)));
    let connector: Arc<dyn Connector> = match &wall {
        Some(wall) => wall.clone(),
        None => Arc::new(Linux::new()),
    };
    let sign = Sign::start(layout.clone(), connector)?;
    tracing::info!(
        "running {}: {} on {}{}",
        printable(&plan.name),
        counted(layout.tiles.len(), "tile", "tiles"),
        counted(layout.buses.len(), "bus", "buses"),
        if plan.simulated { ", simulated" } else { "" },
    );

    let about = About {
        name: plan.name.clone(),
        version: env!("CARGO_PKG_VERSION").into(),
        simulated: plan.simulated,
        canvas: layout.canvas,
    };
    let handle = sign.handle();
    Ok((
        sign,
        Arc::new(LocalSign {
            about,
            handle,
            wall,
        }),
    ))
}

async fn expiry(duration: Option<Duration>) {
    match duration {
        Some(duration) => tokio::time::sleep(duration).await,
        None => pending().await,
    }
}

/// The terminal that the sign was started on, if any, and the dashboard on it, if any.
struct Console {
    has_terminal: bool,
    dashboard: Option<(Screen, Hush)>,
}

impl Console {
    /// Shows the dashboard if the log has been hushed for it.
    fn open(hush: Option<Hush>, service: &Arc<dyn Service>) -> Outcome<Self> {
        let about = service.about();
        let options = Options {
            title: about.name,
            simulated: about.simulated,
            owns_sign: true,
        };
        let dashboard = match hush {
            Some(hush) => Some((Screen::open(feed::local(service), options)?, hush)),
            None => None,
        };
        Ok(Self {
            has_terminal: io::stdout().is_terminal(),
            dashboard,
        })
    }

    /// Returns when the sign is to stop.
    async fn attend(&mut self, signals: &mut Signals, without_terminal: WithoutTerminal) {
        loop {
            let trouble = tokio::select! {
                notice = signals.next() => match notice {
                    Notice::Stop => return,
                    // A terminal that has hung up no longer passes for one.
                    Notice::HangUp if self.has_terminal && !io::stdout().is_terminal() => None,
                    Notice::HangUp => continue,
                },
                exit = self.dashboard_ended() => match exit {
                    Ok(Exit::Quit | Exit::Stopped) => return,
                    Ok(Exit::TerminalLost) => None,
                    Err(error) => Some(error).filter(|_| io::stdout().is_terminal()),
                },
            };
            self.close().await;
            match trouble {
                Some(error) => {
                    tracing::error!("the dashboard failed: {error}; carrying on headless");
                }
                None if without_terminal == WithoutTerminal::Stop => return,
                None => {
                    self.has_terminal = false;
                    tracing::info!("the terminal has gone; carrying on headless");
                }
            }
        }
    }

    async fn dashboard_ended(&mut self) -> io::Result<Exit> {
        match &mut self.dashboard {
            Some((screen, _)) => screen.ended().await,
            None => pending().await,
        }
    }

    async fn close(&mut self) {
        if let Some((screen, _hush)) = self.dashboard.take() {
            screen.close().await;
        }
    }
}
