//! Takes in clients, up to a limit.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::net::UnixStream;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use super::connection::{Activity, Connection, Shared};
use super::limits::{CLIENTS, PACE, QUIET};
use super::listener::Listener;
use super::message::{Reply, to_line};
use crate::remote::SignControl;

const FILE_CHECK_PERIOD: Duration = Duration::from_secs(2);

/// Answers clients until it is dropped, which also hangs up on them.
pub async fn serve(mut listener: Listener, service: Arc<dyn SignControl>) -> Infallible {
    let shared = Arc::new(Shared::new(service));
    let mut places = Vec::new();
    loop {
        match timeout(FILE_CHECK_PERIOD, listener.accept()).await {
            Ok(Ok(stream)) if make_room(&mut places) => places.push(Place::new(stream, &shared)),
            Ok(Ok(stream)) => turn_away(stream).await,
            Ok(Err(error)) => {
                // Most likely out of file descriptors, which trying at once would not mend.
                tracing::warn!("the control socket cannot take a client: {error}");
                sleep(Duration::from_secs(1)).await;
            }
            Err(_) => listener.restore().await,
        }
        sleep(PACE).await;
    }
}

/// A client that is being served, until this is dropped.
struct Place {
    task: JoinHandle<()>,
    activity: Activity,
}

impl Place {
    fn new(stream: UnixStream, shared: &Arc<Shared>) -> Self {
        let activity = Activity::new();
        let connection = Connection::new(stream, Arc::clone(shared), activity.clone());
        Self {
            task: tokio::spawn(connection.run()),
            activity,
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// Drops the quietest client if need be, so that stalled ones cannot lock the owner out.
fn make_room(places: &mut Vec<Place>) -> bool {
    places.retain(|place| !place.task.is_finished());
    if places.len() == CLIENTS {
        let silences = places.iter().map(|place| place.activity.silence());
        let quietest = silences.zip(0..).max();
        if let Some((_, index)) = quietest.filter(|&(silence, _)| silence >= QUIET) {
            places.swap_remove(index);
        }
    }
    places.len() < CLIENTS
}

async fn turn_away(mut stream: UnixStream) {
    let reason = format!("the sign already has {CLIENTS} clients: close one and try again");
    // A new socket's buffer has room for this, so the client cannot make it wait.
    let _ = stream.write_all(&to_line(&Reply::Refused(reason))).await;
}
