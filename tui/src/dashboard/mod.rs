//! The terminal dashboard. It sees a sign only through a [`SignLink`].
//!
//! ```text
//! terminal -> decoder -> keys -> app <- sign link
//!    ^                            |
//!    '---- presenter <- screen <--'-- panels
//! ```

mod app;
mod area;
mod decoder;
mod direction;
mod history;
mod keys;
mod menu;
mod painter;
mod panels;
mod presenter;
mod prompt;
mod reading;
mod screen;
mod sort;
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
use tilesign_orchestrator::status::FullStatus;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{mpsc, watch};

pub(crate) use app::DashboardOptions;
use app::{App, Effect};
pub(crate) use menu::Request;
use presenter::Presenter;
use terminal::{Terminal, TerminalEvent};
use theme::Palette;

/// The dashboard's link to a sign.
pub(crate) struct SignLink {
    /// About four a second; none while the sign cannot be reached.
    pub status: watch::Receiver<Option<Arc<FullStatus>>>,
    /// The LEDs now, with blink resolved.
    pub picture: watch::Receiver<Arc<Canvas>>,
    /// What the user asks for.
    pub requests: mpsc::Sender<Request>,
    /// Why a request was refused.
    pub refusals: mpsc::Receiver<String>,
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
    mut link: SignLink,
    options: DashboardOptions,
    stop: impl Future<Output = ()>,
) -> io::Result<Exit> {
    let mut resizes = signal(SignalKind::window_change())?;
    let mut terminal = Terminal::open()?;
    let app = App::new(options, Palette::from_environment(), TimeZone::system());
    let mut presenter = Presenter::new(app, Instant::now());
    presenter.handle_status(link.status.borrow_and_update().clone(), Instant::now());
    presenter.handle_picture(link.picture.borrow_and_update().clone());

    let mut stop = pin!(stop);
    loop {
        // One frame is on its way at a time, so a slow terminal gets fewer frames, not older ones.
        let due = presenter.due().filter(|_| terminal.is_ready());
        tokio::select! {
            () = &mut stop => return Ok(Exit::Stopped),
            event = terminal.next_event() => match event {
                TerminalEvent::Lost => return Ok(Exit::TerminalLost),
                TerminalEvent::Written => {}
                TerminalEvent::Key(key) => match presenter.handle_key(key, Instant::now()) {
                    Some(Effect::Quit) => return Ok(Exit::Quit),
                    Some(Effect::Send(request)) => {
                        if link.requests.try_send(request).is_err() {
                            presenter.handle_refusal("the sign is not taking commands", Instant::now());
                        }
                    }
                    Some(Effect::Repaint) | None => {}
                },
            },
            Some(()) = resizes.recv() => presenter.repaint(),
            Ok(()) = link.status.changed() => {
                presenter.handle_status(link.status.borrow_and_update().clone(), Instant::now());
            }
            Ok(()) = link.picture.changed() => {
                presenter.handle_picture(link.picture.borrow_and_update().clone());
            }
            Some(reason) = link.refusals.recv() => presenter.handle_refusal(&reason, Instant::now()),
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
