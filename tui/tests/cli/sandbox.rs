//! A directory with its own settings, socket and layouts, and the processes that run in it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use image::{Rgb, RgbImage};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::remote::socket::{Client, Update};

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_tilesign");

/// Two tiles, the second upside down.
pub(crate) const WALL: &str = r#"
[bus.main]
device = "/dev/i2c-1"
clock_hz = 400_000

[[tile]]
name = "door"
board = "xmega-16x8"
bus = "main"
pullups = [0, 5]

[[tile]]
board = "xmega-16x8"
bus = "main"
pullups = []
at = [16, 0]
rotate = 180
"#;

/// What `sign.toml` shows. Any turn or flip of either half would be noticed.
pub(crate) const FLAG: &str = "\
######..........+++.............
#...............+...............
####..........####..............
#...............................
#..........................+....
...........................#....
...........................#....
.+.........................#####
";

pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    /// With `sign.toml`, which shows [`FLAG`] on [`WALL`].
    pub(crate) fn new() -> Self {
        let private = fs::Permissions::from_mode(0o700);
        let sandbox = Self(
            tempfile::Builder::new()
                .permissions(private)
                .tempdir()
                .unwrap(),
        );
        sandbox.write("empty.toml", "");
        sandbox.write_picture("flag.png", FLAG);
        sandbox.write_scenes("[[scene]]\nimage = 'flag.png'");
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn write_scenes(&self, scenes: &str) {
        self.write("sign.toml", format!("{WALL}\n{scenes}\n"));
    }

    pub(crate) fn write_picture(&self, name: &str, ascii: &str) {
        image_of(ascii).save(self.path(name)).unwrap();
    }

    /// All that a process here is given, so that it can meet no real sign and no real settings.
    pub(crate) fn environment(&self) -> [(&'static str, PathBuf); 7] {
        [
            ("HOME", self.path("")),
            ("TMPDIR", self.path("")),
            ("XDG_RUNTIME_DIR", self.path("")),
            ("TILESIGN_CONFIG", self.path("empty.toml")),
            ("TILESIGN_SOCKET", self.path("sign.sock")),
            ("TERM", "xterm-256color".into()),
            ("LANG", "C.UTF-8".into()),
        ]
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments).current_dir(self.path(""));
        command
            .env_clear()
            .envs(self.environment())
            .stdin(Stdio::null());
        command
    }

    /// Standard output of a command that must succeed.
    #[track_caller]
    pub(crate) fn ok(&self, arguments: &[&str]) -> String {
        succeeds(&mut self.command(arguments))
    }

    /// Standard error of a command that must fail.
    #[track_caller]
    pub(crate) fn fails(&self, arguments: &[&str]) -> String {
        fails(&mut self.command(arguments))
    }

    /// Runs `sign.toml` on simulated chips, and waits for them to answer.
    pub(crate) fn start_sign(&self) -> Process {
        let sign = Process::spawn(
            self.command(&["run", "sign.toml", "--sim"])
                .stderr(Stdio::null()),
        );
        self.await_tiles(&["online", "online"]);
        sign
    }

    pub(crate) fn listens(&self, socket: &str) -> bool {
        UnixStream::connect(self.path(socket)).is_ok()
    }

    pub(crate) fn status(&self) -> Value {
        eventually("the sign listens", || self.listens("sign.sock"));
        serde_json::from_str(&self.ok(&["status", "--json"])).unwrap()
    }

    #[track_caller]
    pub(crate) fn await_tiles(&self, expected: &[&str]) {
        await_equal(&expected.join(" "), || {
            let status = self.status();
            let tiles = status["tiles"].as_array().unwrap().iter();
            let words: Vec<_> = tiles.map(|tile| tile["state"].as_str().unwrap()).collect();
            words.join(" ")
        });
    }

    /// Waits until the problems that stand are of exactly these kinds, in alphabetical order.
    #[track_caller]
    pub(crate) fn await_problems(&self, expected: &[&str]) {
        await_equal(&expected.join(" "), || {
            let status = self.status();
            let problems = status["problems"].as_array().unwrap().iter();
            let mut kinds: Vec<_> = problems.map(|it| it["kind"].as_str().unwrap()).collect();
            kinds.sort_unstable();
            kinds.join(" ")
        });
    }

    /// Waits for an event that has all of `phrases`.
    #[track_caller]
    pub(crate) fn await_event(&self, phrases: &[&str]) {
        let is_it = |event: &String| phrases.iter().all(|phrase| event.contains(phrase));
        let came = comes_true(|| self.events().iter().any(is_it));
        assert!(came, "no {phrases:?} in {:#?}", self.events());
    }

    pub(crate) fn events(&self) -> Vec<String> {
        let status = self.status();
        let events = status["events"].as_array().unwrap().iter();
        (events.map(|event| event["message"].as_str().unwrap().into())).collect()
    }

    /// The picture that an attached dashboard would get.
    pub(crate) fn leds(&self) -> String {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        runtime.enable_all().build().unwrap().block_on(async {
            let client = Client::connect(&self.path("sign.sock")).await.unwrap();
            let mut watcher = client.watch().await;
            loop {
                if let Update::Picture(picture) = watcher.next().await.unwrap() {
                    return picture.to_ascii();
                }
            }
        })
    }

    #[track_caller]
    pub(crate) fn await_leds(&self, expected: &str) {
        await_equal(expected, || self.leds());
    }
}

/// A child that does not outlive its test.
pub(crate) struct Process(pub Child);

impl Process {
    pub(crate) fn spawn(command: &mut Command) -> Self {
        Self(command.spawn().unwrap())
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    #[track_caller]
    pub(crate) fn ended(&mut self) -> ExitStatus {
        eventually("the process ends", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
pub(crate) fn succeeds(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Standard error of a command that must exit with 1 or 2. A panic exits with 101.
#[track_caller]
pub(crate) fn fails(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let complaint = String::from_utf8(output.stderr).unwrap();
    assert!(
        matches!(output.status.code(), Some(1 | 2)),
        "{}: {complaint}",
        output.status
    );
    complaint
}

#[track_caller]
pub(crate) fn assert_mentions(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in:\n{text}");
    }
}

/// Whether it came true within a time that is generous even on a loaded machine.
pub(crate) fn comes_true(mut holds: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(25));
    }
    true
}

#[track_caller]
pub(crate) fn eventually(what: &str, holds: impl FnMut() -> bool) {
    assert!(comes_true(holds), "it never came true that {what}");
}

#[track_caller]
pub(crate) fn await_equal(expected: &str, mut look: impl FnMut() -> String) {
    let mut found = String::new();
    let arrived = comes_true(|| {
        found = look();
        found == expected
    });
    assert!(arrived, "expected\n{expected}\nbut found\n{found}");
}

/// A picture of the whole wall in which every row is `row`, repeated to fill it.
pub(crate) fn every_row(row: &str) -> String {
    (row.repeat(32 / row.len()) + "\n").repeat(8)
}

pub(crate) fn image_of(ascii: &str) -> RgbImage {
    let canvas = Canvas::from_ascii(ascii);
    let mut image = RgbImage::new(canvas.size().width.into(), canvas.size().height.into());
    for (to, from) in image.pixels_mut().zip(canvas.pixels()) {
        *to = Rgb([from.r, from.g, from.b]);
    }
    image
}
