//! Runs the tasks of one connection, from its first subscription to its loss.

use std::convert::Infallible;
use std::future::pending;

use rumqttc::{ConnectionError, EventLoop};
use tokio::sync::mpsc;
use tokio::time::sleep;

use super::dispatcher::Dispatcher;
use super::limits::MIN_FRAME_INTERVAL;
use super::session::Session;
use super::{commands, publisher};
use crate::remote::SignControl;
use crate::remote::cluster::Replica;
use crate::status::Severity;

/// Clears the topics in `oversize` first. Returns why the connection ended.
pub(super) async fn run(
    session: &Session<'_>,
    connection: &mut EventLoop,
    oversize: Vec<String>,
) -> ConnectionError {
    let (sender, inbox) = mpsc::unbounded_channel();
    let tasks = async {
        for topic in oversize {
            let message = format!("cleared what was retained on {topic}: it is too large");
            session.cluster.announce(Severity::Warning, message);
            session.retain(topic, "").await;
        }
        session.subscribe(session.topics.filters()).await;
        session.publish_online().await;
        session.subscribe(session.topics.tile_topic_filters()).await;
        tokio::select! {
            never = commands::run(session, inbox) => never,
            never = publisher::run(session) => never,
            never = forward_frames(session) => never,
        }
    };
    tokio::select! {
        error = Dispatcher::new(session, sender).run(connection) => error,
        never = tasks => match never {},
    }
}

/// Forwards live frames to the other hosts. Only the newest is sent, so a slow broker drops
/// frames and does not use up memory.
async fn forward_frames(session: &Session<'_>) -> Infallible {
    if let Some(replica) = session.cluster.replica() {
        let mut frames = replica.frames.subscribe();
        while frames.changed().await.is_ok() {
            let frame = frames.borrow_and_update().clone();
            if let Some((frame, _)) = frame {
                let topic = session.topics.of_host(&replica.host, "frame");
                session.send(topic, Replica::pack_frame(&frame)).await;
            }
            sleep(MIN_FRAME_INTERVAL).await;
        }
    }
    pending().await
}
