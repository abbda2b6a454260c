//! Notifies systemd of the sign's progress, and detects a sign that has died.

use std::time::Duration;

use sd_notify::NotifyState;
use tilesign_orchestrator::runner::Liveness;
use tokio::time::sleep;

use crate::failure::Failure;

const MAX_CHECK_PERIOD: Duration = Duration::from_secs(1);

/// Reports readiness, and feeds the watchdog while every thread makes progress. It returns only if
/// one has died, so that the process exits and is restarted, and the LEDs do not stay frozen.
pub(super) async fn supervise(mut poll: impl FnMut() -> Liveness) -> Failure {
    let watchdog = sd_notify::watchdog_enabled();
    let period = watchdog.map_or(MAX_CHECK_PERIOD, |limit| (limit / 3).min(MAX_CHECK_PERIOD));
    notify(NotifyState::Ready);
    loop {
        match poll() {
            Liveness::Progressing if watchdog.is_some() => notify(NotifyState::Watchdog),
            Liveness::Dead => break,
            _ => {}
        }
        sleep(period).await;
    }
    Failure::new(
        "a thread of the sign has died",
        "this is a bug: please report it, with the lines above",
    )
}

pub(super) fn notify_stopping() {
    notify(NotifyState::Stopping);
}

/// Does nothing unless systemd is listening.
fn notify(state: NotifyState<'_>) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::debug!("cannot tell systemd: {error}");
    }
}
