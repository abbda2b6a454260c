//! `tilesign dashboard`

use crate::dashboard::Options;
use crate::failure::{Failure, Outcome};
use crate::feed;
use crate::rendezvous::Contact;
use crate::screen::{self, Screen};
use crate::settings::Settings;
use crate::signals::Signals;

pub(super) async fn execute(settings: &Settings) -> Outcome {
    let mut sign = Contact::find(settings).await?;
    let about = sign.client.about().await;
    let about = about.map_err(|error| sign.failure(error))?;
    drop(sign.client);
    if !screen::is_available() {
        return Err(Failure::new(
            "the dashboard needs a terminal",
            "use `ssh -t` to get one, or `tilesign status` in a script",
        ));
    }

    let options = Options {
        title: about.name,
        simulated: about.simulated,
        owns_sign: false,
    };
    let mut signals = Signals::catch()?;
    let mut screen = Screen::open(feed::attached(sign.path), options)?;
    let ending = tokio::select! {
        exit = screen.ended() => exit.map(drop),
        _ = signals.next() => Ok(()),
    };
    screen.close().await;
    ending.map_err(|error| {
        let hint = "the sign is not affected; `tilesign status` works on any terminal";
        Failure::new(format!("the dashboard failed: {error}"), hint)
    })
}
