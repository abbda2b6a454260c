//! The Prometheus endpoint, with just enough HTTP for one page. `docs/metrics.md` lists the
//! metrics.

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
use super::thread::ServiceThread;

const MAX_CLIENTS: usize = 16;
/// The least time between two new clients.
const MIN_ACCEPT_INTERVAL: Duration = Duration::from_millis(10);
const MAX_REQUEST_BYTES: usize = 8 << 10;
const MAX_HEADERS: usize = 64;
/// The time that a client has to send its request and read the response.
const CLIENT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a rendered page is reused for all clients.
const PAGE_TTL: Duration = Duration::from_millis(250);

pub(super) fn start(address: SocketAddr, sign: Arc<dyn SignControl>) -> io::Result<ServiceThread> {
    let listener = std::net::TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    ServiceThread::start("metrics", || {
        Ok(serve(TcpListener::from_std(listener)?, sign))
    })
}

async fn serve(listener: TcpListener, sign: Arc<dyn SignControl>) -> Infallible {
    let latest = Mutex::default();
    let cache = Arc::new(PageCache { sign, latest });
    let mut clients = VecDeque::<AbortHandle>::new();
    loop {
        if let Ok((stream, _)) = listener.accept().await {
            clients.retain(|client| !client.is_finished());
            // Drop the oldest client, so that stalled clients cannot lock the scraper out.
            if clients.len() == MAX_CLIENTS
                && let Some(oldest) = clients.pop_front()
            {
                oldest.abort();
            }
            let client = timeout(CLIENT_TIMEOUT, answer(stream, Arc::clone(&cache)));
            clients.push_back(tokio::spawn(client).abort_handle());
        }
        sleep(MIN_ACCEPT_INTERVAL).await;
    }
}

struct PageCache {
    sign: Arc<dyn SignControl>,
    latest: Mutex<Option<(Instant, Arc<str>)>>,
}

impl PageCache {
    fn page(&self) -> Arc<str> {
        let mut latest = self.latest.lock();
        latest.take_if(|(made, _)| made.elapsed() >= PAGE_TTL);
        let (_, page) = latest.get_or_insert_with(|| {
            let page = page::write(&self.sign.about(), &self.sign.full_status());
            (Instant::now(), page.into())
        });
        Arc::clone(page)
    }
}

#[derive(Debug, PartialEq, Eq)]
enum HttpResponse {
    Page {
        with_body: bool,
    },
    /// With the status line's code and words.
    Refused(&'static str),
}

/// Returns `None` while the request is incomplete.
fn route(received: &[u8]) -> Option<HttpResponse> {
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut request = httparse::Request::new(&mut headers);
    match request.parse(received) {
        Ok(httparse::Status::Complete(_)) => {}
        Ok(httparse::Status::Partial) if received.len() < MAX_REQUEST_BYTES => return None,
        Ok(httparse::Status::Partial) | Err(httparse::Error::TooManyHeaders) => {
            return Some(HttpResponse::Refused("431 Request Header Fields Too Large"));
        }
        Err(_) => return Some(HttpResponse::Refused("400 Bad Request")),
    }
    let path = request.path?.split('?').next()?;
    Some(match (request.method?, path) {
        ("GET", "/metrics") => HttpResponse::Page { with_body: true },
        ("HEAD", "/metrics") => HttpResponse::Page { with_body: false },
        (_, "/metrics") => HttpResponse::Refused("405 Method Not Allowed"),
        _ => HttpResponse::Refused("404 Not Found"),
    })
}

async fn answer(mut stream: TcpStream, cache: Arc<PageCache>) -> io::Result<()> {
    let (mut request, mut length) = (vec![0; MAX_REQUEST_BYTES], 0);
    let response = loop {
        match stream.read(&mut request[length..]).await? {
            0 => return Ok(()),
            more => length += more,
        }
        if let Some(response) = route(&request[..length]) {
            break response;
        }
    };
    let (status, body) = match response {
        HttpResponse::Page { .. } => ("200 OK", cache.page()),
        HttpResponse::Refused(status) => (status, format!("{status}: GET /metrics\n").into()),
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
    if response != (HttpResponse::Page { with_body: false }) {
        stream.write_all(body.as_bytes()).await?;
    }
    stream.shutdown().await?;
    // Closing with bytes unread would reset the connection, and the client might lose the answer.
    let mut rest = stream.take(1 << 20);
    tokio::io::copy(&mut rest, &mut tokio::io::sink()).await?;
    Ok(())
}
