//! Serves one client.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep_until};

use super::limits::{MALFORMED, PACE, PICTURE_PERIOD, STATUS_PERIOD};
use super::lines::{Allowance, Line, LineError};
use super::message::{Reply, Request, to_line};
use super::sampler::Sampler;
use crate::canvas::Canvas;
use crate::command::Command;
use crate::content::Cue;
use crate::remote::SignControl;
use crate::status::Status;

/// What all connections have in common.
pub(super) struct Shared {
    service: Arc<dyn SignControl>,
    allowance: Allowance,
    statuses: Sampler<Status>,
    pictures: Sampler<Canvas>,
    /// A small file can be a large picture, so only one is decoded at a time.
    decoder: Mutex<()>,
}

/// What a line comes to.
enum Outcome {
    Answer(Vec<u8>),
    Malformed(Vec<u8>),
    Watch,
}

impl Shared {
    pub(super) fn new(service: Arc<dyn SignControl>) -> Self {
        Self {
            service,
            allowance: Allowance::default(),
            statuses: Sampler::new(STATUS_PERIOD),
            pictures: Sampler::new(PICTURE_PERIOD),
            decoder: Mutex::new(()),
        }
    }

    /// May take long, so it is kept off the runtime's thread.
    fn handle_line(&self, line: &Line) -> Outcome {
        let request = match serde_json::from_slice(&line.bytes) {
            Ok(request) => request,
            Err(error) => {
                let reason = format!("not a request: {error}");
                return Outcome::Malformed(to_line(&Reply::refused(&reason)));
            }
        };
        let reply = match request {
            Request::Watch => return Outcome::Watch,
            Request::About => Reply::About(self.service.about()),
            Request::Status => Reply::Status(self.service.status()),
            Request::Picture => Reply::Picture((&self.service.picture()).into()),
            Request::Command(command) => {
                let _turn = has_picture(&command).then(|| self.decoder.lock());
                acknowledge(self.service.command(*command))
            }
            Request::Simulate(request) => acknowledge(self.service.simulate(request)),
            Request::Frame(pixels) => match pixels.try_into() {
                Ok(frame) => acknowledge(self.service.show_frame(frame)),
                Err(reason) => Reply::Refused(reason),
            },
        };
        Outcome::Answer(to_line(&reply))
    }
}

fn has_picture(command: &Command) -> bool {
    matches!(command, Command::Show(Cue::Message { scene, .. }) if scene.image.is_some())
}

fn acknowledge(result: Result<(), impl ToString>) -> Reply {
    result.map_or_else(|reason| Reply::refused(&reason), |()| Reply::Done)
}

/// When a client last took a message.
#[derive(Clone)]
pub(super) struct Activity(Arc<Mutex<Instant>>);

impl Activity {
    pub(super) fn new() -> Self {
        Self(Arc::new(Mutex::new(Instant::now())))
    }

    pub(super) fn silence(&self) -> Duration {
        self.0.lock().elapsed()
    }

    fn note(&self) {
        *self.0.lock() = Instant::now();
    }
}

pub(super) struct Connection {
    stream: BufReader<UnixStream>,
    shared: Arc<Shared>,
    activity: Activity,
}

impl Connection {
    pub(super) fn new(stream: UnixStream, shared: Arc<Shared>, activity: Activity) -> Self {
        Self {
            stream: BufReader::new(stream),
            shared,
            activity,
        }
    }

    pub(super) async fn run(mut self) {
        if let Err(error) = self.answer_requests().await {
            tracing::debug!("a client of the control socket left: {error}");
        }
    }

    async fn answer_requests(&mut self) -> io::Result<()> {
        let mut malformed = 0;
        while malformed < MALFORMED {
            let line = match Line::read(&mut self.stream, &self.shared.allowance).await {
                Ok(line) => line,
                Err(LineError::Closed) => break,
                Err(error) => return self.send(&to_line(&Reply::refused(&error))).await,
            };
            let next_turn = Instant::now() + PACE;
            let shared = Arc::clone(&self.shared);
            match spawn_blocking(move || shared.handle_line(&line)).await? {
                Outcome::Watch => return self.send_updates().await,
                Outcome::Answer(reply) => {
                    malformed = 0;
                    self.send(&reply).await?;
                }
                Outcome::Malformed(reply) => {
                    malformed += 1;
                    self.send(&reply).await?;
                }
            }
            sleep_until(next_turn).await;
        }
        Ok(())
    }

    /// Goes on until a write fails. Every status is sent, to show that the sign is alive.
    async fn send_updates(&mut self) -> io::Result<()> {
        let shared = Arc::clone(&self.shared);
        let (mut status_due, mut picture_sent) = (Instant::now(), Arc::default());
        loop {
            if Instant::now() >= status_due {
                let reply = |status: &Status| Reply::Status(status.clone());
                let (status, due) = shared.statuses.sample(|| shared.service.status(), reply);
                self.send(&status).await?;
                status_due = due;
            }
            let reply = |picture: &Canvas| Reply::Picture(picture.into());
            let (picture, due) = shared.pictures.sample(|| shared.service.picture(), reply);
            if !Arc::ptr_eq(&picture, &picture_sent) {
                self.send(&picture).await?;
                picture_sent = picture;
            }
            sleep_until(due.min(status_due)).await;
        }
    }

    async fn send(&mut self, line: &[u8]) -> io::Result<()> {
        self.stream.write_all(line).await?;
        self.activity.note();
        Ok(())
    }
}
