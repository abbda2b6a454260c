//! The client side of the control socket.

use std::io;
use std::path::Path;
use std::time::Duration;

use tokio::io::{AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::time::timeout;

use super::json_line::JsonLine;
use super::limits::SHARE_BYTES;
use super::protocol::{Reply, Request, to_line};
use crate::canvas::Canvas;
use crate::command::Command;
use crate::memory::MemoryShare;
use crate::remote::{About, FaultRequest};
use crate::status::{FullStatus, Status, ValueStatus};

/// How long an answer may take.
const REPLY_TIMEOUT: Duration = Duration::from_secs(10);
/// The same for a command: a small Pi is slow to decode a large picture.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

/// Why a request failed.
#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    /// The sign said no, and why. The reason may quote users' text.
    #[error("{0}")]
    Refused(String),
    /// The connection ended.
    #[error("the sign hung up")]
    HungUp,
    /// Nothing came back in time.
    #[error("the sign does not answer")]
    Silent,
    /// What came back is not this protocol.
    #[error("the answer is not one that this version of tilesign understands")]
    Garbled,
}

/// A connection to a running sign.
#[derive(Debug)]
pub struct Client {
    stream: BufReader<UnixStream>,
    budget: MemoryShare,
}

impl Client {
    /// Connects to the socket at `path`.
    pub async fn connect(path: &Path) -> io::Result<Self> {
        Ok(Self {
            stream: BufReader::new(UnixStream::connect(path).await?),
            budget: MemoryShare::new(SHARE_BYTES),
        })
    }

    /// Which sign it is.
    pub async fn about(&mut self) -> Result<About, ClientError> {
        match self.ask(Request::About, REPLY_TIMEOUT).await? {
            Reply::About(about) => Ok(about),
            _ => Err(ClientError::Garbled),
        }
    }

    /// The sign's health.
    pub async fn status(&mut self) -> Result<Status, ClientError> {
        Ok(self.full_status().await?.base)
    }

    /// The values that are set, by name.
    pub async fn values(&mut self) -> Result<Vec<ValueStatus>, ClientError> {
        match self.ask(Request::Values, REPLY_TIMEOUT).await? {
            Reply::Values(values) => Ok(values),
            _ => Err(ClientError::Garbled),
        }
    }

    /// The sign's health and its problems.
    pub async fn full_status(&mut self) -> Result<FullStatus, ClientError> {
        match self.ask(Request::Status, REPLY_TIMEOUT).await? {
            Reply::Status(status) => Ok(status),
            _ => Err(ClientError::Garbled),
        }
    }

    /// Returns once the sign has taken the command.
    pub async fn command(&mut self, command: Command) -> Result<(), ClientError> {
        self.ask_until_done(Request::Command(Box::new(command)))
            .await
    }

    /// Shows live pixels.
    pub async fn show_frame(&mut self, frame: &Canvas) -> Result<(), ClientError> {
        self.ask_until_done(Request::Frame(frame.into())).await
    }

    /// Injects or clears faults on a simulated sign.
    pub async fn simulate(&mut self, request: FaultRequest) -> Result<(), ClientError> {
        self.ask_until_done(Request::Simulate(request)).await
    }

    /// Switches the connection to receiving updates.
    pub async fn watch(mut self) -> Watcher {
        self.send(Request::Watch).await;
        Watcher(self)
    }

    async fn ask_until_done(&mut self, request: Request) -> Result<(), ClientError> {
        match self.ask(request, COMMAND_TIMEOUT).await? {
            Reply::Done => Ok(()),
            _ => Err(ClientError::Garbled),
        }
    }

    async fn ask(&mut self, request: Request, limit: Duration) -> Result<Reply, ClientError> {
        let exchange = async {
            self.send(request).await;
            self.receive().await
        };
        let reply = timeout(limit, exchange).await;
        reply.unwrap_or(Err(ClientError::Silent))
    }

    /// A sign sends its reason before it hangs up, so a write error is ignored and the next read
    /// reports it.
    async fn send(&mut self, request: Request) {
        let _ = self.stream.write_all(&to_line(&request)).await;
    }

    async fn receive(&mut self) -> Result<Reply, ClientError> {
        let line = JsonLine::read(&mut self.stream, &self.budget).await;
        match serde_json::from_slice(&line.map_err(|_| ClientError::HungUp)?.bytes) {
            Ok(Reply::Refused(reason)) => Err(ClientError::Refused(reason)),
            Ok(reply) => Ok(reply),
            Err(error) if error.is_eof() => Err(ClientError::HungUp),
            Err(_) => Err(ClientError::Garbled),
        }
    }
}

/// A connection over which a sign keeps sending its status and its picture.
#[derive(Debug)]
pub struct Watcher(Client);

/// An update from a watched sign.
#[derive(Debug)]
pub enum Update {
    /// Its health, every [`STATUS_PERIOD`](super::STATUS_PERIOD).
    Status(Status),
    /// Its LEDs, when they have changed.
    Picture(Canvas),
}

/// An [`Update`] that carries the whole status.
#[derive(Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "updates are taken one at a time")]
pub enum FullUpdate {
    /// Its health and its problems, every [`STATUS_PERIOD`](super::STATUS_PERIOD).
    Status(FullStatus),
    /// Its LEDs, when they have changed.
    Picture(Canvas),
}

impl Watcher {
    /// Waits for the next update. After an error there are no more.
    pub async fn next(&mut self) -> Result<Update, ClientError> {
        Ok(match self.next_full().await? {
            FullUpdate::Status(status) => Update::Status(status.base),
            FullUpdate::Picture(picture) => Update::Picture(picture),
        })
    }

    /// The same, with the whole status.
    pub async fn next_full(&mut self) -> Result<FullUpdate, ClientError> {
        let reply = timeout(REPLY_TIMEOUT, self.0.receive()).await;
        match reply.unwrap_or(Err(ClientError::Silent))? {
            Reply::Status(status) => Ok(FullUpdate::Status(status)),
            Reply::Picture(pixels) => pixels
                .try_into()
                .map(FullUpdate::Picture)
                .map_err(|_| ClientError::Garbled),
            _ => Err(ClientError::Garbled),
        }
    }
}
