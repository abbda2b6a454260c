//! The process around a running sign: its signals, terminal, control socket and layout file, and
//! systemd. The sign itself is the library's [`SignRunner`].

mod console;
mod layout_watcher;
mod sign;
mod simulation;
mod state_path;
mod systemd;

use std::cell::RefCell;
use std::convert::Infallible;
use std::future::pending;
use std::time::Duration;

use tilesign_orchestrator::remote::socket;
use tilesign_orchestrator::runner::SignRunner;
use tokio::sync::Notify;

use self::console::Console;
pub(crate) use self::console::OnTerminalLoss;
pub(crate) use self::layout_watcher::LayoutWatcher;
pub(crate) use self::sign::SignOptions;
pub(crate) use self::state_path::state_path;
use crate::failure::Outcome;
use crate::format::printable;
use crate::logging::{Log, LogMute};
use crate::settings::Settings;
use crate::signals::Signals;
use crate::{control_socket, dashboard_thread};

/// What to run, and how.
pub(crate) struct DaemonOptions {
    pub sign: SignOptions,
    /// Watches the layout's file, if it has one.
    pub watcher: Option<LayoutWatcher>,
    pub headless: bool,
    pub duration: Option<Duration>,
    pub on_terminal_loss: OnTerminalLoss,
}

/// Returns when the sign has stopped.
pub(crate) async fn run(options: DaemonOptions, settings: &Settings) -> Outcome {
    let _log = Log::start(settings.log_level())?;
    let mut signals = Signals::catch()?;
    // Before any bus is opened, so that a second instance leaves the first one's LEDs alone.
    let (listener, path) = control_socket::listen(settings).await?;

    let mute = (!options.headless && dashboard_thread::is_available()).then(LogMute::new);
    let runner = sign::start(options.sign, settings.credentials())?;
    let control = runner.control();
    tracing::info!("listening on {}", printable(&path.to_string_lossy()));

    let mut console = Console::open(mute, &control)?;
    let (runner, reload) = (RefCell::new(runner), Notify::new());
    let outcome = tokio::select! {
        never = socket::serve(listener, control) => match never {},
        never = reload_on_change(options.watcher, &reload, &runner) => match never {},
        failure = systemd::supervise(|| runner.borrow().is_alive()) => Err(failure),
        () = time_limit(options.duration) => Ok(()),
        () = console.wait_for_stop(&mut signals, options.on_terminal_loss, &reload) => Ok(()),
    };
    systemd::notify_stopping();
    console.close().await;
    drop(runner);
    tracing::info!("stopped");
    outcome
}

/// Reloads the sign whenever its layout's file changes.
async fn reload_on_change(
    watcher: Option<LayoutWatcher>,
    reload: &Notify,
    runner: &RefCell<SignRunner>,
) -> Infallible {
    let Some(mut watcher) = watcher else {
        return pending().await;
    };
    loop {
        let loaded = watcher.next(reload).await;
        sign::reload(&mut runner.borrow_mut(), loaded, watcher.path());
    }
}

async fn time_limit(duration: Option<Duration>) {
    match duration {
        Some(duration) => tokio::time::sleep(duration).await,
        None => pending().await,
    }
}
