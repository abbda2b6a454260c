//! Publishes events and this host's report. The leader also publishes the status, the tiles and
//! their Home Assistant discovery.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::convert::Infallible;
use std::sync::atomic::Ordering;
use std::time::Instant;

use rumqttc::QoS;
use serde::Serialize;
use tokio::time::{sleep, timeout};

use super::discovery::Discovery;
use super::limits::{MIN_POLL_PERIOD, POLL_PERIOD, READINGS_PERIOD, STABLE_AFTER};
use super::payload::{EventPayload, StatusPayload, StatusSummary, TilePayload};
use super::session::Session;
use crate::remote::SignControl;
use crate::status::{Event, FullStatus, Status};

fn json(payload: &impl Serialize) -> Vec<u8> {
    // Only a map whose keys are not strings can fail, and no payload has one.
    serde_json::to_vec(payload).unwrap_or_default()
}

pub(super) async fn run(session: &Session<'_>) -> Infallible {
    let cluster = session.cluster;
    let mut next_event = cluster.next_event.load(Ordering::Relaxed);
    let mut published = Published::default();
    let mut subscribed_at = Some(Instant::now());
    loop {
        if session.is_marked_offline.swap(false, Ordering::Relaxed) {
            session.publish_online().await;
        }
        let own = cluster.local().full_status();
        publish_events(session, &own.events, &mut next_event).await;
        if let Some(replica) = cluster.replica() {
            replica.expire_peers();
            let topic = session.topics.of_host(&replica.host, "report");
            session.send(topic, replica.report()).await;
        }
        if session.is_leader() {
            let whole = cluster.replica().map_or(own, |_| cluster.full_status());
            published.update(session, &whole).await;
        } else {
            published = Published::default();
        }
        // The retained tile topics have arrived by now, so anything further is this sign's own
        // echo.
        if (subscribed_at.take_if(|since| since.elapsed() >= STABLE_AFTER)).is_some() {
            for filter in session.topics.tile_topic_filters() {
                let _ = session.client.unsubscribe(filter).await;
            }
        }
        sleep(MIN_POLL_PERIOD).await;
        let _ = timeout(
            POLL_PERIOD.saturating_sub(MIN_POLL_PERIOD),
            session.changed.notified(),
        )
        .await;
    }
}

/// Events that the broker does not acknowledge are sent again on the next connection.
async fn publish_events(session: &Session<'_>, events: &[Event], next: &mut u64) {
    for event in events {
        if event.id >= *next {
            *next = event.id + 1;
            session.unacked_events.lock().push_back(event.id);
            let (topic, host) = (session.topics.below("event"), session.cluster.host());
            let payload = json(&EventPayload { event, host });
            let _ = (session
                .client
                .publish(topic, QoS::AtLeastOnce, false, payload))
            .await;
        }
    }
}

/// What has been published on this connection.
#[derive(Default)]
struct Published {
    summary: Option<StatusSummary>,
    readings_at: Option<Instant>,
    /// The hosts that discovery named; none before it was published.
    hosts: Option<Vec<String>>,
    /// Each with how many of its entities have been described.
    tiles: HashMap<String, (TilePayload, usize)>,
}

impl Published {
    async fn update(&mut self, session: &Session<'_>, status: &FullStatus) {
        let (about, topics) = (session.cluster.about(), session.topics);
        let presence = session
            .cluster
            .replica()
            .map_or_else(BTreeMap::new, |replica| replica.presence());
        let hosts: Vec<_> = presence.keys().cloned().collect();
        let discovery = Discovery::new(topics, &about, &hosts, status.tiles.len());
        if self.hosts.as_ref() != Some(&hosts) {
            self.hosts = Some(hosts);
            self.tiles
                .values_mut()
                .for_each(|(_, described)| *described = 0);
            for (topic, config) in discovery.of_sign() {
                session.retain(topic, config).await;
            }
        }

        let readings_due = self
            .readings_at
            .is_none_or(|at| at.elapsed() >= READINGS_PERIOD);
        if readings_due {
            self.readings_at = Some(Instant::now());
        }
        let payload = StatusPayload::new(&about, status, presence);
        let before = self.summary.replace(payload.summary.clone());
        let has_changed = before.as_ref() != Some(&payload.summary);
        let tiles_changed = self
            .update_tiles(session, status, &discovery, readings_due)
            .await;
        if has_changed || tiles_changed || readings_due {
            session.retain(topics.below("status"), json(&payload)).await;
        }
        self.clear_removed(session, status, &discovery).await;
    }

    /// Returns whether any tile had an urgent change.
    async fn update_tiles(
        &mut self,
        session: &Session<'_>,
        status: &Status,
        discovery: &Discovery<'_>,
        readings_due: bool,
    ) -> bool {
        let mut any_urgent = false;
        for payload in status.tiles.iter().map(TilePayload::new) {
            let published = self.tiles.get(&payload.name);
            let described = published.map_or(0, |&(_, described)| described);
            let is_urgent = published.is_none_or(|(published, _)| payload.is_urgent(published));
            let is_due =
                readings_due && published.is_some_and(|(published, _)| *published != payload);
            // Only a reading shows that a chip has a sensor.
            let entities = described.max(1 + usize::from(payload.temperature_c.is_some()));
            if !(is_urgent || is_due || entities > described) {
                continue;
            }
            any_urgent |= is_urgent;
            if entities > described {
                let configs = discovery.of_tile(&payload.name).into_iter();
                for (topic, config) in configs.take(entities).skip(described) {
                    session.retain(topic, config).await;
                }
            }
            session
                .retain(session.topics.tile(&payload.name), json(&payload))
                .await;
            self.tiles.insert(payload.name.clone(), (payload, entities));
        }
        any_urgent
    }

    /// Clears the topics of tiles that have left the layout, during this run or before it.
    async fn clear_removed(
        &mut self,
        session: &Session<'_>,
        status: &Status,
        discovery: &Discovery<'_>,
    ) {
        let topics_of = |name: &str| {
            let configs = discovery.of_tile(name).into_iter().map(|(topic, _)| topic);
            configs.chain([session.topics.tile(name)])
        };
        let mut removed = std::mem::take(&mut *session.found_tile_topics.lock());
        let names = || status.tiles.iter().map(|tile| tile.name.as_str());
        if self.tiles.len() > status.tiles.len() {
            let present: HashSet<_> = names().collect();
            let left = self
                .tiles
                .extract_if(|name, _| !present.contains(name.as_str()));
            removed.extend(left.flat_map(|(name, _)| topics_of(&name)));
        }
        if removed.is_empty() {
            return;
        }
        let of_sign = discovery.of_sign().into_iter().map(|(topic, _)| topic);
        for wanted in names().flat_map(topics_of).chain(of_sign) {
            removed.remove(&wanted);
        }
        for topic in removed {
            session.retain(topic, "").await;
        }
    }
}
