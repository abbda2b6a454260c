//! `tilesign dashboard`

use crate::control_socket::SignClient;
use crate::dashboard::DashboardOptions;
use crate::dashboard_thread::{self, DashboardThread};
use crate::failure::{Failure, Outcome};
use crate::settings::Settings;
use crate::sign_link;
use crate::signals::Signals;

pub(super) async fn execute(settings: &Settings) -> Outcome {
    let mut sign = SignClient::find(settings).await?;
    let about = sign.client.about().await;
    let about = about.map_err(|error| sign.failure(error))?;
    drop(sign.client);
    if !dashboard_thread::is_available() {
        return Err(Failure::new(
            "the dashboard needs a terminal",
            "use `ssh -t` to get one, or `tilesign status` in a script",
        ));
    }

    let options = DashboardOptions {
        title: about.name,
        simulated: about.simulated,
        owns_sign: false,
    };
    let mut signals = Signals::catch()?;
    let mut dashboard_thread = DashboardThread::open(sign_link::attached(sign.path), options)?;
    let outcome = tokio::select! {
        exit = dashboard_thread.ended() => exit.map(drop),
        _ = signals.next() => Ok(()),
    };
    dashboard_thread.close().await;
    outcome.map_err(|error| {
        let hint = "the sign is not affected; `tilesign status` works on any terminal";
        Failure::new(format!("the dashboard failed: {error}"), hint)
    })
}
