//! The sign as a client of an MQTT broker. `docs/mqtt.md` gives the topics and the limits.
//!
//! ```text
//! broker -> listener -> inbox -> clerk -> sign        presence, reports, frames: listener -> team
//! broker <- herald (status, events, discovery), clerk (refusals, orders), frames
//! ```
//!
//! Only the listener drives the connection, and it waits for nothing else, so a slow command costs
//! no keep-alive and a full queue no deadlock.

mod clerk;
mod discovery;
mod herald;
mod input;
mod limits;
mod listener;
mod news;
mod options;
mod session;
#[cfg(test)]
mod tests;
mod topics;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rumqttc::{AsyncClient, ConnectionError, MqttOptions};
use tokio::time::sleep;

use self::limits::{FIRST_RETRY, LONGEST_RETRY, OUTGOING, STEADY};
pub use self::options::Credentials;
use self::session::{Context, Session};
use self::topics::Topics;
use super::background::Background;
use super::{Cluster, SignControl, StartError};
use crate::layout::Mqtt;
use crate::status::Severity;
use crate::time::{Clock, SystemClock};

pub(super) fn start(
    table: &Mqtt,
    credentials: &Credentials,
    hub: Arc<Cluster>,
) -> Result<Background, StartError> {
    let topics = Topics::new(table, &hub.about().name, hub.host());
    let options = options::make(&table.broker, credentials, &topics)?;
    let broker = table.broker.to_string();
    let context = Context { hub, topics };
    Background::start("mqtt", || Ok(keep_connected(context, options, broker))).map_err(|error| {
        let remedy = "check free memory, and the limits that `ulimit -a` lists";
        StartError::new(format!("cannot start MQTT: {error}"), remedy)
    })
}

/// However the connection ends, the other hosts are then out of sight.
struct Farewell<'a>(&'a Cluster);

impl Drop for Farewell<'_> {
    fn drop(&mut self) {
        if let Some(team) = self.0.team() {
            team.handle_disconnection();
        }
    }
}

async fn keep_connected(context: Context, options: MqttOptions, broker: String) -> Infallible {
    let hub = &*context.hub;
    let mut backoff = Backoff::default();
    // Why it is away, if that has been announced.
    let mut trouble: Option<String> = None;
    let mut met_oversize = false;
    loop {
        // A fresh client each time, so that nothing stale is sent on the new connection.
        let (client, mut connection) = AsyncClient::new(options.clone(), OUTGOING);
        connection.network_options = options::network();
        let (what, error) = if let Err(error) = connection.poll().await {
            ("cannot reach", error)
        } else {
            let (began, _farewell) = (Instant::now(), Farewell(hub));
            let greet = async {
                // A connection that keeps dropping is one trouble, not many.
                if backoff.short_sessions >= 2 {
                    sleep(STEADY).await;
                }
                trouble = None;
                hub.announce(
                    Severity::Info,
                    format!("connected to the broker at {broker}"),
                );
                std::future::pending().await
            };
            let session = Session::new(&context, client);
            let error: ConnectionError = tokio::select! {
                biased;
                error = greet => error,
                error = session.run(&mut connection, met_oversize) => error,
            };
            met_oversize = options::is_oversize(&error);
            backoff.note_session(began.elapsed());
            ("lost", error)
        };
        drop(connection);
        let reason = options::explain(&error);
        match trouble.replace(reason.clone()) {
            None => hub.announce(
                Severity::Warning,
                format!("{what} the broker at {broker}: {reason}"),
            ),
            Some(before) if before != reason => tracing::info!("still no broker: {reason}"),
            Some(_) => {}
        }
        sleep(backoff.next_wait(SystemClock.now().wall.subsec_micros())).await;
    }
}

#[derive(Debug, Default)]
struct Backoff {
    failures: u32,
    short_sessions: u32,
}

impl Backoff {
    fn note_session(&mut self, lasted: Duration) {
        if lasted >= STEADY {
            *self = Self::default();
        } else {
            self.short_sessions = self.short_sessions.saturating_add(1);
        }
    }

    /// Up to a quarter is taken off by `chance`, so that signs that lost a broker together do not
    /// all return together.
    fn next_wait(&mut self, chance: u32) -> Duration {
        let wait = (FIRST_RETRY * (1 << self.failures.min(16))).min(LONGEST_RETRY);
        self.failures = self.failures.saturating_add(1);
        wait.saturating_sub(wait * (chance % 250) / 1000)
    }
}
