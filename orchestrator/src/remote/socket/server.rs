//! Accepts clients, up to a limit.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::net::UnixStream;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use super::connection::{Connection, LastActivity, ServerContext};
use super::limits::{IDLE_TIMEOUT, MAX_CLIENTS, MIN_REQUEST_INTERVAL};
use super::listener::Listener;
use super::protocol::{Reply, to_line};
use crate::remote::SignControl;

const FILE_CHECK_PERIOD: Duration = Duration::from_secs(2);

/// Answers clients until it is dropped, which also hangs up on them.
pub async fn serve(listener: Listener, sign: Arc<dyn SignControl>) -> Infallible {
    serve_current(listener, move || Arc::clone(&sign)).await
}

/// The same, for whichever sign `current` gives at each request. Clients stay connected when one
/// sign takes the place of another.
pub async fn serve_current(
    mut listener: Listener,
    current: impl Fn() -> Arc<dyn SignControl> + Send + Sync + 'static,
) -> Infallible {
    let context = Arc::new(ServerContext::new(Box::new(current)));
    let mut clients = Vec::new();
    loop {
        match timeout(FILE_CHECK_PERIOD, listener.accept()).await {
            Ok(Ok(stream)) if make_room(&mut clients) => {
                clients.push(ClientTask::new(stream, &context));
            }
            Ok(Ok(stream)) => reject(stream).await,
            Ok(Err(error)) => {
                // Most likely out of file descriptors, which trying at once would not mend.
                tracing::warn!("the control socket cannot take a client: {error}");
                sleep(Duration::from_secs(1)).await;
            }
            Err(_) => listener.restore().await,
        }
        sleep(MIN_REQUEST_INTERVAL).await;
    }
}

/// A client that is being served, until this is dropped.
struct ClientTask {
    task: JoinHandle<()>,
    activity: LastActivity,
}

impl ClientTask {
    fn new(stream: UnixStream, context: &Arc<ServerContext>) -> Self {
        let activity = LastActivity::new();
        let connection = Connection::new(stream, Arc::clone(context), activity.clone());
        Self {
            task: tokio::spawn(connection.run()),
            activity,
        }
    }
}

impl Drop for ClientTask {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// At the limit, drops the longest-idle client, so that stalled clients cannot lock the owner out.
fn make_room(clients: &mut Vec<ClientTask>) -> bool {
    clients.retain(|client| !client.task.is_finished());
    if clients.len() == MAX_CLIENTS {
        let idle_times = clients.iter().map(|client| client.activity.idle_time());
        let most_idle = idle_times.zip(0..).max();
        if let Some((_, index)) = most_idle.filter(|&(idle_time, _)| idle_time >= IDLE_TIMEOUT) {
            clients.swap_remove(index);
        }
    }
    clients.len() < MAX_CLIENTS
}

async fn reject(mut stream: UnixStream) {
    let reason = format!("the sign already has {MAX_CLIENTS} clients: close one and try again");
    // A new socket's buffer has room for this, so the client cannot make it wait.
    let _ = stream.write_all(&to_line(&Reply::Refused(reason))).await;
}
