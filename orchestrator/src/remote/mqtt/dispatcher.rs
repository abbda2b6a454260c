//! Polls the connection, and routes each incoming MQTT message.

use std::io;
use std::sync::atomic::Ordering;
use std::time::Instant;

use rumqttc::{ConnectionError, Event, EventLoop, Packet, Publish};
use tokio::sync::mpsc::UnboundedSender;

use super::limits::{
    COMMAND_BURST, COMMANDS_PER_SECOND, MAX_FOUND_TILE_TOPICS, MAX_INBOX_BYTES, MIN_INBOUND_BYTES,
};
use super::session::Session;
use super::topics::{ONLINE, TopicKind};
use crate::memory::{MemoryShare, Reservation};
use crate::remote::cluster::origin_of;
use crate::remote::rate_limiter::RateLimiter;

/// An MQTT message for the command task. It holds its share of the inbox's capacity until dropped.
pub(super) struct Inbound {
    pub message: Publish,
    _memory: Reservation,
}

pub(super) struct Dispatcher<'a> {
    session: &'a Session<'a>,
    inbox: UnboundedSender<Inbound>,
    capacity: MemoryShare,
    commands: RateLimiter,
    /// Commands that have arrived since the leader last showed that it was alive. If the leader
    /// turns out to be dead, the next leader executes them.
    standby: Vec<Inbound>,
}

impl<'a> Dispatcher<'a> {
    pub(super) fn new(session: &'a Session<'a>, inbox: UnboundedSender<Inbound>) -> Self {
        Self {
            session,
            inbox,
            capacity: MemoryShare::new(MAX_INBOX_BYTES),
            commands: RateLimiter::new(COMMANDS_PER_SECOND, COMMAND_BURST),
            standby: Vec::new(),
        }
    }

    pub(super) async fn run(mut self, connection: &mut EventLoop) -> ConnectionError {
        loop {
            match connection.poll().await {
                Ok(Event::Incoming(Packet::Publish(message))) => {
                    if let Err(error) = self.handle_message(message) {
                        return error.into();
                    }
                }
                // Only events are published at QoS 1, and a broker acknowledges them in order.
                Ok(Event::Incoming(Packet::PubAck(_))) => {
                    if let Some(id) = self.session.unacked_events.lock().pop_front() {
                        self.session
                            .cluster
                            .next_event
                            .store(id + 1, Ordering::Relaxed);
                    }
                }
                Ok(_) => {}
                Err(error) => return error,
            }
            if !self.standby.is_empty() && self.session.is_leader() {
                for inbound in self.standby.drain(..) {
                    // This cannot fail, because the command task lives as long as the dispatcher.
                    let _ = self.inbox.send(inbound);
                }
            }
        }
    }

    fn handle_message(&mut self, message: Publish) -> io::Result<()> {
        let session = self.session;
        let (replica, own_host) = (session.cluster.replica(), session.cluster.host());
        match (session.topics.kind(&message.topic), replica) {
            (Some(TopicKind::Command(_)), _) => self.handle_command(message),
            (Some(TopicKind::Presence(host)), _) => {
                let online = message.payload == ONLINE;
                if host.as_deref() == own_host {
                    // A retained presence is older than this connection's own "online".
                    if message.retain {
                        return Ok(());
                    }
                    (session.is_marked_offline).store(!online, Ordering::Relaxed);
                }
                if let Some((replica, host)) = replica.zip(host) {
                    replica.handle_presence(&host, online);
                    replica.state_changed.notify_one();
                    session.changed.notify_one();
                }
            }
            (Some(TopicKind::Report(host)), Some(replica)) if !message.retain => {
                replica.handle_report(&host, &message.payload);
                if replica.leader() == Some(host) {
                    self.standby.clear();
                }
            }
            (Some(TopicKind::Frame(host)), Some(replica))
                if !message.retain && host != replica.host =>
            {
                replica.handle_frame(&message.payload);
            }
            (Some(TopicKind::Record(_)), Some(replica)) => {
                if !message.retain
                    && !self.standby.is_empty()
                    && origin_of(&message.payload) == replica.leader()
                {
                    self.standby.clear();
                }
                // A host that missed a record would stay out of step. Reconnecting fetches them
                // all again.
                let inbound = self.reserve(message).ok();
                let _ = (self.inbox)
                    .send(inbound.ok_or_else(|| io::Error::other("records came too fast"))?);
            }
            (Some(TopicKind::TileTopic), _) if message.retain => {
                let mut found_tile_topics = session.found_tile_topics.lock();
                if found_tile_topics.len() < MAX_FOUND_TILE_TOPICS {
                    found_tile_topics.insert(message.topic);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn handle_command(&mut self, message: Publish) {
        let inbound = if self.commands.try_acquire(Instant::now()) {
            self.reserve(message)
        } else {
            Err(message.topic)
        };
        match inbound {
            Ok(inbound) => self.standby.push(inbound),
            Err(topic) if self.session.is_leader() => {
                let reason = format!(
                    "commands are coming too fast: the limits are {COMMANDS_PER_SECOND} a second \
                     and {} MiB waiting, or less while images fill the sign's memory",
                    MAX_INBOX_BYTES >> 20
                );
                self.session.refuse(&topic, &reason);
            }
            Err(_) => {}
        }
    }

    /// Reserves space in the inbox. The error is the topic, if the inbox is full.
    fn reserve(&self, mut message: Publish) -> Result<Inbound, String> {
        let bytes = (message.payload.len() + message.topic.len()).max(MIN_INBOUND_BYTES);
        let mut memory = self.capacity.reservation();
        if memory.grow(bytes).is_err() {
            return Err(message.topic);
        }
        // A slice of the connection's buffer would keep all of that alive.
        message.payload = message.payload.to_vec().into();
        Ok(Inbound {
            message,
            _memory: memory,
        })
    }
}
