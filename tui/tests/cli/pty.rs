//! The binary on a pseudo-terminal of 80x24, and the screen that a user would see.

use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{BINARY, Sandbox, comes_true, eventually};

pub(crate) struct Pty {
    child: Box<dyn Child + Send + Sync>,
    master: Option<Box<dyn MasterPty + Send>>,
    keyboard: Option<Box<dyn Write + Send>>,
    display: Arc<Display>,
    modes_before: String,
}

struct Display {
    parser: Mutex<vt100::Parser>,
    unplugged: AtomicBool,
}

impl Pty {
    pub(crate) fn start(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let modes_before = modes(&*pair.master);
        let mut command = CommandBuilder::new(BINARY);
        command.args(arguments);
        command.cwd(sandbox.path(""));
        command.env_clear();
        for (name, value) in sandbox.environment() {
            command.env(name, value);
        }

        let [rows, columns] = [24, 80].map(|count: u16| count.try_into().unwrap());
        let display = Arc::new(Display {
            parser: Mutex::new(vt100::Parser::new(rows, columns, 0)),
            unplugged: AtomicBool::new(false),
        });
        let (mut output, shown) = (
            pair.master.try_clone_reader().unwrap(),
            Arc::clone(&display),
        );
        thread::spawn(move || {
            let mut bytes = [0; 4096];
            while !shown.unplugged.load(Ordering::Relaxed)
                && let Ok(count @ 1..) = output.read(&mut bytes)
            {
                shown.parser.lock().unwrap().process(&bytes[..count]);
            }
        });
        Self {
            child: pair.slave.spawn_command(command).unwrap(),
            master: Some(pair.master),
            keyboard: None,
            display,
            modes_before,
        }
    }

    pub(crate) fn screen(&self) -> vt100::Screen {
        self.display.parser.lock().unwrap().screen().clone()
    }

    /// Waits for all of `phrases` to be on the screen at once, in any case.
    #[track_caller]
    pub(crate) fn await_text(&self, phrases: &[&str]) {
        let shown = comes_true(|| {
            let text = self.screen().contents().to_lowercase();
            phrases
                .iter()
                .all(|phrase| text.contains(&phrase.to_lowercase()))
        });
        assert!(shown, "no {phrases:?} in:\n{}", self.screen().contents());
    }

    pub(crate) fn press(&mut self, keys: &str) {
        let master = self.master.as_ref().unwrap();
        let keyboard = self
            .keyboard
            .get_or_insert_with(|| master.take_writer().unwrap());
        keyboard.write_all(keys.as_bytes()).unwrap();
    }

    pub(crate) fn signal(&self, signal: Signal) {
        let pid = self.child.process_id().unwrap().try_into().unwrap();
        kill_process(Pid::from_raw(pid).unwrap(), signal).unwrap();
    }

    /// Reads no more from the next output on, as a frozen SSH link does.
    pub(crate) fn freeze(&self) {
        self.display.unplugged.store(true, Ordering::Relaxed);
    }

    /// Closes the terminal at the next output, as a lost SSH link does.
    pub(crate) fn hang_up(&mut self) {
        self.freeze();
        self.master = None;
        eventually("the reader lets go", || {
            Arc::strong_count(&self.display) == 1
        });
    }

    #[track_caller]
    pub(crate) fn await_success(&mut self) {
        eventually("the process ends", || {
            self.child.try_wait().unwrap().is_some()
        });
        let status = self.child.wait().unwrap();
        assert!(status.success(), "{status}:\n{}", self.screen().contents());
    }

    #[track_caller]
    pub(crate) fn assert_restored(&self) {
        eventually("the screen is given back", || {
            let screen = self.screen();
            !screen.alternate_screen() && !screen.hide_cursor()
        });
        assert_eq!(modes(self.master.as_deref().unwrap()), self.modes_before);
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            self.signal(Signal::KILL);
            let _ = self.child.wait();
        }
    }
}

fn modes(master: &dyn MasterPty) -> String {
    format!("{:?}", master.get_termios().unwrap())
}
