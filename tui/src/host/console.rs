//! A running sign's terminal and signals.

use std::future::pending;
use std::io::{self, IsTerminal};
use std::sync::Arc;

use tilesign_orchestrator::remote::SignControl;
use tokio::sync::Notify;

use crate::dashboard::{Exit, Options};
use crate::failure::Outcome;
use crate::feed;
use crate::logging::Hush;
use crate::screen::Screen;
use crate::signals::{Notice, Signals};

/// What a sign does when the terminal that it was started on goes away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WithoutTerminal {
    CarryOn,
    Stop,
}

/// The terminal that the sign was started on, if any, and the dashboard on it, if any.
pub(super) struct Console {
    has_terminal: bool,
    dashboard: Option<(Screen, Hush)>,
}

impl Console {
    /// Shows the dashboard if the log has been hushed for it.
    pub(super) fn open(hush: Option<Hush>, service: &Arc<dyn SignControl>) -> Outcome<Self> {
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

    /// Returns when the sign is to stop. `reload` is rung at a SIGHUP that is not the terminal's.
    pub(super) async fn attend(
        &mut self,
        signals: &mut Signals,
        without_terminal: WithoutTerminal,
        reload: &Notify,
    ) {
        loop {
            let trouble = tokio::select! {
                notice = signals.next() => match notice {
                    Notice::Stop => return,
                    // A terminal that has hung up no longer passes for one.
                    Notice::HangUp if self.has_terminal && !io::stdout().is_terminal() => None,
                    Notice::HangUp => {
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

    pub(super) async fn close(&mut self) {
        if let Some((screen, _hush)) = self.dashboard.take() {
            screen.close().await;
        }
    }
}
