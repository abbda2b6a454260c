//! An MQTT topic.
//!
//! Each feed has a connection of its own. A message over the size limit ends a connection, and
//! another device's topic must not be able to end the one that carries the sign's commands.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use rumqttc::{
    AsyncClient, ConnectionError, Event, EventLoop, MqttOptions, Packet, QoS, SubscribeReasonCode,
};
use tokio::runtime::{Builder, Runtime};
use tokio::time::{Instant, timeout_at};

use super::answer::{Answer, too_large};
use super::error::FeedError;
use super::limits::MAX_ANSWER_BYTES;
use super::parse::parse;
use super::source::{Source, SourceUpdate, retry_delay};
use crate::layout::{Broker, FeedSyntax};
use crate::remote::{Credentials, mqtt_options};

/// Of the messages that arrive within one such period, only the last is read.
const POLL_PERIOD: Duration = Duration::from_millis(100);
/// As for the sign's own connection, since a broker minds no retries.
const MAX_RECONNECT_DELAY: Duration = Duration::from_secs(30);

pub(super) struct MqttSource {
    broker: Broker,
    topic: String,
    syntax: FeedSyntax,
    options: MqttOptions,
    connection: Option<(AsyncClient, EventLoop)>,
    failures: u32,
    /// A retained message that is too large comes again at once on each new connection.
    had_oversize_message: bool,
    runtime: Runtime,
}

impl MqttSource {
    pub(super) fn new(
        broker: &Broker,
        topic: &str,
        syntax: &FeedSyntax,
        credentials: &Credentials,
    ) -> Result<Self, FeedError> {
        // A broker drops a client when another takes its id, and need not accept over 23 letters.
        let id = format!("tilesign{:x}", RandomState::new().hash_one(topic) >> 8);
        let mut options = mqtt_options::for_client(id, broker, credentials)
            .map_err(|error| FeedError::new(error.message, error.remedy))?;
        options.set_max_packet_size(MAX_ANSWER_BYTES, MAX_ANSWER_BYTES);
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime
            .map_err(|error| FeedError::new(error, "check the limits that `ulimit -a` lists"))?;
        Ok(Self {
            broker: broker.clone(),
            topic: topic.to_owned(),
            syntax: syntax.clone(),
            options,
            connection: None,
            failures: 0,
            had_oversize_message: false,
            runtime,
        })
    }

    fn explain(&self, error: &ConnectionError) -> FeedError {
        if mqtt_options::is_oversize(error) {
            return too_large();
        }
        let (broker, reason) = (&self.broker, mqtt_options::explain(error));
        let cause = format!("no connection to the broker at {broker}: {reason}");
        FeedError::new(cause, mqtt_options::remedy(error))
    }
}

/// What one poll heard from the broker.
#[derive(Default)]
struct Received {
    payload: Option<Vec<u8>>,
    is_subscribed: Option<bool>,
}

async fn receive(
    connection: &mut Option<(AsyncClient, EventLoop)>,
    options: &MqttOptions,
    topic: &str,
) -> Result<Received, ConnectionError> {
    let (_, events) = if let Some(connection) = connection {
        connection
    } else {
        let (client, mut events) = AsyncClient::new(options.clone(), 1);
        events.network_options = mqtt_options::network();
        events.poll().await?;
        // The queue is empty, and the layout has checked the topic.
        let _ = client.try_subscribe(topic, QoS::AtMostOnce);
        connection.insert((client, events))
    };
    let (mut received, end) = (Received::default(), Instant::now() + POLL_PERIOD);
    while Instant::now() < end
        && let Ok(event) = timeout_at(end, events.poll()).await
    {
        match event? {
            Event::Incoming(Packet::Publish(it)) => received.payload = Some(it.payload.into()),
            Event::Incoming(Packet::SubAck(it)) => {
                let is_refused = it.return_codes.contains(&SubscribeReasonCode::Failure);
                received.is_subscribed = Some(!is_refused);
            }
            _ => {}
        }
    }
    Ok(received)
}

impl Source for MqttSource {
    fn poll(&mut self) -> Result<SourceUpdate, FeedError> {
        let received = receive(&mut self.connection, &self.options, &self.topic);
        let error = match self.runtime.block_on(received) {
            Ok(Received {
                payload: Some(payload),
                ..
            }) => {
                (self.failures, self.had_oversize_message) = (0, false);
                return parse(&Answer::of(&payload)?, &self.syntax).map(SourceUpdate::Reading);
            }
            Ok(Received { is_subscribed, .. }) => match is_subscribed {
                Some(true) if !self.had_oversize_message => {
                    self.failures = 0;
                    return Ok(SourceUpdate::Connected);
                }
                Some(true) | None => return Ok(SourceUpdate::Nothing),
                Some(false) => FeedError::new(
                    format!("the broker refuses a subscription to {}", self.topic),
                    "let the sign's login read that topic",
                ),
            },
            Err(error) => {
                self.had_oversize_message = mqtt_options::is_oversize(&error);
                self.explain(&error)
            }
        };
        (self.connection, self.failures) = (None, self.failures.saturating_add(1));
        Err(error)
    }

    fn delay(&self) -> Duration {
        match self.connection {
            Some(_) => Duration::ZERO,
            None => retry_delay(self.failures).min(MAX_RECONNECT_DELAY),
        }
    }
}
