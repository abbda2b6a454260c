//! Publishes what there is to tell: events, this host's report and, if it speaks for the sign,
//! the status, the tiles and their discovery.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::convert::Infallible;
use std::sync::atomic::Ordering;
use std::time::Instant;

use rumqttc::QoS;
use serde::Serialize;
use tokio::time::{sleep, timeout};

use super::discovery::Discovery;
use super::limits::{READINGS, SHORTEST_TICK, STEADY, TICK};
use super::news::{EventNews, Headline, SignNews, TileNews};
use super::session::Session;
use crate::remote::SignControl;
use crate::status::{Event, Status};

fn json(news: &impl Serialize) -> Vec<u8> {
    // Only a map whose keys are not strings can fail, and no news has one.
    serde_json::to_vec(news).unwrap_or_default()
}

pub(super) async fn run(session: &Session<'_>) -> Infallible {
    let hub = session.hub;
    let mut next_event = hub.next_event.load(Ordering::Relaxed);
    let mut told = Told::default();
    let mut gathering_since = Some(Instant::now());
    loop {
        if session.is_thought_offline.swap(false, Ordering::Relaxed) {
            session.greet().await;
        }
        let own = hub.local().status();
        tell_events(session, &own.events, &mut next_event).await;
        if let Some(team) = hub.team() {
            team.expire_peers();
            let topic = session.topics.of_host(&team.host, "report");
            session.send(topic, team.report()).await;
        }
        if session.is_speaker() {
            let whole = hub.team().map_or(own, |_| hub.status());
            told.update(session, &whole).await;
        } else {
            told = Told::default();
        }
        // The leftovers have come by now, and the rest would only be echoes.
        if (gathering_since.take_if(|since| since.elapsed() >= STEADY)).is_some() {
            for filter in session.topics.leftover_filters() {
                let _ = session.client.unsubscribe(filter).await;
            }
        }
        sleep(SHORTEST_TICK).await;
        let _ = timeout(
            TICK.saturating_sub(SHORTEST_TICK),
            session.changed.notified(),
        )
        .await;
    }
}

/// Those that the broker does not acknowledge are sent again on the next connection.
async fn tell_events(session: &Session<'_>, events: &[Event], next: &mut u64) {
    for event in events {
        if event.id >= *next {
            *next = event.id + 1;
            session.events_under_way.lock().push_back(event.id);
            let (topic, host) = (session.topics.below("event"), session.hub.host());
            let news = json(&EventNews { event, host });
            let _ = (session.client.publish(topic, QoS::AtLeastOnce, false, news)).await;
        }
    }
}

/// What the broker has been told on this connection.
#[derive(Default)]
struct Told {
    headline: Option<Headline>,
    readings_at: Option<Instant>,
    /// The hosts that discovery named; none before it was published.
    hosts: Option<Vec<String>>,
    /// Each with how many of its entities have been described.
    tiles: HashMap<String, (TileNews, usize)>,
}

impl Told {
    async fn update(&mut self, session: &Session<'_>, status: &Status) {
        let (about, topics) = (session.hub.about(), session.topics);
        let roll = session
            .hub
            .team()
            .map_or_else(BTreeMap::new, |team| team.roll());
        let hosts: Vec<_> = roll.keys().cloned().collect();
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

        let readings_due = self.readings_at.is_none_or(|at| at.elapsed() >= READINGS);
        if readings_due {
            self.readings_at = Some(Instant::now());
        }
        let news = SignNews::new(&about, status, roll);
        let before = self.headline.replace(news.headline.clone());
        let is_news = before.as_ref() != Some(&news.headline);
        let tiles_changed = self
            .update_tiles(session, status, &discovery, readings_due)
            .await;
        if is_news || tiles_changed || readings_due {
            session.retain(topics.below("status"), json(&news)).await;
        }
        self.clear_gone(session, status, &discovery).await;
    }

    /// Whether any had urgent news.
    async fn update_tiles(
        &mut self,
        session: &Session<'_>,
        status: &Status,
        discovery: &Discovery<'_>,
        readings_due: bool,
    ) -> bool {
        let mut any_urgent = false;
        for news in status.tiles.iter().map(TileNews::new) {
            let told = self.tiles.get(&news.name);
            let described = told.map_or(0, |&(_, described)| described);
            let is_urgent = told.is_none_or(|(told, _)| news.is_urgent(told));
            let is_due = readings_due && told.is_some_and(|(told, _)| *told != news);
            // Only a reading shows that a chip has a sensor.
            let entities = described.max(1 + usize::from(news.temperature_c.is_some()));
            if !(is_urgent || is_due || entities > described) {
                continue;
            }
            any_urgent |= is_urgent;
            if entities > described {
                let configs = discovery.of_tile(&news.name).into_iter();
                for (topic, config) in configs.take(entities).skip(described) {
                    session.retain(topic, config).await;
                }
            }
            session
                .retain(session.topics.tile(&news.name), json(&news))
                .await;
            self.tiles.insert(news.name.clone(), (news, entities));
        }
        any_urgent
    }

    /// Clears the topics of tiles that have left the layout, during this run or before it.
    async fn clear_gone(
        &mut self,
        session: &Session<'_>,
        status: &Status,
        discovery: &Discovery<'_>,
    ) {
        let topics_of = |name: &str| {
            let configs = discovery.of_tile(name).into_iter().map(|(topic, _)| topic);
            configs.chain([session.topics.tile(name)])
        };
        let mut gone = std::mem::take(&mut *session.leftovers.lock());
        let names = || status.tiles.iter().map(|tile| tile.name.as_str());
        if self.tiles.len() > status.tiles.len() {
            let present: HashSet<_> = names().collect();
            let left = self
                .tiles
                .extract_if(|name, _| !present.contains(name.as_str()));
            gone.extend(left.flat_map(|(name, _)| topics_of(&name)));
        }
        if gone.is_empty() {
            return;
        }
        let of_sign = discovery.of_sign().into_iter().map(|(topic, _)| topic);
        for wanted in names().flat_map(topics_of).chain(of_sign) {
            gone.remove(&wanted);
        }
        for topic in gone {
            session.retain(topic, "").await;
        }
    }
}
