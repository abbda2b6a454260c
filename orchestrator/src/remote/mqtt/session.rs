//! What the tasks of one connection share, and their ways to publish.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use parking_lot::Mutex;
use rumqttc::{AsyncClient, QoS, SubscribeFilter};
use serde_json::json;
use tokio::sync::Notify;

use super::limits::{REFUSAL_BURST, REFUSALS_PER_SECOND};
use super::topics::{ONLINE, Topics};
use crate::content::is_printable;
use crate::remote::cluster::Cluster;
use crate::remote::rate_limiter::RateLimiter;

/// One connection to the broker.
pub(super) struct Session<'a> {
    pub cluster: &'a Arc<Cluster>,
    pub topics: &'a Topics,
    pub client: AsyncClient,
    /// Notified when a command may have changed the status.
    pub changed: Notify,
    /// Retained topics about tiles that were on the broker already.
    pub found_tile_topics: Mutex<BTreeSet<String>>,
    /// The ids of events that are sent and not yet acknowledged, oldest first.
    pub unacked_events: Mutex<VecDeque<u64>>,
    /// Set when an earlier connection's last will has overwritten this connection's "online".
    pub is_marked_offline: AtomicBool,
    refusals: Mutex<RateLimiter>,
}

impl<'a> Session<'a> {
    pub(super) fn new(cluster: &'a Arc<Cluster>, topics: &'a Topics, client: AsyncClient) -> Self {
        Self {
            cluster,
            topics,
            client,
            changed: Notify::new(),
            found_tile_topics: Mutex::default(),
            unacked_events: Mutex::default(),
            is_marked_offline: AtomicBool::new(false),
            refusals: Mutex::new(RateLimiter::new(REFUSALS_PER_SECOND, REFUSAL_BURST)),
        }
    }

    /// Whether this host executes the sign's MQTT commands and publishes its status.
    pub(super) fn is_leader(&self) -> bool {
        (self.cluster.replica())
            .is_none_or(|replica| replica.leader().as_ref() == Some(&replica.host))
    }

    pub(super) async fn publish_online(&self) {
        self.retain(self.topics.availability(), ONLINE).await;
    }

    /// On a clean session over TCP, a higher quality of service would only add acknowledgements.
    pub(super) async fn subscribe(&self, filters: Vec<String>) {
        let filters = filters.into_iter();
        let filters = filters.map(|filter| SubscribeFilter::new(filter, QoS::AtMostOnce));
        // Here and below, a failure means that the connection is gone, which the dispatcher
        // reports.
        let _ = self.client.subscribe_many(filters).await;
    }

    /// An empty payload clears the topic.
    pub(super) async fn retain(&self, topic: String, payload: impl Into<Vec<u8>>) {
        let _ = (self.client.publish(topic, QoS::AtMostOnce, true, payload)).await;
    }

    pub(super) async fn send(&self, topic: String, payload: Vec<u8>) {
        let _ = (self.client.publish(topic, QoS::AtMostOnce, false, payload)).await;
    }

    /// Publishes why a command was refused, subject to a rate limit.
    pub(super) fn refuse(&self, topic: &str, reason: &str) {
        if !self.refusals.lock().try_acquire(Instant::now()) {
            return;
        }
        // Either may quote the message, which may be megabytes long.
        let [topic, reason] =
            [topic, reason].map(|text| text.chars().take(500).collect::<String>());
        tracing::warn!(
            "refused on {topic:?}: {}",
            reason.replace(|it| !is_printable(it), " ")
        );
        let refusal = json!({"topic": topic, "reason": reason}).to_string();
        let _ = (self.client).try_publish(
            self.topics.below("refused"),
            QoS::AtMostOnce,
            false,
            refusal,
        );
    }
}
