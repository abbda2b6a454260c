//! Reads and writes the terminal without ever blocking the caller.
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

use super::decoder::{Key, KeyDecoder};

/// How long a stalled terminal may hold up the exit.
const RESTORE_TIMEOUT: Duration = Duration::from_millis(500);
/// Between tries, if another program has left the terminal non-blocking.
const RETRY_DELAY: Duration = Duration::from_millis(20);
/// For a serial console, which reports no size.
const DEFAULT_SIZE: Size = Size::new(80, 24);
/// Bounds the screen buffers, whatever size is reported.
const MAX_SIDE: u16 = 1000;

/// Set while the dashboard controls the terminal. It is global so that the panic hook can reach it.
static WRITER: Mutex<Option<Writer>> = Mutex::new(None);

struct Writer {
    frames: mpsc::Sender<Vec<u8>>,
    /// Disconnects when the thread ends.
    ended: mpsc::Receiver<()>,
}

/// An event from the terminal's threads.
pub(super) enum TerminalEvent {
    Key(Key),
    /// The last output has been written.
    Written,
    Lost,
}

/// The terminal in raw mode on its alternate screen, until this is dropped or a thread panics.
pub(super) struct Terminal {
    events: Receiver<TerminalEvent>,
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

        let (sender, events) = channel(64);
        let (frames, queued) = mpsc::channel();
        let (running, ended) = mpsc::channel();
        enable_raw_mode()?;
        *writer() = Some(Writer { frames, ended });
        let terminal = Self {
            events,
            ready: true,
        };
        spawn("terminal-out", sender.clone(), move |sender| {
            let _running = running;
            write_frames(BlockingFile(output), &queued, sender)
        })?;
        spawn("terminal-in", sender, |sender| {
            read_keys(BlockingFile(input), sender)
        })?;
        Ok(terminal)
    }

    #[expect(clippy::unused_self, reason = "only an open terminal has a size")]
    pub(super) fn size(&self) -> Size {
        match rustix::termios::tcgetwinsize(io::stdout()) {
            Ok(size) if size.ws_col > 0 && size.ws_row > 0 => {
                Size::new(size.ws_col.min(MAX_SIDE), size.ws_row.min(MAX_SIDE))
            }
            _ => DEFAULT_SIZE,
        }
    }

    /// Whether it has taken all that was written.
    pub(super) const fn is_ready(&self) -> bool {
        self.ready
    }

    /// Never blocks. A failure comes back as [`TerminalEvent::Lost`].
    pub(super) fn write(&mut self, frame: Vec<u8>) {
        if let Some(writer) = writer().as_ref().filter(|_| !frame.is_empty()) {
            self.ready = false;
            let _ = writer.frames.send(frame);
        }
    }

    pub(super) async fn next_event(&mut self) -> TerminalEvent {
        let event = self.events.recv().await.unwrap_or(TerminalEvent::Lost);
        self.ready |= matches!(event, TerminalEvent::Written);
        event
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.events.close();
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
    let _ = ended.recv_timeout(RESTORE_TIMEOUT);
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

/// Runs `work` on a thread, and reports the terminal as lost when it ends.
fn spawn(
    name: &str,
    sender: Sender<TerminalEvent>,
    work: impl FnOnce(&Sender<TerminalEvent>) -> io::Result<()> + Send + 'static,
) -> io::Result<()> {
    thread::Builder::new().name(name.into()).spawn(move || {
        let _ = work(&sender);
        let _ = sender.blocking_send(TerminalEvent::Lost);
    })?;
    Ok(())
}

fn write_frames(
    mut output: impl Write,
    frames: &mpsc::Receiver<Vec<u8>>,
    sender: &Sender<TerminalEvent>,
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
        let _ = sender.blocking_send(TerminalEvent::Written);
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

fn read_keys(mut input: impl Read, sender: &Sender<TerminalEvent>) -> io::Result<()> {
    let mut decoder = KeyDecoder::default();
    let mut bytes = [0; 1024];
    loop {
        let count = input.read(&mut bytes)?;
        if count == 0 {
            return Ok(());
        }
        for key in decoder.decode(&bytes[..count]) {
            if sender.blocking_send(TerminalEvent::Key(key)).is_err() {
                return Ok(());
            }
        }
    }
}

/// A file that blocks even if its descriptor does not.
struct BlockingFile(File);

impl BlockingFile {
    fn retry(&mut self, mut call: impl FnMut(&mut File) -> io::Result<usize>) -> io::Result<usize> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => thread::sleep(RETRY_DELAY),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

impl Read for BlockingFile {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.retry(|file| file.read(bytes))
    }
}

impl Write for BlockingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(|file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
