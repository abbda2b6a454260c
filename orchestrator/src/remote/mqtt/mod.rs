//! The sign as a client of an MQTT broker. `docs/mqtt.md` gives the topics and the limits.
//!
//! ```text
//! broker -> dispatcher -> inbox -> commands -> sign
//!               '-> replica (presence, reports, frames)
//! broker <- publisher (status, events, discovery), commands (refusals, replication), frames
//! ```
//!
//! Only the dispatcher polls the connection, and it waits for nothing else. So a slow command
//! cannot delay a keep-alive, and a full queue cannot cause a deadlock.

mod commands;
mod discovery;
mod dispatcher;
#[cfg(feature = "fuzzing")]
pub(super) mod fuzzing;
mod limits;
pub(crate) mod options;
mod oversize;
mod parse;
mod payload;
mod publisher;
mod session;
mod tasks;
#[cfg(test)]
mod tests;
mod topic_clash;
mod topics;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rumqttc::{AsyncClient, ConnectionError, MqttOptions};
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use self::limits::{MAX_OUTGOING, MAX_RETRY_DELAY, MIN_RETRY_DELAY, STABLE_AFTER};
pub use self::options::Credentials;
use self::session::Session;
use self::topic_clash::{CLASH_ENDS_AFTER, ClashDetector, TOPIC_CLASH};
use self::topics::Topics;
use super::cluster::{BROKER_LOST, BROKER_UNREACHABLE, Cluster};
use super::thread::ServiceThread;
use super::{SignControl, StartError};
use crate::layout::Mqtt;
use crate::status::{Problem, Severity};
use crate::time::{Clock, SystemClock};

const BROKER_DOWN: &str = "broker-down";

/// Fails if [`start`] would.
pub(super) fn check(
    table: &Mqtt,
    credentials: &Credentials,
    cluster: &Cluster,
) -> Result<(), StartError> {
    let topics = Topics::new(table, &cluster.about().name, cluster.host());
    options::build(&table.broker, credentials, &topics).map(drop)
}

/// Ends the problems of a client that has been stopped.
pub(super) fn clear_problems(cluster: &Cluster, message: &str) {
    for kind in [BROKER_DOWN, TOPIC_CLASH] {
        cluster.clear(kind, "", message);
    }
}

pub(super) fn start(
    table: &Mqtt,
    credentials: &Credentials,
    cluster: Arc<Cluster>,
) -> Result<ServiceThread, StartError> {
    let topics = Topics::new(table, &cluster.about().name, cluster.host());
    let options = options::build(&table.broker, credentials, &topics)?;
    let broker = table.broker.to_string();

    ServiceThread::start("mqtt", || {
        Ok(keep_connected(cluster, topics, options, broker))
    })
    .map_err(|error| StartError::exhausted(format!("cannot start MQTT: {error}")))
}

/// Marks the other hosts as offline when the connection ends, for whatever reason.
struct DisconnectGuard<'a>(&'a Cluster);

impl Drop for DisconnectGuard<'_> {
    fn drop(&mut self) {
        if let Some(replica) = self.0.replica() {
            replica.handle_disconnection();
        }
    }
}

async fn keep_connected(
    cluster: Arc<Cluster>,
    topics: Topics,
    options: MqttOptions,
    broker: String,
) -> Infallible {
    let mut backoff = ReconnectBackoff::default();
    let mut clash = ClashDetector::default();
    // How the current outage began, if there is one, and the latest reason for it.
    let mut outage: Option<(&str, String)> = None;
    let mut had_oversize_packet = false;
    loop {
        let mut oversize = Vec::new();
        if had_oversize_packet {
            let (options, mut filters) = (options.clone(), topics.filters());
            filters.extend(topics.tile_topic_filters());
            // If this fails, so does the next connection, which reports why.
            let found = spawn_blocking(move || oversize::find(&options, filters)).await;
            oversize.extend(found.into_iter().flatten().flatten());
        }
        // A fresh client each time, so that nothing stale is sent on the new connection.
        let (client, mut connection) = AsyncClient::new(options.clone(), MAX_OUTGOING);
        connection.network_options = options::network();
        let (what, error) = if let Err(error) = connection.poll().await {
            clash.record_end(Duration::ZERO, false);
            (BROKER_UNREACHABLE, error)
        } else {
            let (began, _guard) = (Instant::now(), DisconnectGuard(&cluster));
            if let Some(problem) = clash.problem(&broker, topics.root()) {
                cluster.raise(problem);
            }
            let announce_connection = async {
                // A connection that keeps dropping counts as one outage until it is stable.
                if backoff.short_sessions >= 2 {
                    sleep(STABLE_AFTER).await;
                }
                let message = format!("connected to the broker at {broker}");
                match outage.take() {
                    Some(_) => cluster.clear(BROKER_DOWN, "", &message),
                    None => cluster.announce(Severity::Info, message),
                }
                sleep(CLASH_ENDS_AFTER.saturating_sub(began.elapsed())).await;
                cluster.clear(TOPIC_CLASH, "", "the sign has its MQTT topic to itself");
                std::future::pending().await
            };
            let session = Session::new(&cluster, &topics, client);
            let error: ConnectionError = tokio::select! {
                biased;
                error = announce_connection => error,
                error = tasks::run(&session, &mut connection, oversize) => error,
            };
            had_oversize_packet = options::is_oversize(&error);
            backoff.record_session(began.elapsed());
            clash.record_end(began.elapsed(), options::is_hang_up(&error));
            (BROKER_LOST, error)
        };
        drop(connection);
        let reason = options::explain(&error);
        let (what, before) = outage.take().unwrap_or_else(|| (what, reason.clone()));
        if before != reason {
            tracing::info!("still no broker: {reason}");
        }
        let message = format!("{what} at {broker}: {reason}");
        cluster.raise(Problem::warning(
            BROKER_DOWN,
            message,
            options::remedy(&error),
        ));
        outage = Some((what, reason));
        sleep(backoff.next_wait(SystemClock.now().wall.subsec_micros())).await;
    }
}

#[derive(Debug, Default)]
struct ReconnectBackoff {
    failures: u32,
    short_sessions: u32,
}

impl ReconnectBackoff {
    fn record_session(&mut self, lasted: Duration) {
        if lasted >= STABLE_AFTER {
            *self = Self::default();
        } else {
            self.short_sessions = self.short_sessions.saturating_add(1);
        }
    }

    /// `jitter` shortens the wait by up to a quarter, so that signs that lost a broker together do
    /// not all reconnect together.
    fn next_wait(&mut self, jitter: u32) -> Duration {
        let wait = (MIN_RETRY_DELAY * (1 << self.failures.min(16))).min(MAX_RETRY_DELAY);
        self.failures = self.failures.saturating_add(1);
        wait.saturating_sub(wait * (jitter % 250) / 1000)
    }
}
