//! Drives the connection, and sorts what comes in.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use rumqttc::{ConnectionError, Event, EventLoop, Packet, Publish};
use tokio::sync::mpsc::UnboundedSender;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::limits::{COMMAND_BURST, COMMANDS_PER_SECOND, INBOX_BYTES, LEAST_BYTES, LEFTOVERS};
use super::session::Session;
use super::topics::{ONLINE, Subject};
use crate::remote::ration::Ration;

/// A message for the clerk, with its share of the inbox's room.
pub(super) struct Letter {
    pub message: Publish,
    _room: OwnedSemaphorePermit,
}

pub(super) struct Listener<'a> {
    session: &'a Session<'a>,
    post: UnboundedSender<Letter>,
    room: Arc<Semaphore>,
    commands: Ration,
    /// Commands that were the speaker's to take, since it last showed that it was alive.
    /// If it proves to have been dead, they fall to the next.
    standby: Vec<Letter>,
}

impl<'a> Listener<'a> {
    pub(super) fn new(session: &'a Session<'a>, post: UnboundedSender<Letter>) -> Self {
        Self {
            session,
            post,
            room: Arc::new(Semaphore::new(INBOX_BYTES)),
            commands: Ration::new(COMMANDS_PER_SECOND, COMMAND_BURST),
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
                // Only events ask for one, and a broker acknowledges in order.
                Ok(Event::Incoming(Packet::PubAck(_))) => {
                    if let Some(id) = self.session.events_under_way.lock().pop_front() {
                        self.session.hub.next_event.store(id + 1, Ordering::Relaxed);
                    }
                }
                Ok(_) => {}
                Err(error) => return error,
            }
            if !self.standby.is_empty() && self.session.is_speaker() {
                for letter in self.standby.drain(..) {
                    // The clerk lasts as long as the listener.
                    let _ = self.post.send(letter);
                }
            }
        }
    }

    fn handle_message(&mut self, message: Publish) -> io::Result<()> {
        let session = self.session;
        let (team, own_host) = (session.hub.team(), session.hub.host());
        match (session.topics.subject(&message.topic), team) {
            (Some(Subject::Input(_)), _) => self.handle_command(message),
            (Some(Subject::Presence(host)), _) => {
                let online = message.payload == ONLINE;
                if host.as_deref() == own_host {
                    // What was retained is from before this connection's greeting.
                    if message.retain {
                        return Ok(());
                    }
                    (session.is_thought_offline).store(!online, Ordering::Relaxed);
                }
                if let Some((team, host)) = team.zip(host) {
                    team.handle_presence(&host, online);
                    session.changed.notify_one();
                }
            }
            (Some(Subject::Report(host)), Some(team)) if !message.retain => {
                team.handle_report(&host, &message.payload);
                if team.speaker() == Some(host) {
                    self.standby.clear();
                }
            }
            (Some(Subject::Frame(host)), Some(team)) if !message.retain && host != team.host => {
                team.handle_frame(&message.payload);
            }
            (Some(Subject::Order), Some(team)) if !message.payload.is_empty() => {
                let giver = message
                    .topic
                    .rsplit('/')
                    .next()
                    .and_then(|id| id.split_once('-'));
                let giver = giver.map(|(_, host)| super::topics::unescape(host));
                if !message.retain && giver == team.speaker() {
                    self.standby.clear();
                }
                // A host that missed an order would stay out of step; a new connection has them all.
                let letter = self.admit(message).ok();
                let _ = (self.post)
                    .send(letter.ok_or_else(|| io::Error::other("orders came too fast"))?);
            }
            (Some(Subject::Leftover), _) if message.retain => {
                let mut leftovers = session.leftovers.lock();
                if leftovers.len() < LEFTOVERS {
                    leftovers.insert(message.topic);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn handle_command(&mut self, message: Publish) {
        let letter = if self.commands.take(Instant::now()) {
            self.admit(message)
        } else {
            Err(message.topic)
        };
        match letter {
            Ok(letter) => self.standby.push(letter),
            Err(topic) if self.session.is_speaker() => {
                let reason = format!(
                    "commands are coming too fast: the limits are {COMMANDS_PER_SECOND} a second \
                     and {} MiB waiting",
                    INBOX_BYTES >> 20
                );
                self.session.refuse(&topic, &reason);
            }
            Err(_) => {}
        }
    }

    /// Gives back the topic if there is no room.
    fn admit(&self, mut message: Publish) -> Result<Letter, String> {
        let bytes = (message.payload.len() + message.topic.len()).max(LEAST_BYTES);
        let bytes = u32::try_from(bytes).unwrap_or(u32::MAX);
        let Ok(room) = Arc::clone(&self.room).try_acquire_many_owned(bytes) else {
            return Err(message.topic);
        };
        // A slice of the connection's buffer would keep all of that alive.
        message.payload = message.payload.to_vec().into();
        Ok(Letter {
            message,
            _room: room,
        })
    }
}
