//! The terminal dashboard. It sees a sign only through a [`Feed`].
//!
//! ```text
//! terminal -> input -> keys -> app <- feed
//!    ^                          |
//!    '-- presenter <- screen <--'-- panels
//! ```

mod app;
mod area;
mod history;
mod input;
mod keys;
mod menu;
mod order;
mod painter;
mod panels;
mod presenter;
mod prompt;
mod reading;
mod screen;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod viewport;

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Instant;

use jiff::tz::TimeZone;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::status::Status;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{mpsc, watch};

use app::{App, Effect};
pub(crate) use menu::Request;
use presenter::Presenter;
use terminal::{Report, Terminal};
use theme::Palette;

/// The dashboard's link to a sign.
pub(crate) struct Feed {
    /// About four a second; none while the sign cannot be reached.
    pub status: watch::Receiver<Option<Arc<Status>>>,
    /// The LEDs now, with blink resolved.
    pub picture: watch::Receiver<Arc<Canvas>>,
    /// What the user asks for.
    pub requests: mpsc::Sender<Request>,
    /// Why a request was refused.
    pub refusals: mpsc::Receiver<String>,
}

/// What the dashboard says about its sign.
pub(crate) struct Options {
    /// The sign's name.
    pub title: String,
    /// Whether its chips are simulated.
    pub simulated: bool,
    /// Whether quitting ends the sign.
    pub owns_sign: bool,
}

/// Why the dashboard ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The user asked.
    Quit,
    /// The terminal hung up, or was handed back to show a panic.
    TerminalLost,
    /// The caller asked.
    Stopped,
}

/// Takes over the terminal until the user quits, the terminal goes away or `stop` resolves.
pub(crate) async fn run(
    mut feed: Feed,
    options: Options,
    stop: impl Future<Output = ()>,
) -> io::Result<Exit> {
    let mut resizes = signal(SignalKind::window_change())?;
    let mut terminal = Terminal::open()?;
    let app = App::new(options, Palette::from_environment(), TimeZone::system());
    let mut presenter = Presenter::new(app, Instant::now());
    presenter.handle_status(feed.status.borrow_and_update().clone(), Instant::now());
    presenter.handle_picture(feed.picture.borrow_and_update().clone());

    let mut stop = pin!(stop);
    loop {
        // One frame is on its way at a time, so a slow terminal gets fewer frames, not older ones.
        let due = presenter.due().filter(|_| terminal.is_ready());
        tokio::select! {
            () = &mut stop => return Ok(Exit::Stopped),
            report = terminal.next_report() => match report {
                Report::Lost => return Ok(Exit::TerminalLost),
                Report::Written => {}
                Report::Key(key) => match presenter.handle_key(key, Instant::now()) {
                    Some(Effect::Quit) => return Ok(Exit::Quit),
                    Some(Effect::Send(request)) => {
                        if feed.requests.try_send(request).is_err() {
                            presenter.handle_refusal("the sign is not taking commands", Instant::now());
                        }
                    }
                    Some(Effect::Repaint) | None => {}
                },
            },
            Some(()) = resizes.recv() => presenter.repaint(),
            Ok(()) = feed.status.changed() => {
                presenter.handle_status(feed.status.borrow_and_update().clone(), Instant::now());
            }
            Ok(()) = feed.picture.changed() => {
                presenter.handle_picture(feed.picture.borrow_and_update().clone());
            }
            Some(reason) = feed.refusals.recv() => presenter.handle_refusal(&reason, Instant::now()),
            () = sleep_until(due) => {
                terminal.write(presenter.poll_frame(terminal.size(), Instant::now())?);
            }
        }
    }
}

async fn sleep_until(due: Option<Instant>) {
    match due {
        Some(due) => tokio::time::sleep_until(due.into()).await,
        None => std::future::pending().await,
    }
}
