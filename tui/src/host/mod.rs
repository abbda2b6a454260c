//! Runs a sign in this process: its control socket, its network services, perhaps its dashboard,
//! and what keeps it going unattended.

mod console;
mod keeper;
mod running;
mod service;
mod source;
mod state;
mod supervisor;

use std::cell::RefCell;
use std::convert::Infallible;
use std::future::pending;
use std::time::Duration;

use tilesign_orchestrator::remote::socket;
use tokio::sync::Notify;

use self::console::Console;
pub(crate) use self::console::WithoutTerminal;
pub(crate) use self::running::Blueprint;
use self::running::Running;
pub(crate) use self::source::Source;
pub(crate) use self::state::StateFile;
use crate::failure::Outcome;
use crate::logging::{Hush, Log};
use crate::settings::Settings;
use crate::signals::Signals;
use crate::wording::printable;
use crate::{rendezvous, screen};

/// What to run, and how.
pub(crate) struct Plan {
    pub sign: Blueprint,
    /// The file to follow, if the layout came from one.
    pub source: Option<Source>,
    pub headless: bool,
    pub duration: Option<Duration>,
    pub without_terminal: WithoutTerminal,
}

/// Returns when the sign has stopped.
pub(crate) async fn run(plan: Plan, settings: &Settings) -> Outcome {
    let _log = Log::start(settings.log_level())?;
    let mut signals = Signals::catch()?;
    // Before any bus is opened, so that a second instance leaves the first one's LEDs alone.
    let (listener, path) = rendezvous::listen(settings).await?;

    let hush = (!plan.headless && screen::is_available()).then(Hush::new);
    let running = Running::start(plan.sign, settings.credentials())?;
    let service = running.service();
    tracing::info!("listening on {}", printable(&path.to_string_lossy()));

    let mut console = Console::open(hush, &service)?;
    let (running, reload) = (RefCell::new(running), Notify::new());
    let outcome = tokio::select! {
        never = socket::serve(listener, service) => match never {},
        never = follow(plan.source, &reload, &running) => match never {},
        failure = supervisor::attend(|| running.borrow().is_alive()) => Err(failure),
        () = expiry(plan.duration) => Ok(()),
        () = console.attend(&mut signals, plan.without_terminal, &reload) => Ok(()),
    };
    supervisor::take_leave();
    console.close().await;
    drop(running);
    tracing::info!("stopped");
    outcome
}

/// Gives the sign each new version of its layout.
async fn follow(source: Option<Source>, reload: &Notify, running: &RefCell<Running>) -> Infallible {
    let Some(mut source) = source else {
        return pending().await;
    };
    loop {
        let loaded = source.next(reload).await;
        running.borrow_mut().reload(loaded, source.path());
    }
}

async fn expiry(duration: Option<Duration>) {
    match duration {
        Some(duration) => tokio::time::sleep(duration).await,
        None => pending().await,
    }
}
