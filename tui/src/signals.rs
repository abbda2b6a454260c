//! The signals that mean something to a program that stays running.

use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::failure::{Failure, Outcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SignalAction {
    /// SIGTERM, SIGINT or SIGQUIT.
    Stop,
    /// SIGHUP: the terminal has gone, or else the layout is to be read again.
    HangUp,
}

/// Once this exists, none of these signals ends the process by itself.
pub(crate) struct Signals {
    terminate: Signal,
    interrupt: Signal,
    quit: Signal,
    hang_up: Signal,
}

impl Signals {
    pub(crate) fn catch() -> Outcome<Self> {
        let catch = |kind| signal(kind).map_err(Failure::exhausted);
        Ok(Self {
            terminate: catch(SignalKind::terminate())?,
            interrupt: catch(SignalKind::interrupt())?,
            quit: catch(SignalKind::quit())?,
            hang_up: catch(SignalKind::hangup())?,
        })
    }

    pub(crate) async fn next(&mut self) -> SignalAction {
        tokio::select! {
            _ = self.terminate.recv() => SignalAction::Stop,
            _ = self.interrupt.recv() => SignalAction::Stop,
            _ = self.quit.recv() => SignalAction::Stop,
            _ = self.hang_up.recv() => SignalAction::HangUp,
        }
    }
}
