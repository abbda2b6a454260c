//! Supplies the dashboard, from the sign in this process or from one behind a socket.
//!
//! The tasks end when the dashboard drops its [`Feed`].

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::remote::SignControl;
use tilesign_orchestrator::remote::socket::{Client, PICTURE_PERIOD, STATUS_PERIOD, Update};
use tilesign_orchestrator::status::Status;
use tokio::sync::{mpsc, watch};
use tokio::task::spawn_blocking;
use tokio::time::{MissedTickBehavior, interval, sleep};

use crate::dashboard::{Feed, Request};

const QUEUED_COMMANDS: usize = 32;
const RECONNECT_PERIOD: Duration = Duration::from_millis(500);

/// A feed from the sign in this process.
pub(crate) fn local(service: &Arc<dyn SignControl>) -> Feed {
    let (feed, news, mut orders) = channels();
    let sign = Arc::clone(service);
    tokio::spawn(async move {
        let mut ticks = [STATUS_PERIOD, PICTURE_PERIOD].map(interval);
        for tick in &mut ticks {
            tick.set_missed_tick_behavior(MissedTickBehavior::Skip);
        }
        let [status_tick, picture_tick] = &mut ticks;
        while news.is_wanted() {
            news.publish(tokio::select! {
                _ = status_tick.tick() => Update::Status(sign.status()),
                _ = picture_tick.tick() => Update::Picture(sign.picture()),
            });
        }
    });

    let sign = Arc::clone(service);
    tokio::spawn(async move {
        while let Some(request) = orders.requests.recv().await {
            let sign = Arc::clone(&sign);
            let obey = move || match request {
                Request::Command(command) => sign.command(command),
                Request::Fault(fault) => sign.simulate(fault),
            };
            if let Ok(Err(error)) = spawn_blocking(obey).await {
                orders.refuse(error.to_string());
            }
        }
    });
    feed
}

/// A feed from whichever sign is at `socket`, now or after a restart.
pub(crate) fn attached(socket: PathBuf) -> Feed {
    let (feed, news, mut orders) = channels();
    let path = socket.clone();
    tokio::spawn(async move {
        while news.is_wanted() {
            if let Ok(client) = Client::connect(&path).await {
                let mut watcher = client.watch().await;
                while let Ok(update) = watcher.next().await {
                    news.publish(update);
                }
            }
            news.status
                .send_if_modified(|status| status.take().is_some());
            sleep(RECONNECT_PERIOD).await;
        }
    });

    tokio::spawn(async move {
        while let Some(request) = orders.requests.recv().await {
            if let Err(reason) = deliver(request, &socket).await {
                orders.refuse(reason);
            }
        }
    });
    feed
}

/// A command is never kept for later: a sign that came back would obey what nobody now expects.
async fn deliver(request: Request, socket: &Path) -> Result<(), String> {
    let client = Client::connect(socket).await;
    let mut client = client.map_err(|_| "not sent: the sign is not running")?;
    let outcome = match request {
        Request::Command(command) => client.command(command).await,
        Request::Fault(fault) => client.simulate(fault).await,
    };
    outcome.map_err(|error| error.to_string())
}

/// What goes to the dashboard.
struct News {
    status: watch::Sender<Option<Arc<Status>>>,
    picture: watch::Sender<Arc<Canvas>>,
}

impl News {
    fn is_wanted(&self) -> bool {
        !self.status.is_closed()
    }

    fn publish(&self, update: Update) {
        match update {
            Update::Status(status) => _ = self.status.send(Some(Arc::new(status))),
            Update::Picture(picture) if **self.picture.borrow() == picture => {}
            Update::Picture(picture) => _ = self.picture.send(Arc::new(picture)),
        }
    }
}

/// What comes from the dashboard, and the way back for those that fail.
struct Orders {
    requests: mpsc::Receiver<Request>,
    refusals: mpsc::Sender<String>,
}

impl Orders {
    fn refuse(&self, reason: String) {
        // A dashboard with a queue of unread refusals has no use for one more.
        let _ = self.refusals.try_send(reason);
    }
}

fn channels() -> (Feed, News, Orders) {
    let (status_in, status_out) = watch::channel(None);
    let (picture_in, picture_out) = watch::channel(Arc::default());
    let (requests_in, requests_out) = mpsc::channel(QUEUED_COMMANDS);
    let (refusals_in, refusals_out) = mpsc::channel(QUEUED_COMMANDS);
    let feed = Feed {
        status: status_out,
        picture: picture_out,
        requests: requests_in,
        refusals: refusals_out,
    };
    let news = News {
        status: status_in,
        picture: picture_in,
    };
    let orders = Orders {
        requests: requests_out,
        refusals: refusals_in,
    };
    (feed, news, orders)
}
