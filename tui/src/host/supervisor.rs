//! Tells systemd that the sign is up and still running, and ends one that is not.

use std::time::Duration;

use sd_notify::NotifyState;
use tokio::time::sleep;

use crate::failure::Failure;

const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// Returns only if the sign has died. Frozen LEDs are worse than a restart.
pub(super) async fn attend(is_alive: impl Fn() -> bool) -> Failure {
    let watchdog = sd_notify::watchdog_enabled();
    let pause = watchdog.map_or(LONGEST_PAUSE, |limit| (limit / 3).min(LONGEST_PAUSE));
    tell(NotifyState::Ready);
    while is_alive() {
        if watchdog.is_some() {
            tell(NotifyState::Watchdog);
        }
        sleep(pause).await;
    }
    Failure::new(
        "a thread of the sign has died",
        "this is a bug: please report it, with the lines above",
    )
}

pub(super) fn take_leave() {
    tell(NotifyState::Stopping);
}

/// Does nothing unless systemd is listening.
fn tell(state: NotifyState<'_>) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::debug!("cannot tell systemd: {error}");
    }
}
