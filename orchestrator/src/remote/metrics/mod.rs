//! The Prometheus endpoint: as much of HTTP as one page takes. `docs/metrics.md` lists the figures.

mod page;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::AbortHandle;
use tokio::time::{sleep, timeout};

use super::SignControl;
use super::background::Background;

const CLIENTS: usize = 16;
/// The least time between two new clients.
const PACE: Duration = Duration::from_millis(10);
const REQUEST_BYTES: usize = 8 << 10;
const HEADERS: usize = 64;
/// From connecting to having taken the answer.
const CLIENT_TIME: Duration = Duration::from_secs(10);
/// How long one page does for all who ask.
const PAGE_AGE: Duration = Duration::from_millis(250);

pub(super) fn start(address: SocketAddr, sign: Arc<dyn SignControl>) -> io::Result<Background> {
    let listener = std::net::TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    Background::start("metrics", || {
        Ok(serve(TcpListener::from_std(listener)?, sign))
    })
}

async fn serve(listener: TcpListener, sign: Arc<dyn SignControl>) -> Infallible {
    let latest = Mutex::default();
    let press = Arc::new(Press { sign, latest });
    let mut clients = VecDeque::<AbortHandle>::new();
    loop {
        if let Ok((stream, _)) = listener.accept().await {
            clients.retain(|client| !client.is_finished());
            // The oldest goes, so that stalled clients cannot lock the scraper out.
            if clients.len() == CLIENTS
                && let Some(oldest) = clients.pop_front()
            {
                oldest.abort();
            }
            let client = timeout(CLIENT_TIME, answer(stream, Arc::clone(&press)));
            clients.push_back(tokio::spawn(client).abort_handle());
        }
        sleep(PACE).await;
    }
}

struct Press {
    sign: Arc<dyn SignControl>,
    latest: Mutex<Option<(Instant, Arc<str>)>>,
}

impl Press {
    fn page(&self) -> Arc<str> {
        let mut latest = self.latest.lock();
        latest.take_if(|(made, _)| made.elapsed() >= PAGE_AGE);
        let (_, page) = latest.get_or_insert_with(|| {
            let page = page::write(&self.sign.about(), &self.sign.status());
            (Instant::now(), page.into())
        });
        Arc::clone(page)
    }
}

#[derive(Debug, PartialEq, Eq)]
enum Verdict {
    Page {
        with_body: bool,
    },
    /// With the status line's code and words.
    Refused(&'static str),
}

/// None while more of the request is to come.
fn judge(received: &[u8]) -> Option<Verdict> {
    let mut headers = [httparse::EMPTY_HEADER; HEADERS];
    let mut request = httparse::Request::new(&mut headers);
    match request.parse(received) {
        Ok(httparse::Status::Complete(_)) => {}
        Ok(httparse::Status::Partial) if received.len() < REQUEST_BYTES => return None,
        Ok(httparse::Status::Partial) | Err(httparse::Error::TooManyHeaders) => {
            return Some(Verdict::Refused("431 Request Header Fields Too Large"));
        }
        Err(_) => return Some(Verdict::Refused("400 Bad Request")),
    }
    let path = request.path?.split('?').next()?;
    Some(match (request.method?, path) {
        ("GET", "/metrics") => Verdict::Page { with_body: true },
        ("HEAD", "/metrics") => Verdict::Page { with_body: false },
        (_, "/metrics") => Verdict::Refused("405 Method Not Allowed"),
        _ => Verdict::Refused("404 Not Found"),
    })
}

async fn answer(mut stream: TcpStream, press: Arc<Press>) -> io::Result<()> {
    let (mut request, mut length) = (vec![0; REQUEST_BYTES], 0);
    let verdict = loop {
        match stream.read(&mut request[length..]).await? {
            0 => return Ok(()),
            more => length += more,
        }
        if let Some(verdict) = judge(&request[..length]) {
            break verdict;
        }
    };
    let (status, body) = match verdict {
        Verdict::Page { .. } => ("200 OK", press.page()),
        Verdict::Refused(status) => (status, format!("{status}: GET /metrics\n").into()),
    };
    let head = format!(
        "HTTP/1.1 {status}\r\n\
         Content-Type: text/plain; version=0.0.4; charset=utf-8\r\n\
         Content-Length: {}\r\n\
         Allow: GET, HEAD\r\n\
         Connection: close\r\n\r\n",
        body.len()
    );
    stream.write_all(head.as_bytes()).await?;
    if verdict != (Verdict::Page { with_body: false }) {
        stream.write_all(body.as_bytes()).await?;
    }
    stream.shutdown().await?;
    // Closing with bytes unread would reset the connection, and the client might lose the answer.
    let mut rest = stream.take(1 << 20);
    tokio::io::copy(&mut rest, &mut tokio::io::sink()).await?;
    Ok(())
}
