//! Serves one client.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep_until};

use super::json_line::{JsonLine, JsonLineError};
use super::limits::{
    MAX_MALFORMED_LINES, MIN_REQUEST_INTERVAL, PICTURE_PERIOD, SHARE_BYTES, STATUS_PERIOD,
};
use super::protocol::{Reply, Request, to_line};
use super::sampler::Sampler;
use crate::canvas::Canvas;
use crate::memory::MemoryShare;
use crate::remote::SignControl;
use crate::status::FullStatus;

type CurrentSign = Box<dyn Fn() -> Arc<dyn SignControl> + Send + Sync>;

/// What all connections have in common.
pub(super) struct ServerContext {
    sign: CurrentSign,
    budget: MemoryShare,
    statuses: Sampler<FullStatus>,
    pictures: Sampler<Canvas>,
}

/// The result of handling one line.
enum RequestOutcome {
    Answer(Vec<u8>),
    Malformed(Vec<u8>),
    Watch,
}

impl ServerContext {
    pub(super) fn new(sign: CurrentSign) -> Self {
        Self {
            sign,
            budget: MemoryShare::new(SHARE_BYTES),
            statuses: Sampler::new(STATUS_PERIOD),
            pictures: Sampler::new(PICTURE_PERIOD),
        }
    }

    /// May take long, so it is kept off the runtime's thread.
    fn handle_line(&self, line: JsonLine) -> RequestOutcome {
        let request = match line.parse() {
            Ok(Ok(request)) => request,
            Err(busy) => return RequestOutcome::Answer(to_line(&Reply::refused(&busy))),
            Ok(Err(error)) => {
                let reason = format!("not a request: {error}");
                return RequestOutcome::Malformed(to_line(&Reply::refused(&reason)));
            }
        };
        let sign = (self.sign)();
        let reply = match request {
            Request::Watch => return RequestOutcome::Watch,
            Request::About => Reply::About(sign.about()),
            Request::Status => Reply::Status(sign.full_status()),
            Request::Values => {
                Reply::Values(sign.engine().map(|it| it.values()).unwrap_or_default())
            }
            Request::Picture => Reply::Picture((&sign.picture()).into()),
            Request::Command(command) => acknowledge(sign.command(*command)),
            Request::Simulate(request) => acknowledge(sign.simulate(request)),
            Request::Frame(pixels) => match pixels.try_into() {
                Ok(frame) => acknowledge(sign.show_frame(frame)),
                Err(reason) => Reply::Refused(reason),
            },
        };
        RequestOutcome::Answer(to_line(&reply))
    }
}

fn acknowledge(result: Result<(), impl ToString>) -> Reply {
    result.map_or_else(|reason| Reply::refused(&reason), |()| Reply::Done)
}

/// When a reply was last written to a client.
#[derive(Clone)]
pub(super) struct LastActivity(Arc<Mutex<Instant>>);

impl LastActivity {
    pub(super) fn new() -> Self {
        Self(Arc::new(Mutex::new(Instant::now())))
    }

    pub(super) fn idle_time(&self) -> Duration {
        self.0.lock().elapsed()
    }

    fn touch(&self) {
        *self.0.lock() = Instant::now();
    }
}

pub(super) struct Connection {
    stream: BufReader<UnixStream>,
    context: Arc<ServerContext>,
    activity: LastActivity,
}

impl Connection {
    pub(super) fn new(
        stream: UnixStream,
        context: Arc<ServerContext>,
        activity: LastActivity,
    ) -> Self {
        Self {
            stream: BufReader::new(stream),
            context,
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
        while malformed < MAX_MALFORMED_LINES {
            let line = match JsonLine::read(&mut self.stream, &self.context.budget).await {
                Ok(line) => line,
                Err(JsonLineError::Closed) => break,
                Err(error) => return self.send(&to_line(&Reply::refused(&error))).await,
            };
            let next_request = Instant::now() + MIN_REQUEST_INTERVAL;
            let context = Arc::clone(&self.context);
            match spawn_blocking(move || context.handle_line(line)).await? {
                RequestOutcome::Watch => return self.send_updates().await,
                RequestOutcome::Answer(reply) => {
                    malformed = 0;
                    self.send(&reply).await?;
                }
                RequestOutcome::Malformed(reply) => {
                    malformed += 1;
                    self.send(&reply).await?;
                }
            }
            sleep_until(next_request).await;
        }
        Ok(())
    }

    /// Goes on until a write fails. Every status is sent, to show that the sign is alive.
    async fn send_updates(&mut self) -> io::Result<()> {
        let context = Arc::clone(&self.context);
        let (mut status_due, mut picture_sent) = (Instant::now(), Arc::default());
        loop {
            if Instant::now() >= status_due {
                let reply = |status: &FullStatus| Reply::Status(status.clone());
                let (status, due) = context
                    .statuses
                    .sample(|| (context.sign)().full_status(), reply);
                self.send(&status).await?;
                status_due = due;
            }
            let reply = |picture: &Canvas| Reply::Picture(picture.into());
            let (picture, due) = context
                .pictures
                .sample(|| (context.sign)().picture(), reply);
            if !Arc::ptr_eq(&picture, &picture_sent) {
                self.send(&picture).await?;
                picture_sent = picture;
            }
            sleep_until(due.min(status_due)).await;
        }
    }

    async fn send(&mut self, line: &[u8]) -> io::Result<()> {
        self.stream.write_all(line).await?;
        self.activity.touch();
        Ok(())
    }
}
