//! Carries out what came in, one by one, and keeps the broker's orders the same as this host's.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::future::pending;
use std::sync::Arc;

use rumqttc::Publish;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use super::input;
use super::limits::TICK;
use super::listener::Letter;
use super::session::Session;
use super::topics::Subject;
use crate::command::Command;
use crate::content::Cue;
use crate::remote::SignControl;
use crate::remote::hub::{Order, Team};

pub(super) async fn run(session: &Session<'_>, mut inbox: UnboundedReceiver<Letter>) -> Infallible {
    let team = session.hub.team();
    // The topics of the orders that the broker is known to have had.
    let mut filed = BTreeSet::new();
    loop {
        let has_ordered = async {
            match team {
                // Time alone may end an order, or let one that was waiting be carried out.
                Some(team) => tokio::select! {
                    () = team.has_ordered.notified() => {}
                    () = sleep(TICK) => {}
                },
                None => pending().await,
            }
        };
        let letter = tokio::select! {
            Some(letter) = inbox.recv() => Some(letter),
            () = has_ordered => None,
        };
        if let Some(letter) = letter {
            let message = &letter.message;
            match (session.topics.subject(&message.topic), team) {
                (Some(Subject::Input(topic)), _) => obey(session, topic, message).await,
                (_, Some(team)) if !filed.contains(&message.topic) => {
                    filed.extend(follow(session, team, message).await);
                }
                _ => {}
            }
            // An order of this host's own rings `has_ordered`, and so is not kept waiting.
            if !inbox.is_empty() {
                continue;
            }
        }
        if let Some(team) = team {
            file(session, team, &mut filed).await;
        }
    }
}

async fn obey(session: &Session<'_>, topic: &str, message: &Publish) {
    let (hub, topic) = (Arc::clone(session.hub), topic.to_owned());
    let (payload, is_replay) = (message.payload.clone(), message.retain);
    let outcome = spawn_blocking(move || {
        let command = input::read(&topic, &payload, is_replay)?;
        let shows_in_status = !matches!(command, Command::Show(Cue::Value { .. }));
        hub.command(command).map_err(|error| error.to_string())?;
        Ok(shows_in_status)
    });
    match outcome.await.unwrap_or_else(|error| Err(error.to_string())) {
        Ok(true) => session.changed.notify_one(),
        Ok(false) => {}
        Err(reason) => session.refuse(&message.topic, &reason),
    }
}

/// Gives its topic if it was an order. What is not may be a newer version's, and is left alone.
async fn follow(session: &Session<'_>, team: &Arc<Team>, message: &Publish) -> Option<String> {
    let (team, topics, copy) = (Arc::clone(team), session.topics.clone(), message.clone());
    let outcome = spawn_blocking(move || {
        let order = serde_json::from_slice::<Order>(&copy.payload);
        let order = order.map_err(|error| format!("not an order: {error}"))?;
        if topics.order(order.rank()) != copy.topic {
            return Err("the order is not on its own topic".into());
        }
        team.handle_order(order, copy.payload.len());
        Ok(copy.topic)
    });
    let outcome = outcome.await.unwrap_or_else(|error| Err(error.to_string()));
    outcome
        .map_err(|reason| session.refuse(&message.topic, &reason))
        .ok()
}

/// An order's topic is never reused, so hosts cannot overwrite each other, and any may tidy up.
async fn file(session: &Session<'_>, team: &Arc<Team>, filed: &mut BTreeSet<String>) {
    let team = Arc::clone(team);
    let Ok(orders) = spawn_blocking(move || team.review_orders()).await else {
        return;
    };
    let mut outdated = std::mem::take(filed);
    for order in orders {
        let topic = session.topics.order(order.rank());
        if !outdated.remove(&topic) {
            let json = serde_json::to_vec(&order).unwrap_or_default();
            session.retain(topic.clone(), json).await;
        }
        filed.insert(topic);
    }
    // Last, so that a host that starts just now finds either the old order or the new.
    for topic in outdated {
        session.retain(topic, "").await;
    }
}
