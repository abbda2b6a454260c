//! The test that a chip could be updated, which writes nothing to its flash.

use std::time::Duration;

use tilesign_protocol::update::{
    self, BEGIN_WAIT_MS, ENTER_WAIT_MS, LoaderState, Report, START_WAIT_MS,
};

use super::result::Judgement;
use crate::bus::BusError;
use crate::chip::I2cPort;
use crate::engine::DirectPort;
use crate::firmware_update::read_report;

/// A command that noise has damaged is ignored.
const TRIES: usize = 5;

/// Takes the chip into its loader, gives that a command, and starts the application again.
pub(super) fn test_boot_loader(port: &mut DirectPort<'_>) -> Result<Judgement, BusError> {
    const REPORT_IT: &str = "the boot loader does not work on this chip as it should, so do not \
                             mount the tile yet. Please report it";
    let entered = send_until(port, &update::enter(), ENTER_WAIT_MS, |it| it.is_some())?;
    let Some(first_state) = entered else {
        return Ok(Judgement::failed(
            "it does not enter its boot loader",
            "it cannot be updated over the bus. Flash it with `cargo xtask flash`, which also sets \
             the fuse that the loader needs. If that is how it was flashed, please report it",
        ));
    };
    let is_updating = |state| state == Some(LoaderState::Updating);
    let begun = send_until(port, &update::begin(0), BEGIN_WAIT_MS, is_updating)?;
    let left = send_until(port, &update::start(), START_WAIT_MS, |it| it.is_none())?;
    Ok(if !is_updating(begun) {
        Judgement::failed("its boot loader ignores commands", REPORT_IT)
    } else if left.is_some() {
        Judgement::failed("its application does not start again", REPORT_IT)
    } else if first_state == LoaderState::Entered {
        Judgement::passed("")
    } else {
        Judgement::warning(
            "its boot loader does not know that it was called",
            "updates should still work, since they call it again. Please report it",
        )
    })
}

/// Returns the loader's last state, or none for the application.
fn send_until(
    port: &mut DirectPort<'_>,
    command: &[u8],
    wait_ms: u16,
    is_done: impl Fn(Option<LoaderState>) -> bool,
) -> Result<Option<LoaderState>, BusError> {
    let mut state = None;
    for _ in 0..TRIES {
        port.retry(|port| port.write(command))?;
        port.rest(Duration::from_millis(wait_ms.into()));
        state = match read_report(port)? {
            Some(Report::Loader { state, .. }) => Some(state),
            _ => None,
        };
        if is_done(state) {
            break;
        }
    }
    Ok(state)
}
