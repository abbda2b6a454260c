//! The terminal, at arm's length.
//!
//! A write to a frozen SSH link blocks for as long as the link is frozen, so reading and writing
//! each have a thread that nobody joins.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::os::fd::AsFd;
use std::sync::{Mutex, MutexGuard, Once, PoisonError, mpsc};
use std::time::Duration;
use std::{panic, thread};

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{
    DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode,
    enable_raw_mode,
};
use crossterm::{cursor, queue};
use ratatui::layout::Size;
use tokio::sync::mpsc::{Receiver, Sender, channel};

use super::input::{Decoder, Key};

/// How long a stalled terminal may hold up the exit.
const PATIENCE: Duration = Duration::from_millis(500);
/// Between tries, if another program has left the terminal non-blocking.
const RETRY: Duration = Duration::from_millis(20);
/// For a serial console, which reports no size.
const USUAL_SIZE: Size = Size::new(80, 24);
/// Bounds the screen buffers, whatever size is reported.
const LONGEST_SIDE: u16 = 1000;

/// Present while the terminal is ours. It is global so that the panic hook can reach it.
static WRITER: Mutex<Option<Writer>> = Mutex::new(None);

struct Writer {
    frames: mpsc::Sender<Vec<u8>>,
    /// Disconnects when the thread ends.
    ended: mpsc::Receiver<()>,
}

/// News from the terminal.
pub(super) enum Report {
    Key(Key),
    /// It has taken the last frame.
    Written,
    Lost,
}

/// The terminal in raw mode on its alternate screen, until this is dropped or a thread panics.
pub(super) struct Terminal {
    reports: Receiver<Report>,
    ready: bool,
}

impl Terminal {
    pub(super) fn open() -> io::Result<Self> {
        // Copies of the descriptors, so that a blocked thread holds none of std's locks.
        let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
        let input = if io::stdin().is_terminal() {
            File::from(io::stdin().as_fd().try_clone_to_owned()?)
        } else {
            File::open("/dev/tty")?
        };
        restore_on_panic();

        let (reporter, reports) = channel(64);
        let (frames, queued) = mpsc::channel();
        let (running, ended) = mpsc::channel();
        enable_raw_mode()?;
        *writer() = Some(Writer { frames, ended });
        let terminal = Self {
            reports,
            ready: true,
        };
        spawn("terminal-out", reporter.clone(), move |reporter| {
            let _running = running;
            write_frames(Patient(output), &queued, reporter)
        })?;
        spawn("terminal-in", reporter, |reporter| {
            read_keys(Patient(input), reporter)
        })?;
        Ok(terminal)
    }

    #[expect(clippy::unused_self, reason = "only an open terminal has a size")]
    pub(super) fn size(&self) -> Size {
        match rustix::termios::tcgetwinsize(io::stdout()) {
            Ok(size) if size.ws_col > 0 && size.ws_row > 0 => {
                Size::new(size.ws_col.min(LONGEST_SIDE), size.ws_row.min(LONGEST_SIDE))
            }
            _ => USUAL_SIZE,
        }
    }

    /// Whether it has taken all that was written.
    pub(super) const fn is_ready(&self) -> bool {
        self.ready
    }

    /// Never blocks. A failure comes back as [`Report::Lost`].
    pub(super) fn write(&mut self, frame: Vec<u8>) {
        if let Some(writer) = writer().as_ref().filter(|_| !frame.is_empty()) {
            self.ready = false;
            let _ = writer.frames.send(frame);
        }
    }

    pub(super) async fn next_report(&mut self) -> Report {
        let report = self.reports.recv().await.unwrap_or(Report::Lost);
        self.ready |= matches!(report, Report::Written);
        report
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.reports.close();
        restore();
    }
}

fn writer() -> MutexGuard<'static, Option<Writer>> {
    WRITER.lock().unwrap_or_else(PoisonError::into_inner)
}

fn restore() {
    let Some(Writer { frames, ended }) = writer().take() else {
        return;
    };
    drop(frames);
    let _ = ended.recv_timeout(PATIENCE);
    // This does not wait for output to drain, so it works on a stalled terminal too.
    let _ = disable_raw_mode();
}

/// The message of a panic would otherwise vanish with the alternate screen.
fn restore_on_panic() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report_panic = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            restore();
            report_panic(info);
        }));
    });
}

/// However `work` ends, the terminal is of no more use.
fn spawn(
    name: &str,
    reporter: Sender<Report>,
    work: impl FnOnce(&Sender<Report>) -> io::Result<()> + Send + 'static,
) -> io::Result<()> {
    thread::Builder::new().name(name.into()).spawn(move || {
        let _ = work(&reporter);
        let _ = reporter.blocking_send(Report::Lost);
    })?;
    Ok(())
}

fn write_frames(
    mut output: impl Write,
    frames: &mpsc::Receiver<Vec<u8>>,
    reporter: &Sender<Report>,
) -> io::Result<()> {
    queue!(
        output,
        EnterAlternateScreen,
        cursor::Hide,
        DisableLineWrap,
        EnableBracketedPaste
    )?;
    for frame in frames {
        output.write_all(&frame)?;
        let _ = reporter.blocking_send(Report::Written);
    }
    queue!(
        output,
        SetAttribute(Attribute::Reset),
        DisableBracketedPaste,
        EnableLineWrap,
        cursor::Show,
        LeaveAlternateScreen
    )
}

fn read_keys(mut input: impl Read, reporter: &Sender<Report>) -> io::Result<()> {
    let mut decoder = Decoder::default();
    let mut bytes = [0; 1024];
    loop {
        let count = input.read(&mut bytes)?;
        if count == 0 {
            return Ok(());
        }
        for key in decoder.decode(&bytes[..count]) {
            if reporter.blocking_send(Report::Key(key)).is_err() {
                return Ok(());
            }
        }
    }
}

/// A file that blocks even if its descriptor does not.
struct Patient(File);

impl Patient {
    fn retry(&mut self, mut call: impl FnMut(&mut File) -> io::Result<usize>) -> io::Result<usize> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => thread::sleep(RETRY),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

impl Read for Patient {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.retry(|file| file.read(bytes))
    }
}

impl Write for Patient {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(|file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
