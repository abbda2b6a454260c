//! A running sign's terminal and signals.

use std::future::pending;
use std::io::{self, IsTerminal};
use std::sync::Arc;

use tilesign_orchestrator::remote::SignControl;
use tokio::sync::Notify;

use crate::dashboard::{DashboardOptions, Exit};
use crate::dashboard_thread::DashboardThread;
use crate::failure::Outcome;
use crate::logging::LogMute;
use crate::sign_link;
use crate::signals::{SignalAction, Signals};

/// What a sign does when the terminal that it was started on goes away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnTerminalLoss {
    Continue,
    Stop,
}

/// The terminal that the sign was started on, if any, and the dashboard on it, if any.
pub(super) struct Console {
    has_terminal: bool,
    dashboard: Option<(DashboardThread, LogMute)>,
}

impl Console {
    /// Shows the dashboard if `mute` is given, and keeps the log muted while it shows.
    pub(super) fn open(mute: Option<LogMute>, sign: &Arc<dyn SignControl>) -> Outcome<Self> {
        let about = sign.about();
        let options = DashboardOptions {
            title: about.name,
            simulated: about.simulated,
            owns_sign: true,
        };
        let dashboard = match mute {
            Some(mute) => Some((
                DashboardThread::open(sign_link::local(sign), options)?,
                mute,
            )),
            None => None,
        };
        Ok(Self {
            has_terminal: io::stdout().is_terminal(),
            dashboard,
        })
    }

    /// Returns when the sign should stop. A SIGHUP notifies `reload`, unless it came from the
    /// terminal hanging up.
    pub(super) async fn wait_for_stop(
        &mut self,
        signals: &mut Signals,
        on_terminal_loss: OnTerminalLoss,
        reload: &Notify,
    ) {
        loop {
            let failure = tokio::select! {
                action = signals.next() => match action {
                    SignalAction::Stop => return,
                    // After a hang-up, standard output no longer counts as a terminal.
                    SignalAction::HangUp if self.has_terminal && !io::stdout().is_terminal() => None,
                    SignalAction::HangUp => {
                        reload.notify_one();
                        continue;
                    }
                },
                exit = self.dashboard_ended() => match exit {
                    Ok(Exit::Quit | Exit::Stopped) => return,
                    Ok(Exit::TerminalLost) => None,
                    Err(error) => Some(error).filter(|_| io::stdout().is_terminal()),
                },
            };
            self.close().await;
            match failure {
                Some(error) => {
                    tracing::error!("the dashboard failed: {error}; carrying on headless");
                }
                None if on_terminal_loss == OnTerminalLoss::Stop => return,
                None => {
                    self.has_terminal = false;
                    tracing::info!("the terminal has gone; carrying on headless");
                }
            }
        }
    }

    async fn dashboard_ended(&mut self) -> io::Result<Exit> {
        match &mut self.dashboard {
            Some((thread, _)) => thread.ended().await,
            None => pending().await,
        }
    }

    pub(super) async fn close(&mut self) {
        if let Some((thread, _mute)) = self.dashboard.take() {
            thread.close().await;
        }
    }
}
