//! One board, whose processor is a simavr process built from `chip.c`.
//!
//! Commands and events are 64-bit words: a cycle in the top 40 bits, then a kind in 8 and a value
//! in 16.

use std::fs;
use std::io::{BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::panel::Panel;
use crate::rig::linked_image;
use crate::simavr::compile;

const SRAM_BYTES: usize = 2048;

/// The harness, the raw image for it, and the image's static RAM.
static PROGRAM: LazyLock<(PathBuf, PathBuf, usize)> = LazyLock::new(|| {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (harness, flash) = (directory.join("backpack"), directory.join("backpack.bin"));
    let image = linked_image("backpack");
    // Another test process may be using these files, so each is replaced in one step.
    let staging = tempfile::tempdir_in(directory).unwrap();
    let staged = staging.path().join("file");
    fs::write(&staged, image.flash()).unwrap();
    fs::rename(&staged, &flash).unwrap();
    compile("backpack/chip.c", &staged);
    fs::rename(&staged, &harness).unwrap();
    (harness, flash, image.static_ram())
});

#[derive(Clone, Copy)]
pub(super) enum HarnessCommand {
    /// The value is the pin's level.
    Select,
    /// Half a clock before the first rising edge, when MISO must be ready.
    BeginByte,
    /// The last falling edge. The value is the byte.
    EndByte,
    Hang,
    Report,
}

const PORTS: u64 = 0;
const MISO: u64 = 1;
const TOO_FAST: u64 = 2;
const STARTED: u64 = 3;

pub(super) struct SimavrBoard {
    pub(super) panel: Panel,
    /// Bytes that it lost, or had no answer ready for.
    pub(super) missed_bytes: usize,
    /// Power-on counts as one.
    pub(super) starts: usize,
    process: Child,
    events: BufReader<ChildStdout>,
    commands: Vec<u8>,
    hz: f64,
}

impl SimavrBoard {
    /// A `clock_error` of 0.01 is 1 % fast.
    pub(super) fn power_on(clock_error: f64) -> Self {
        let mut command = Command::new(&PROGRAM.0);
        command.arg(&PROGRAM.1);
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        Self {
            panel: Panel::default(),
            missed_bytes: 0,
            starts: 0,
            events: BufReader::new(process.stdout.take().unwrap()),
            process,
            commands: Vec::new(),
            hz: 16e6 * (1.0 + clock_error),
        }
    }

    /// Nothing happens before [`run_until`](Self::run_until).
    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "a count of whole cycles"
    )]
    pub(super) fn queue(&mut self, time: Duration, command: HarnessCommand, value: u8) {
        let cycle = (time.as_secs_f64() * self.hz) as u64;
        let word = cycle << 24 | (command as u64) << 16 | u64::from(value);
        self.commands.extend(word.to_ne_bytes());
    }

    /// Returns the bytes that it sent meanwhile.
    pub(super) fn run_until(&mut self, time: Duration) -> Vec<u8> {
        self.queue(time, HarnessCommand::Report, 0);
        let commands = std::mem::take(&mut self.commands);
        // They must fit in the pipe, or each process would wait for the other to read.
        assert!(commands.len() <= 4096);
        let input = self.process.stdin.as_mut().unwrap();
        input.write_all(&commands).unwrap();

        let mut sent = Vec::new();
        loop {
            let mut word = [0; 8];
            self.events.read_exact(&mut word).expect("simavr stopped");
            let word = u64::from_ne_bytes(word);
            let [low, high, ..] = word.to_le_bytes();
            match word >> 16 & 0xFF {
                PORTS => {
                    let time = (word >> 24) as f64 / self.hz;
                    self.panel.handle_ports(time, low, high);
                }
                MISO => sent.push(low),
                TOO_FAST => self.missed_bytes += 1,
                STARTED => self.starts += 1,
                _ => {
                    check_stack(u16::from_le_bytes([low, high]).into());
                    return sent;
                }
            }
        }
    }
}

fn check_stack(stack: usize) {
    static DEEPEST: AtomicUsize = AtomicUsize::new(0);
    let statics = PROGRAM.2;
    assert!(statics + stack <= SRAM_BYTES / 2);
    if DEEPEST.fetch_max(stack, Ordering::Relaxed) < stack {
        println!(
            "budget: the backpack takes {statics} bytes of statics, and so far {stack} of stack"
        );
    }
}

impl Drop for SimavrBoard {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        if std::thread::panicking() {
            _ = self.process.kill();
        }
        _ = self.process.wait();
    }
}
