//! Connects the dashboard to the sign in this process, or to one behind a socket.
//!
//! The tasks end when the dashboard drops its [`SignLink`].

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::remote::SignControl;
use tilesign_orchestrator::remote::socket::{Client, FullUpdate, PICTURE_PERIOD, STATUS_PERIOD};
use tilesign_orchestrator::status::FullStatus;
use tokio::sync::{mpsc, watch};
use tokio::task::spawn_blocking;
use tokio::time::{MissedTickBehavior, interval, sleep};

use crate::dashboard::{Request, SignLink};

const MAX_QUEUED_REQUESTS: usize = 32;
const RECONNECT_PERIOD: Duration = Duration::from_millis(500);

/// A link to the sign in this process.
pub(crate) fn local(control: &Arc<dyn SignControl>) -> SignLink {
    let (link, updates, mut receiver) = channels();
    let sign = Arc::clone(control);
    tokio::spawn(async move {
        let mut ticks = [STATUS_PERIOD, PICTURE_PERIOD].map(interval);
        for tick in &mut ticks {
            tick.set_missed_tick_behavior(MissedTickBehavior::Skip);
        }
        let [status_tick, picture_tick] = &mut ticks;
        while updates.is_open() {
            updates.publish(tokio::select! {
                _ = status_tick.tick() => FullUpdate::Status(sign.full_status()),
                _ = picture_tick.tick() => FullUpdate::Picture(sign.picture()),
            });
        }
    });

    let sign = Arc::clone(control);
    tokio::spawn(async move {
        while let Some(request) = receiver.requests.recv().await {
            let sign = Arc::clone(&sign);
            let execute = move || match request {
                Request::Command(command) => sign.command(command),
                Request::Fault(fault) => sign.simulate(fault),
            };
            if let Ok(Err(error)) = spawn_blocking(execute).await {
                receiver.refuse(error.to_string());
            }
        }
    });
    link
}

/// A link to the sign at `socket`, which reconnects when that sign restarts.
pub(crate) fn attached(socket: PathBuf) -> SignLink {
    let (link, updates, mut receiver) = channels();
    let path = socket.clone();
    tokio::spawn(async move {
        while updates.is_open() {
            if let Ok(client) = Client::connect(&path).await {
                let mut watcher = client.watch().await;
                while let Ok(update) = watcher.next_full().await {
                    updates.publish(update);
                }
            }
            updates
                .status
                .send_if_modified(|status| status.take().is_some());
            sleep(RECONNECT_PERIOD).await;
        }
    });

    tokio::spawn(async move {
        while let Some(request) = receiver.requests.recv().await {
            if let Err(reason) = deliver(request, &socket).await {
                receiver.refuse(reason);
            }
        }
    });
    link
}

/// A request is not retried, because a sign that came back later would do something unexpected.
async fn deliver(request: Request, socket: &Path) -> Result<(), String> {
    let client = Client::connect(socket).await;
    let mut client = client.map_err(|_| "not sent: the sign is not running")?;
    let outcome = match request {
        Request::Command(command) => client.command(command).await,
        Request::Fault(fault) => client.simulate(fault).await,
    };
    outcome.map_err(|error| error.to_string())
}

/// Sends the status and the picture to the dashboard.
struct UpdateSender {
    status: watch::Sender<Option<Arc<FullStatus>>>,
    picture: watch::Sender<Arc<Canvas>>,
}

impl UpdateSender {
    fn is_open(&self) -> bool {
        !self.status.is_closed()
    }

    fn publish(&self, update: FullUpdate) {
        match update {
            FullUpdate::Status(status) => _ = self.status.send(Some(Arc::new(status))),
            FullUpdate::Picture(picture) if **self.picture.borrow() != picture => {
                _ = self.picture.send(Arc::new(picture));
            }
            _ => {}
        }
    }
}

/// Receives the dashboard's requests, and sends back the reasons for refusals.
struct RequestReceiver {
    requests: mpsc::Receiver<Request>,
    refusals: mpsc::Sender<String>,
}

impl RequestReceiver {
    fn refuse(&self, reason: String) {
        // If the queue of refusals is full, this one can be dropped.
        let _ = self.refusals.try_send(reason);
    }
}

fn channels() -> (SignLink, UpdateSender, RequestReceiver) {
    let (status_in, status_out) = watch::channel(None);
    let (picture_in, picture_out) = watch::channel(Arc::default());
    let (requests_in, requests_out) = mpsc::channel(MAX_QUEUED_REQUESTS);
    let (refusals_in, refusals_out) = mpsc::channel(MAX_QUEUED_REQUESTS);
    let link = SignLink {
        status: status_out,
        picture: picture_out,
        requests: requests_in,
        refusals: refusals_out,
    };
    let updates = UpdateSender {
        status: status_in,
        picture: picture_in,
    };
    let receiver = RequestReceiver {
        requests: requests_out,
        refusals: refusals_in,
    };
    (link, updates, receiver)
}
