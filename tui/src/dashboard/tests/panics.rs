//! A panic, in a copy of this test that runs on a pseudo-terminal.

use std::io::Read;
use std::{env, thread};

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::dashboard::terminal::Terminal;

const IS_COPY: &str = "TILESIGN_TEST_PANICS";
const TEST: &str =
    "dashboard::tests::panics::a_panic_on_any_thread_is_shown_on_a_restored_terminal";

#[test]
fn a_panic_on_any_thread_is_shown_on_a_restored_terminal() {
    if env::var_os(IS_COPY).is_some() {
        // Never dropped, so that only the hook can restore it.
        std::mem::forget(Terminal::open().unwrap());
        thread::spawn(|| panic!("a bug")).join().unwrap_err();
        return;
    }

    let pty = native_pty_system().openpty(PtySize::default()).unwrap();
    let modes = || format!("{:?}", pty.master.get_termios().unwrap());
    let before = modes();
    let mut copy = CommandBuilder::new(env::current_exe().unwrap());
    copy.args([TEST, "--exact", "--nocapture"]);
    copy.env(IS_COPY, "1");
    copy.env("RUST_BACKTRACE", "0");
    let mut child = pty.slave.spawn_command(copy).unwrap();
    drop(pty.slave);
    let mut output = Vec::new();
    // It ends with an error, when the copy closes the terminal.
    let _ = pty
        .master
        .try_clone_reader()
        .unwrap()
        .read_to_end(&mut output);
    assert!(child.wait().unwrap().success());

    let output = String::from_utf8_lossy(&output);
    let [entered, left, message] = ["\x1b[?1049h", "\x1b[?1049l", "a bug"].map(|part| {
        output
            .find(part)
            .unwrap_or_else(|| panic!("no {part:?} in {output:?}"))
    });
    assert!(entered < left && left < message, "{output:?}");
    assert_eq!(modes(), before);
}
