//! Executes incoming commands one at a time, and exchanges the state with the other hosts.

use std::convert::Infallible;
use std::future::pending;
use std::sync::Arc;

use parking_lot::Mutex;
use rumqttc::Publish;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use super::dispatcher::Inbound;
use super::limits::POLL_PERIOD;
use super::parse;
use super::session::Session;
use super::topics::TopicKind;
use crate::command::Command;
use crate::content::Cue;
use crate::remote::SignControl;
use crate::remote::cluster::{Replica, RetainedState, pack_record};

pub(super) async fn run(
    session: &Session<'_>,
    mut inbox: UnboundedReceiver<Inbound>,
) -> Infallible {
    let replica = session.cluster.replica();
    let retained = Arc::new(Mutex::new(RetainedState::default()));
    // Until the broker's records have been taken in, this host's would overwrite later ones.
    let mut has_caught_up = false;
    loop {
        let state_changed = async {
            match replica {
                Some(replica) => _ = timeout(POLL_PERIOD, replica.state_changed.notified()).await,
                None => pending().await,
            }
        };
        let inbound = tokio::select! {
            Some(inbound) = inbox.recv() => Some(inbound),
            () = state_changed => None,
        };
        if let Some(inbound) = inbound {
            let message = &inbound.message;
            match (session.topics.kind(&message.topic), replica) {
                (Some(TopicKind::Command(topic)), _) => execute(session, topic, message).await,
                (Some(TopicKind::Record(slot)), Some(replica)) => {
                    receive(session, replica, &retained, slot, message).await;
                }
                _ => {}
            }
            // Drain the inbox first. Changes are not delayed by that, because they notify
            // `state_changed`.
            if !inbox.is_empty() {
                continue;
            }
        }
        let Some(replica) = replica else { continue };
        has_caught_up |= replica.has_joined() && inbox.is_empty();
        if has_caught_up {
            let updates = retained.lock().poll(replica);
            for (slot, record) in updates {
                let payload = record.as_deref().map(pack_record).unwrap_or_default();
                session.retain(session.topics.record(&slot), payload).await;
            }
        }
    }
}

async fn execute(session: &Session<'_>, topic: &str, message: &Publish) {
    let (cluster, topic) = (Arc::clone(session.cluster), topic.to_owned());
    let (payload, is_retained) = (message.payload.clone(), message.retain);
    let outcome = spawn_blocking(move || {
        let command = parse::command(&topic, &payload, is_retained)?;
        let shows_in_status = !matches!(
            command,
            Command::Show(Cue::Value { .. } | Cue::JsonValue { .. })
        );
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

async fn receive(
    session: &Session<'_>,
    replica: &Arc<Replica>,
    retained: &Arc<Mutex<RetainedState>>,
    slot: String,
    message: &Publish,
) {
    let (replica, retained) = (Arc::clone(replica), Arc::clone(retained));
    let payload = message.payload.clone();
    let outcome = spawn_blocking(move || retained.lock().receive(&replica, &slot, &payload));
    if let Err(reason) = outcome.await.unwrap_or_else(|error| Err(error.to_string())) {
        session.refuse(&message.topic, &reason);
    }
}
