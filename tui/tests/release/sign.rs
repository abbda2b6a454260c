//! A simulated sign in a folder of its own, reached only in the ways that the release documented.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::frozen::{frozen_path, frozen_text};

/// Generous even on a busy machine. Only a test that fails waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

/// The first success, or the failure that stands when `patience` has run out.
pub(crate) fn retry<T, E>(
    patience: Duration,
    mut attempt: impl FnMut() -> Result<T, E>,
) -> Result<T, E> {
    let start = Instant::now();
    loop {
        let outcome = attempt();
        if outcome.is_ok() || start.elapsed() >= patience {
            return outcome;
        }
        thread::sleep(Duration::from_millis(50));
    }
}

/// A child that does not outlive its test.
pub(crate) struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub(crate) struct Sign {
    process: Option<Process>,
    folder: TempDir,
}

impl Sign {
    /// Not yet running. Its `sign.toml` is that frozen layout, followed by `tables`.
    pub(crate) fn new(layout: &str, tables: &str) -> Self {
        let (process, folder) = (None, tempfile::tempdir().unwrap());
        let sign = Self { process, folder };
        sign.write("sign.toml", format!("{}\n{tables}", frozen_text(layout)));
        sign.write("settings.toml", "");
        for file in ["layouts/icon.png", "scripts/ca.pem", "scripts/hosts.toml"].map(frozen_path) {
            fs::copy(&file, sign.folder.path().join(file.file_name().unwrap())).unwrap();
        }
        sign
    }

    /// The running sign that the scripts are written for.
    pub(crate) fn scripted(tables: &str) -> Self {
        Self::new("scripts/sign.toml", tables).start(&[])
    }

    /// Returns once the sign answers.
    pub(crate) fn start(mut self, flags: &[&str]) -> Self {
        let mut command = self.command(&["run", "sign.toml", "--sim", "--log", "off"]);
        self.process = Some(Process(command.args(flags).spawn().unwrap()));
        retry(PATIENCE, || UnixStream::connect(self.path("sign.sock"))).unwrap();
        self
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// The program, in surroundings where it meets no real sign and no real settings.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tilesign"));
        (command.args(arguments).current_dir(&self.folder))
            .env_clear()
            .env("HOME", self.folder.path())
            .env("STATE_DIRECTORY", self.folder.path())
            .env("TILESIGN_CONFIG", "settings.toml")
            .env("TILESIGN_SOCKET", "sign.sock")
            .stdin(Stdio::null());
        command
    }

    /// What a command prints, whatever its exit status.
    pub(crate) fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_slice(&self.command(arguments).output().unwrap().stdout).unwrap()
    }

    /// The replies to one request on the control socket.
    pub(crate) fn replies(&self, request: &str) -> impl Iterator<Item = Value> + use<> {
        let mut stream = UnixStream::connect(self.path("sign.sock")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(format!("{request}\n").as_bytes()).unwrap();
        (BufReader::new(stream).lines()).map(|line| serde_json::from_str(&line.unwrap()).unwrap())
    }

    pub(crate) fn ask(&self, request: &str) -> Value {
        self.replies(request).next().unwrap()
    }

    /// Its status, with its picture as `rgb`, and whether that is `dark`.
    pub(crate) fn observe(&self) -> Value {
        let mut status = self.ask(r#""status""#)["status"].take();
        let rgb = self.ask(r#""picture""#)["picture"]["rgb"].take();
        status["dark"] = json!(rgb.as_str().unwrap().bytes().all(|digit| digit == b'A'));
        status["rgb"] = rgb;
        status
    }
}

/// Fails with what the command wrote to standard error.
pub(crate) fn run(command: &mut Command) -> Result<(), String> {
    let output = command.output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    (output.status.success().then_some(())).ok_or(complaint.into())
}
