//! A web server on loopback, for feeds to fetch from.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

pub(crate) struct HttpServer {
    /// With no slash at the end.
    pub url: String,
    requests: Arc<Mutex<Vec<(Instant, String)>>>,
}

impl HttpServer {
    /// `answer` is given each request whole, as text, and writes the response.
    pub(crate) fn start(
        answer: impl Fn(&str, &mut TcpStream) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (requests, answer) = (Arc::<Mutex<Vec<_>>>::default(), Arc::new(answer));
        let log = Arc::clone(&requests);
        thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let (log, answer) = (Arc::clone(&log), Arc::clone(&answer));
                thread::spawn(move || {
                    let request = read_request(&stream)?;
                    log.lock().unwrap().push((Instant::now(), request.clone()));
                    answer(&request, &mut stream)
                });
            }
        });
        Self { url, requests }
    }

    /// Answers each request with what the returned cell then holds.
    pub(crate) fn serving(first: Vec<u8>) -> (Self, Arc<Mutex<Vec<u8>>>) {
        let cell = Arc::new(Mutex::new(first));
        let current = Arc::clone(&cell);
        let server = Self::start(move |_, stream| stream.write_all(&current.lock().unwrap()));
        (server, cell)
    }

    pub(crate) fn requests(&self) -> Vec<String> {
        let requests = self.requests.lock().unwrap();
        requests.iter().map(|(_, text)| text.clone()).collect()
    }

    pub(crate) fn request_times(&self) -> Vec<Instant> {
        let requests = self.requests.lock().unwrap();
        requests.iter().map(|&(time, _)| time).collect()
    }
}

fn read_request(stream: &TcpStream) -> io::Result<String> {
    let (mut reader, mut request) = (BufReader::new(stream), String::new());
    while reader.read_line(&mut request)? > 2 {}
    let length = (request.lines()).find_map(|it| it.strip_prefix("content-length: ")?.parse().ok());
    reader
        .take(length.unwrap_or(0))
        .read_to_string(&mut request)?;
    Ok(request)
}

/// `head` is the status, and any headers on further lines.
pub(crate) fn response(head: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let (head, body) = (head.replace('\n', "\r\n"), body.as_ref());
    let head = format!("HTTP/1.1 {head}\r\nContent-Length: {}\r\n\r\n", body.len());
    [head.as_bytes(), body].concat()
}
