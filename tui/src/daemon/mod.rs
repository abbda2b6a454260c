//! The process around a running sign: its signals, terminal, control socket and layout file, and
//! systemd. The sign itself is the library's `SignRunner`.

mod console;
mod last_good;
mod layout_watcher;
mod reloader;
mod sign;
mod simulation;
mod state_path;
mod systemd;
mod waiting_sign;

use std::cell::RefCell;
use std::future::pending;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::remote::{SignControl, socket};
use tilesign_orchestrator::runner::Liveness;
use tokio::sync::{Notify, watch};

use self::console::Console;
pub(crate) use self::console::OnTerminalLoss;
pub(crate) use self::layout_watcher::LayoutWatcher;
use self::layout_watcher::LoadResult;
use self::reloader::Reloader;
pub(crate) use self::sign::SignOptions;
use self::waiting_sign::WaitingSign;
use crate::failure::Outcome;
use crate::format::printable;
use crate::logging::{Log, LogMute};
use crate::settings::Settings;
use crate::signals::{SignalAction, Signals};
use crate::{control_socket, dashboard_thread};

/// What to run, and how.
pub(crate) struct DaemonOptions {
    pub sign: SignOptions,
    /// The first reading of the layout.
    pub layout: LoadResult,
    /// Watches the layout's file, if it has one.
    pub watcher: Option<LayoutWatcher>,
    pub headless: bool,
    pub duration: Option<Duration>,
    pub on_terminal_loss: OnTerminalLoss,
}

/// Returns when the sign has stopped.
pub(crate) async fn run(options: DaemonOptions, settings: &Settings) -> Outcome {
    let sign = &options.sign;
    let _log = Log::start(settings.log_level())?;
    let mut signals = Signals::catch()?;
    // Before any bus is opened, so that a second instance leaves the first one's LEDs alone.
    let (listener, path) = control_socket::listen(settings).await?;
    let waiting: Arc<dyn SignControl> = Arc::new(WaitingSign::new(&sign.name, sign.simulated));
    let (served, current) = watch::channel(Arc::clone(&waiting));
    let current = move || Arc::clone(&current.borrow());
    let mut serving = Box::pin(socket::serve_current(listener, current));
    let mut time_is_up = pin!(time_limit(options.duration));

    let mut reloader = Reloader::new(sign, settings, options.watcher);
    let has_dashboard = !options.headless && dashboard_thread::is_available();
    // A sign that may have to wait for a layout needs its log to say so.
    let mute = (has_dashboard && !sign.unattended).then(LogMute::new);
    let runner = tokio::select! {
        // Nothing else runs unless the sign has to wait.
        biased;
        runner = reloader.start(options.layout, &*waiting) => runner?,
        never = &mut serving => match never {},
        failure = systemd::supervise(|| Liveness::Progressing) => return Err(failure),
        () = &mut time_is_up => return Ok(()),
        () = async { while signals.next().await != SignalAction::Stop {} } => return Ok(()),
    };
    let control = runner.control();
    served.send_replace(Arc::clone(&control));
    tracing::info!("listening on {}", printable(&path.to_string_lossy()));

    let mute = mute.or_else(|| has_dashboard.then(LogMute::new));
    let mut console = Console::open(mute, &control)?;
    let (runner, reload) = (RefCell::new(runner), Notify::new());
    let outcome = tokio::select! {
        never = serving => match never {},
        never = reloader.run(&runner, &reload) => match never {},
        failure = systemd::supervise(|| runner.borrow_mut().poll()) => Err(failure),
        () = time_is_up => Ok(()),
        () = console.wait_for_stop(&mut signals, options.on_terminal_loss, &reload) => Ok(()),
    };
    systemd::notify_stopping();
    console.close().await;
    drop(runner);
    tracing::info!("stopped");
    outcome
}

async fn time_limit(duration: Option<Duration>) {
    match duration {
        Some(duration) => tokio::time::sleep(duration).await,
        None => pending().await,
    }
}
