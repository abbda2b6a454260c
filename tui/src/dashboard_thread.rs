//! Runs the dashboard on a thread of its own.
//!
//! There, drawing a large terminal holds up neither the control socket nor a signal, and a fault in
//! the dashboard does not end the sign.

use std::io::{self, IsTerminal};
use std::time::Duration;
use std::{env, thread};

use tokio::sync::oneshot;

use crate::dashboard::{self, DashboardOptions, Exit, SignLink};
use crate::failure::{Failure, Outcome};

/// How long a terminal gets to take the bytes that restore it.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(3);

/// Whether there is a terminal that can show the dashboard.
pub(crate) fn is_available() -> bool {
    // A background job that touched its terminal would be suspended, and its LEDs with it.
    let foreground = rustix::termios::tcgetpgrp(io::stdout());
    let in_background = foreground.is_ok_and(|group| group != rustix::process::getpgrp());
    let dumb = env::var_os("TERM").is_some_and(|name| name == "dumb");
    io::stdin().is_terminal() && io::stdout().is_terminal() && !in_background && !dumb
}

/// A dashboard that is showing.
pub(crate) struct DashboardThread {
    stop: oneshot::Sender<()>,
    exit: oneshot::Receiver<io::Result<Exit>>,
}

impl DashboardThread {
    pub(crate) fn open(link: SignLink, options: DashboardOptions) -> Outcome<Self> {
        let (stop, stopped) = oneshot::channel();
        let (report, exit) = oneshot::channel();
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime = runtime.enable_all().build().map_err(Failure::exhausted)?;
        let show = move || {
            let stopped = async { _ = stopped.await };
            let _ = report.send(runtime.block_on(dashboard::run(link, options, stopped)));
        };
        let thread = thread::Builder::new().name("dashboard".into());
        thread.spawn(show).map_err(Failure::exhausted)?;
        Ok(Self { stop, exit })
    }

    /// Waits for the dashboard to end by itself.
    pub(crate) async fn ended(&mut self) -> io::Result<Exit> {
        let exit = (&mut self.exit).await;
        exit.unwrap_or_else(|_| Err(io::Error::other("it panicked")))
    }

    /// Ends the dashboard, unless it has ended, and waits for it to restore the terminal.
    pub(crate) async fn close(self) {
        if self.stop.send(()).is_ok() && !self.exit.is_terminated() {
            let _ = tokio::time::timeout(CLOSE_TIMEOUT, self.exit).await;
        }
    }
}
