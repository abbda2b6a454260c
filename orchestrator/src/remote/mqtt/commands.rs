//! Executes incoming commands one at a time, and keeps the commands that the broker retains equal
//! to this host's log.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::future::pending;
use std::sync::Arc;

use rumqttc::Publish;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use super::dispatcher::Inbound;
use super::limits::POLL_PERIOD;
use super::parse;
use super::session::Session;
use super::topics::TopicKind;
use crate::command::Command;
use crate::content::Cue;
use crate::remote::SignControl;
use crate::remote::cluster::{Replica, StampedCommand};

pub(super) async fn run(
    session: &Session<'_>,
    mut inbox: UnboundedReceiver<Inbound>,
) -> Infallible {
    let replica = session.cluster.replica();
    // The topics of the stamped commands that the broker is known to have received.
    let mut on_broker = BTreeSet::new();
    loop {
        let command_issued = async {
            match replica {
                // Poll as well, because a command may expire, or a deferred one may become due.
                Some(replica) => tokio::select! {
                    () = replica.command_issued.notified() => {}
                    () = sleep(POLL_PERIOD) => {}
                },
                None => pending().await,
            }
        };
        let inbound = tokio::select! {
            Some(inbound) = inbox.recv() => Some(inbound),
            () = command_issued => None,
        };
        if let Some(inbound) = inbound {
            let message = &inbound.message;
            match (session.topics.kind(&message.topic), replica) {
                (Some(TopicKind::Command(topic)), _) => execute(session, topic, message).await,
                (_, Some(replica)) if !on_broker.contains(&message.topic) => {
                    on_broker.extend(replicate(session, replica, message).await);
                }
                _ => {}
            }
            // Drain the inbox first. This host's own commands are not delayed by that, because they
            // notify `command_issued`.
            if !inbox.is_empty() {
                continue;
            }
        }
        if let Some(replica) = replica {
            sync_broker(session, replica, &mut on_broker).await;
        }
    }
}

async fn execute(session: &Session<'_>, topic: &str, message: &Publish) {
    let (cluster, topic) = (Arc::clone(session.cluster), topic.to_owned());
    let (payload, is_retained) = (message.payload.clone(), message.retain);
    let outcome = spawn_blocking(move || {
        let command = parse::command(&topic, &payload, is_retained)?;
        let shows_in_status = !matches!(command, Command::Show(Cue::Value { .. }));
        cluster
            .command(command)
            .map_err(|error| error.to_string())?;
        Ok(shows_in_status)
    });
    match outcome.await.unwrap_or_else(|error| Err(error.to_string())) {
        Ok(true) => session.changed.notify_one(),
        Ok(false) => {}
        Err(reason) => session.refuse(&message.topic, &reason),
    }
}

/// Returns the topic if it held a stamped command. Anything else may come from a newer version, and
/// is left on the broker.
async fn replicate(
    session: &Session<'_>,
    replica: &Arc<Replica>,
    message: &Publish,
) -> Option<String> {
    let (replica, topics, copy) = (Arc::clone(replica), session.topics.clone(), message.clone());
    let outcome = spawn_blocking(move || {
        let stamped = serde_json::from_slice::<StampedCommand>(&copy.payload);
        let stamped = stamped.map_err(|error| format!("not an order: {error}"))?;
        if topics.stamped_command(stamped.rank()) != copy.topic {
            return Err("the order is not on its own topic".into());
        }
        replica.handle_command(stamped, copy.payload.len());
        Ok(copy.topic)
    });
    let outcome = outcome.await.unwrap_or_else(|error| Err(error.to_string()));
    outcome
        .map_err(|reason| session.refuse(&message.topic, &reason))
        .ok()
}

/// A stamped command's topic is never reused, so hosts cannot overwrite each other's commands, and
/// any host may clear an outdated one.
async fn sync_broker(
    session: &Session<'_>,
    replica: &Arc<Replica>,
    on_broker: &mut BTreeSet<String>,
) {
    let replica = Arc::clone(replica);
    let Ok(commands) = spawn_blocking(move || replica.poll_commands()).await else {
        return;
    };
    let mut outdated = std::mem::take(on_broker);
    for stamped in commands {
        let topic = session.topics.stamped_command(stamped.rank());
        if !outdated.remove(&topic) {
            let json = serde_json::to_vec(&stamped).unwrap_or_default();
            session.retain(topic.clone(), json).await;
        }
        on_broker.insert(topic);
    }
    // Clear these last, so that a host that starts now finds either the old command or the new one.
    for topic in outdated {
        session.retain(topic, "").await;
    }
}
