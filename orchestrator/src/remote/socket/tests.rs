//! The server on a real socket, with a mock sign and clients of all kinds.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::time::{Instant, sleep};

use super::json_line::{JsonLine, JsonLineError};
use super::limits::{
    MAX_CLIENTS, MAX_LINE_BYTES, MAX_MALFORMED_LINES, MIN_REQUEST_INTERVAL, UNBUDGETED_BYTES,
};
use super::{BindError, Client, ClientError, Listener, Update, Watcher, serve};
use crate::canvas::{Canvas, Pixel, Size};
use crate::command::{Command, Setting};
use crate::memory::MemoryShare;
use crate::remote::mock::MockSign;
use crate::units::Brightness;

struct TestServer {
    sign: Arc<MockSign>,
    path: PathBuf,
    _directory: TempDir,
}

impl TestServer {
    async fn start() -> Self {
        let (directory, path) = fresh_path();
        let sign = Arc::new(MockSign::default());
        tokio::spawn(serve(Listener::bind(&path).await.unwrap(), sign.clone()));
        Self {
            sign,
            path,
            _directory: directory,
        }
    }

    async fn client(&self) -> Client {
        Client::connect(&self.path).await.unwrap()
    }

    /// Sends `bytes`, and gives all that comes back until the server hangs up.
    async fn exchange(&self, bytes: &[u8]) -> String {
        let mut stream = UnixStream::connect(&self.path).await.unwrap();
        // Either may fail if the server hangs up with bytes unread.
        let _ = stream.write_all(bytes).await;
        let _ = stream.shutdown().await;
        let mut bytes = Vec::new();
        let _ = stream.read_to_end(&mut bytes).await;
        String::from_utf8(bytes).unwrap()
    }

    fn samples(&self) -> usize {
        self.sign.samples.load(Ordering::Relaxed)
    }

    async fn until_sampling_stops(&self) {
        eventually(async || {
            let before = self.samples();
            sleep(super::STATUS_PERIOD * 2).await;
            self.samples() == before
        })
        .await;
    }
}

fn fresh_path() -> (TempDir, PathBuf) {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("sign.sock");
    (directory, path)
}

async fn eventually(mut holds: impl AsyncFnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds().await {
        assert!(Instant::now() < deadline, "the condition never came true");
        sleep(Duration::from_millis(20)).await;
    }
}

/// Stops tokio's clock until the result is dropped, so that a slow machine meets no timeout. A
/// paused clock jumps to the next timer unless a blocking task is running.
fn freeze_time() -> std::sync::mpsc::Sender<()> {
    let (guard, dropped) = std::sync::mpsc::channel();
    tokio::time::pause();
    tokio::task::spawn_blocking(move || dropped.recv());
    guard
}

async fn next_picture(watcher: &mut Watcher) -> Canvas {
    loop {
        if let Update::Picture(picture) = watcher.next().await.unwrap() {
            return picture;
        }
    }
}

#[tokio::test]
async fn each_line_gets_the_documented_answer() {
    let server = TestServer::start().await;
    let requests = r#"{"command": {"set": {"setting": {"brightness": 40}}}}
{"frame": {"width": 2, "height": 1, "rgb": "/wAAAAD/"}}
"picture"
{"frame": {"width": 65535, "height": 65535, "rgb": "AAAA"}}
{"command": {"wake": {"tile": "dor"}}}"#;
    let answers = r#""done"
"done"
{"picture":{"width":2,"height":1,"rgb":"/wAAAAD/"}}
{"refused":"3 bytes are not 65535x65535 pixels of 3 bytes each"}
{"refused":"no tile is named \"dor\"; the nearest name is \"door\""}
"#;
    assert_eq!(server.exchange(requests.as_bytes()).await, answers);
    let setting = Setting::Brightness(Brightness::new(40).unwrap());
    assert_eq!(
        *server.sign.commands.lock(),
        [Command::Set {
            setting,
            tile: None
        }]
    );
    assert_eq!(
        server.sign.picture.lock().pixels(),
        [Pixel::rgb(255, 0, 0), Pixel::rgb(0, 0, 255)]
    );
}

#[tokio::test]
async fn watchers_get_a_picture_only_when_it_changes() {
    let server = TestServer::start().await;
    let mut watchers = [
        server.client().await.watch().await,
        server.client().await.watch().await,
    ];
    for watcher in &mut watchers {
        assert_eq!(next_picture(watcher).await, Canvas::default());
        for _ in 0..2 {
            assert!(matches!(watcher.next().await, Ok(Update::Status(_))));
        }
    }
    let frame = Canvas::from_ascii("#+. ..#");
    server.client().await.show_frame(&frame).await.unwrap();
    for watcher in &mut watchers {
        assert_eq!(next_picture(watcher).await, frame);
    }
}

#[tokio::test]
async fn the_sign_is_sampled_only_while_a_client_watches() {
    let server = TestServer::start().await;
    server.client().await.about().await.unwrap();
    server.until_sampling_stops().await;
    assert_eq!(server.samples(), 0);

    let watcher = server.client().await.watch().await;
    eventually(async || server.samples() > 2).await;
    drop(watcher);
    server.until_sampling_stops().await;
}

#[tokio::test]
async fn a_stalled_watcher_costs_nothing_and_holds_up_nobody() {
    let server = TestServer::start().await;
    // One picture is more than a socket's buffer holds.
    *server.sign.picture.lock() = Canvas::new(Size::new(1024, 512));
    let _stalled = server.client().await.watch().await;
    eventually(async || server.samples() >= 2).await;
    server.until_sampling_stops().await;

    let frame = Canvas::from_ascii("#.");
    server.client().await.show_frame(&frame).await.unwrap();
    let mut active = server.client().await.watch().await;
    assert_eq!(next_picture(&mut active).await, frame);
}

#[tokio::test]
async fn garbage_is_refused_and_reaches_nothing() {
    let server = TestServer::start().await;
    let mut bystander = server.client().await;
    let mut random = fastrand::Rng::with_seed(2);
    let request = br#"{"command":{"set":{"setting":{"brightness":40},"tile":"door"}}}"#;
    for round in 0..150 {
        let garbage: Vec<u8> = match round % 3 {
            0 => (0..random.usize(1..4000)).map(|_| random.u8(..)).collect(),
            1 => request[..random.usize(1..request.len())].into(),
            _ => request
                .iter()
                .copied()
                .chain([b'['; 5000])
                .skip(random.usize(..70))
                .collect(),
        };
        let answers = server.exchange(&garbage).await;
        assert!(
            (1..=MAX_MALFORMED_LINES).contains(&answers.lines().count()),
            "{round}: {answers}"
        );
        for answer in answers.lines() {
            assert!(
                answer.starts_with(r#"{"refused":"not a request"#),
                "{round}: {answer}"
            );
        }
    }
    assert_eq!(
        (server.samples(), server.sign.commands.lock().len()),
        (0, 0)
    );
    bystander.status().await.unwrap();
}

#[tokio::test]
async fn requests_are_paced() {
    let server = TestServer::start().await;
    let began = Instant::now();
    let answers = server.exchange(&b"\"about\"\n".repeat(51)).await;
    assert_eq!(answers.lines().count(), 51);
    assert!(began.elapsed() >= MIN_REQUEST_INTERVAL * 50);
}

#[tokio::test]
async fn an_endless_line_is_cut_off() {
    let _frozen = freeze_time();
    let server = TestServer::start().await;
    assert_eq!(
        server.exchange(&vec![b' '; MAX_LINE_BYTES + 1]).await,
        "{\"refused\":\"a message may have at most 24 MiB\"}\n"
    );
}

#[tokio::test]
async fn long_lines_share_a_memory_budget_that_short_ones_do_not_need() {
    let _frozen = freeze_time();
    let budget = MemoryShare::new(2 << 20);
    let read = async |length| {
        let (mut client, server) = UnixStream::pair().unwrap();
        tokio::spawn(async move { client.write_all(&vec![b' '; length]).await });
        JsonLine::read(&mut BufReader::new(server), &budget).await
    };
    let held = [read(1 << 20).await.unwrap(), read(1 << 20).await.unwrap()];
    assert!(matches!(read(1 << 20).await, Err(JsonLineError::Busy)));
    assert!(read(UNBUDGETED_BYTES).await.is_ok());
    drop(held);
    assert!(read(1 << 20).await.is_ok());
}

#[tokio::test(start_paused = true)]
async fn half_a_line_is_not_waited_for_for_ever() {
    let (mut client, server) = UnixStream::pair().unwrap();
    client.write_all(b"\"sta").await.unwrap();
    let line = JsonLine::read(&mut BufReader::new(server), &MemoryShare::new(2 << 20)).await;
    assert!(matches!(line, Err(JsonLineError::TooSlow)));
}

#[tokio::test]
async fn silent_clients_cannot_lock_others_out() {
    let server = TestServer::start().await;
    let mut silent = Vec::new();
    for _ in 0..MAX_CLIENTS {
        silent.push(UnixStream::connect(&server.path).await.unwrap());
    }
    eventually(async || server.client().await.status().await.is_ok()).await;
    assert_eq!(silent[0].read(&mut [0]).await.unwrap(), 0);
}

/// On real time, a stalled machine would make the active clients look idle.
#[tokio::test(start_paused = true)]
async fn a_client_over_the_limit_is_refused_while_all_are_active() {
    let server = TestServer::start().await;
    for _ in 0..MAX_CLIENTS {
        let mut stream = BufReader::new(UnixStream::connect(&server.path).await.unwrap());
        stream.write_all(b"\"watch\"\n").await.unwrap();
        stream.fill_buf().await.unwrap();
        tokio::spawn(async move { tokio::io::copy(&mut stream, &mut tokio::io::sink()).await });
    }
    let answer = server.client().await.status().await;
    assert!(matches!(answer, Err(ClientError::Refused(reason)) if reason.contains("64 clients")));
}

#[tokio::test]
async fn the_file_is_for_owner_and_group_and_goes_with_its_listener() {
    let (_directory, path) = fresh_path();
    let listener = Listener::bind(&path).await.unwrap();
    assert_eq!(
        fs::metadata(&path).unwrap().permissions().mode() & 0o777,
        0o660
    );
    drop(listener);
    assert!(!path.exists());
}

#[tokio::test]
async fn a_second_listener_is_refused_and_the_first_carries_on() {
    let server = TestServer::start().await;
    assert!(matches!(
        Listener::bind(&server.path).await,
        Err(BindError::InUse)
    ));
    server.client().await.status().await.unwrap();
}

#[tokio::test]
async fn a_stale_socket_is_replaced() {
    let (_directory, path) = fresh_path();
    drop(std::os::unix::net::UnixListener::bind(&path).unwrap());
    let _listener = Listener::bind(&path).await.unwrap();
    UnixStream::connect(&path).await.unwrap();
}

#[tokio::test]
async fn a_file_that_is_no_socket_is_never_deleted() {
    let (_directory, path) = fresh_path();
    let listener = Listener::bind(&path).await.unwrap();
    fs::remove_file(&path).unwrap();
    fs::write(&path, "precious").unwrap();
    drop(listener);
    assert!(matches!(
        Listener::bind(&path).await,
        Err(BindError::NotASocket)
    ));
    assert_eq!(fs::read_to_string(&path).unwrap(), "precious");
}

#[tokio::test]
async fn a_removed_socket_comes_back() {
    let server = TestServer::start().await;
    fs::remove_file(&server.path).unwrap();
    eventually(async || server.path.exists()).await;
    server.client().await.status().await.unwrap();
}
