//! One connection to the broker, from its first subscription to its loss.

use std::collections::{BTreeSet, VecDeque};
use std::convert::Infallible;
use std::future::pending;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use parking_lot::Mutex;
use rumqttc::{AsyncClient, ConnectionError, EventLoop, QoS, SubscribeFilter};
use serde_json::json;
use tokio::sync::{Notify, mpsc};
use tokio::time::sleep;

use super::limits::{FRAME_SPACING, REFUSAL_BURST, REFUSALS_PER_SECOND};
use super::listener::Listener;
use super::topics::{ONLINE, PLAIN_INPUTS, Topics};
use super::{clerk, herald};
use crate::remote::Cluster;
use crate::remote::hub::Team;
use crate::remote::ration::Ration;

/// What outlasts a connection.
pub(super) struct Context {
    pub hub: Arc<Cluster>,
    pub topics: Topics,
}

/// What the tasks of one connection share.
pub(super) struct Session<'a> {
    pub hub: &'a Arc<Cluster>,
    pub topics: &'a Topics,
    pub client: AsyncClient,
    /// Rung when a command may have changed the status.
    pub changed: Notify,
    /// Retained topics about tiles that were on the broker already.
    pub leftovers: Mutex<BTreeSet<String>>,
    /// The ids of events that are sent and not yet acknowledged, oldest first.
    pub events_under_way: Mutex<VecDeque<u64>>,
    /// Set when the last will of an earlier connection has overtaken this one's greeting.
    pub is_thought_offline: AtomicBool,
    refusals: Mutex<Ration>,
}

impl<'a> Session<'a> {
    pub(super) fn new(context: &'a Context, client: AsyncClient) -> Self {
        Self {
            hub: &context.hub,
            topics: &context.topics,
            client,
            changed: Notify::new(),
            leftovers: Mutex::default(),
            events_under_way: Mutex::default(),
            is_thought_offline: AtomicBool::new(false),
            refusals: Mutex::new(Ration::new(REFUSALS_PER_SECOND, REFUSAL_BURST)),
        }
    }

    /// Returns why the connection ended.
    pub(super) async fn run(
        &self,
        connection: &mut EventLoop,
        met_oversize: bool,
    ) -> ConnectionError {
        let (post, inbox) = mpsc::unbounded_channel();
        let speak = async {
            if met_oversize {
                // If it was retained, it would end every connection. Retained, it is no command.
                for input in PLAIN_INPUTS {
                    self.retain(self.topics.below(input), "").await;
                }
            }
            self.subscribe(self.topics.filters()).await;
            self.greet().await;
            self.subscribe(self.topics.leftover_filters()).await;
            tokio::select! {
                never = clerk::run(self, inbox) => never,
                never = herald::run(self) => never,
                never = self.pass_on_frames() => never,
            }
        };
        tokio::select! {
            error = Listener::new(self, post).run(connection) => error,
            never = speak => match never {},
        }
    }

    /// Whether this machine speaks for the sign.
    pub(super) fn is_speaker(&self) -> bool {
        (self.hub.team()).is_none_or(|team| team.speaker().as_ref() == Some(&team.host))
    }

    pub(super) async fn greet(&self) {
        self.retain(self.topics.availability(), ONLINE).await;
    }

    /// On a clean session over TCP, a higher quality of service would only add acknowledgements.
    async fn subscribe(&self, filters: Vec<String>) {
        let filters = filters.into_iter();
        let filters = filters.map(|filter| SubscribeFilter::new(filter, QoS::AtMostOnce));
        // Here and below, failure means that the connection is gone, which the listener reports.
        let _ = self.client.subscribe_many(filters).await;
    }

    /// An empty payload clears the topic.
    pub(super) async fn retain(&self, topic: String, payload: impl Into<Vec<u8>>) {
        let _ = (self.client.publish(topic, QoS::AtMostOnce, true, payload)).await;
    }

    pub(super) async fn send(&self, topic: String, payload: Vec<u8>) {
        let _ = (self.client.publish(topic, QoS::AtMostOnce, false, payload)).await;
    }

    /// Says why a message was not obeyed, unless too many have been refused lately.
    pub(super) fn refuse(&self, topic: &str, reason: &str) {
        if !self.refusals.lock().take(Instant::now()) {
            return;
        }
        // Either may quote the message, which may be megabytes long.
        let [topic, reason] =
            [topic, reason].map(|text| text.chars().take(500).collect::<String>());
        tracing::warn!(
            "refused on {topic:?}: {}",
            reason.replace(char::is_control, " ")
        );
        let refusal = json!({"topic": topic, "reason": reason}).to_string();
        let _ = (self.client).try_publish(
            self.topics.below("refused"),
            QoS::AtMostOnce,
            false,
            refusal,
        );
    }

    /// Only the newest is ever sent, so a slow broker costs frames and not memory.
    async fn pass_on_frames(&self) -> Infallible {
        if let Some(team) = self.hub.team() {
            let mut frames = team.frames.subscribe();
            while frames.changed().await.is_ok() {
                let frame = frames.borrow_and_update().clone();
                if let Some((frame, _)) = frame {
                    let topic = self.topics.of_host(&team.host, "frame");
                    self.send(topic, Team::pack_frame(&frame)).await;
                }
                sleep(FRAME_SPACING).await;
            }
        }
        pending().await
    }
}
