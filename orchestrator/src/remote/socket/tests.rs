//! The server, a real socket and clients of all kinds, around a sign that only takes notes.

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

use super::limits::{CLIENTS, FREE_BYTES, MALFORMED, MESSAGE_BYTES, PACE};
use super::lines::{Allowance, Line, LineError};
use super::{BindError, Client, ClientError, Listener, Update, Watcher, serve};
use crate::canvas::{Canvas, Pixel, Size};
use crate::command::{Command, Setting};
use crate::remote::notebook::Notebook;
use crate::units::Brightness;

struct Served {
    sign: Arc<Notebook>,
    path: PathBuf,
    _directory: TempDir,
}

impl Served {
    async fn start() -> Self {
        let (directory, path) = fresh_path();
        let sign = Arc::new(Notebook::default());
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

    fn looks(&self) -> usize {
        self.sign.looks.load(Ordering::Relaxed)
    }

    async fn until_nobody_looks(&self) {
        eventually(async || {
            let before = self.looks();
            sleep(super::STATUS_PERIOD * 2).await;
            self.looks() == before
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

async fn next_picture(watcher: &mut Watcher) -> Canvas {
    loop {
        if let Update::Picture(picture) = watcher.next().await.unwrap() {
            return picture;
        }
    }
}

#[tokio::test]
async fn each_line_gets_the_documented_answer() {
    let served = Served::start().await;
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
    assert_eq!(served.exchange(requests.as_bytes()).await, answers);
    let setting = Setting::Brightness(Brightness::new(40).unwrap());
    assert_eq!(
        *served.sign.commands.lock(),
        [Command::Set {
            setting,
            tile: None
        }]
    );
    assert_eq!(
        served.sign.picture.lock().pixels(),
        [Pixel::rgb(255, 0, 0), Pixel::rgb(0, 0, 255)]
    );
}

#[tokio::test]
async fn watchers_get_a_picture_only_when_it_changes() {
    let served = Served::start().await;
    let mut watchers = [
        served.client().await.watch().await,
        served.client().await.watch().await,
    ];
    for watcher in &mut watchers {
        assert_eq!(next_picture(watcher).await, Canvas::default());
        for _ in 0..2 {
            assert!(matches!(watcher.next().await, Ok(Update::Status(_))));
        }
    }
    let frame = Canvas::from_ascii("#+. ..#");
    served.client().await.show_frame(&frame).await.unwrap();
    for watcher in &mut watchers {
        assert_eq!(next_picture(watcher).await, frame);
    }
}

#[tokio::test]
async fn the_sign_is_looked_at_only_while_somebody_watches() {
    let served = Served::start().await;
    served.client().await.about().await.unwrap();
    served.until_nobody_looks().await;
    assert_eq!(served.looks(), 0);

    let watcher = served.client().await.watch().await;
    eventually(async || served.looks() > 2).await;
    drop(watcher);
    served.until_nobody_looks().await;
}

#[tokio::test]
async fn a_stalled_watcher_costs_nothing_and_holds_up_nobody() {
    let served = Served::start().await;
    // One picture is more than a socket's buffer holds.
    *served.sign.picture.lock() = Canvas::new(Size::new(1024, 512));
    let _stalled = served.client().await.watch().await;
    eventually(async || served.looks() >= 2).await;
    served.until_nobody_looks().await;

    let frame = Canvas::from_ascii("#.");
    served.client().await.show_frame(&frame).await.unwrap();
    let mut lively = served.client().await.watch().await;
    assert_eq!(next_picture(&mut lively).await, frame);
}

#[tokio::test]
async fn garbage_is_refused_and_reaches_nothing() {
    let served = Served::start().await;
    let mut bystander = served.client().await;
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
        let answers = served.exchange(&garbage).await;
        assert!(
            (1..=MALFORMED).contains(&answers.lines().count()),
            "{round}: {answers}"
        );
        for answer in answers.lines() {
            assert!(
                answer.starts_with(r#"{"refused":"not a request"#),
                "{round}: {answer}"
            );
        }
    }
    assert_eq!((served.looks(), served.sign.commands.lock().len()), (0, 0));
    bystander.status().await.unwrap();
}

#[tokio::test]
async fn requests_are_paced() {
    let served = Served::start().await;
    let began = Instant::now();
    let answers = served.exchange(&b"\"about\"\n".repeat(51)).await;
    assert_eq!(answers.lines().count(), 51);
    assert!(began.elapsed() >= PACE * 50);
}

#[tokio::test]
async fn an_endless_line_is_cut_off() {
    let served = Served::start().await;
    assert_eq!(
        served.exchange(&vec![b' '; MESSAGE_BYTES + 1]).await,
        "{\"refused\":\"a message may have at most 24 MiB\"}\n"
    );
}

#[tokio::test]
async fn long_lines_share_an_allowance_that_short_ones_do_not_need() {
    let allowance = Allowance::default();
    let read = async |length| {
        let (mut client, server) = UnixStream::pair().unwrap();
        tokio::spawn(async move { client.write_all(&vec![b' '; length]).await });
        Line::read(&mut BufReader::new(server), &allowance).await
    };
    let held = [
        read(MESSAGE_BYTES).await.unwrap(),
        read(MESSAGE_BYTES).await.unwrap(),
    ];
    assert!(matches!(read(1 << 20).await, Err(LineError::Busy)));
    assert!(read(FREE_BYTES).await.is_ok());
    drop(held);
    assert!(read(1 << 20).await.is_ok());
}

#[tokio::test(start_paused = true)]
async fn half_a_line_is_not_waited_for_for_ever() {
    let (mut client, server) = UnixStream::pair().unwrap();
    client.write_all(b"\"sta").await.unwrap();
    let line = Line::read(&mut BufReader::new(server), &Allowance::default()).await;
    assert!(matches!(line, Err(LineError::TooSlow)));
}

#[tokio::test]
async fn silent_clients_cannot_lock_others_out() {
    let served = Served::start().await;
    let mut silent = Vec::new();
    for _ in 0..CLIENTS {
        silent.push(UnixStream::connect(&served.path).await.unwrap());
    }
    eventually(async || served.client().await.status().await.is_ok()).await;
    assert_eq!(silent[0].read(&mut [0]).await.unwrap(), 0);
}

#[tokio::test]
async fn one_lively_client_too_many_is_told_so() {
    let served = Served::start().await;
    for _ in 0..CLIENTS {
        let mut stream = BufReader::new(UnixStream::connect(&served.path).await.unwrap());
        stream.write_all(b"\"watch\"\n").await.unwrap();
        stream.fill_buf().await.unwrap();
        tokio::spawn(async move { tokio::io::copy(&mut stream, &mut tokio::io::sink()).await });
    }
    let answer = served.client().await.status().await;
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
    let served = Served::start().await;
    assert!(matches!(
        Listener::bind(&served.path).await,
        Err(BindError::InUse)
    ));
    served.client().await.status().await.unwrap();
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
    let served = Served::start().await;
    fs::remove_file(&served.path).unwrap();
    eventually(async || served.path.exists()).await;
    served.client().await.status().await.unwrap();
}
