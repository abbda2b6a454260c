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
mod limits;
mod options;
mod parse;
mod payload;
mod publisher;
mod session;
mod tasks;
#[cfg(test)]
mod tests;
mod topics;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rumqttc::{AsyncClient, ConnectionError, MqttOptions};
use tokio::time::sleep;

use self::limits::{MAX_OUTGOING, MAX_RETRY_DELAY, MIN_RETRY_DELAY, STABLE_AFTER};
pub use self::options::Credentials;
use self::session::Session;
use self::topics::Topics;
use super::cluster::{BROKER_LOST, BROKER_UNREACHABLE, Cluster};
use super::thread::ServiceThread;
use super::{SignControl, StartError};
use crate::layout::Mqtt;
use crate::status::Severity;
use crate::time::{Clock, SystemClock};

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
    // The latest reason for the current outage, once that outage has been announced.
    let mut outage_reason: Option<String> = None;
    let mut had_oversize_packet = false;
    loop {
        // A fresh client each time, so that nothing stale is sent on the new connection.
        let (client, mut connection) = AsyncClient::new(options.clone(), MAX_OUTGOING);
        connection.network_options = options::network();
        let (what, error) = if let Err(error) = connection.poll().await {
            (BROKER_UNREACHABLE, error)
        } else {
            let (began, _guard) = (Instant::now(), DisconnectGuard(&cluster));
            let announce_connection = async {
                // A connection that keeps dropping counts as one outage until it is stable.
                if backoff.short_sessions >= 2 {
                    sleep(STABLE_AFTER).await;
                }
                outage_reason = None;
                cluster.announce(
                    Severity::Info,
                    format!("connected to the broker at {broker}"),
                );
                std::future::pending().await
            };
            let session = Session::new(&cluster, &topics, client);
            let error: ConnectionError = tokio::select! {
                biased;
                error = announce_connection => error,
                error = tasks::run(&session, &mut connection, had_oversize_packet) => error,
            };
            had_oversize_packet = options::is_oversize(&error);
            backoff.record_session(began.elapsed());
            (BROKER_LOST, error)
        };
        drop(connection);
        let reason = options::explain(&error);
        match outage_reason.replace(reason.clone()) {
            None => cluster.announce(Severity::Warning, format!("{what} at {broker}: {reason}")),
            Some(before) if before != reason => tracing::info!("still no broker: {reason}"),
            Some(_) => {}
        }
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
