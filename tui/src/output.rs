//! Results on standard output.

use std::io::{self, ErrorKind, Write};

use serde::Serialize;

use crate::failure::{Failure, Outcome};
use crate::format::is_terminal_control;

/// Writes a result. It is not an error if the reader has closed the pipe, as `head` does.
pub(crate) fn print(text: &str) -> Outcome {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.as_bytes());
    match written.and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::new(
            format!("cannot write to standard output: {error}"),
            "check where it is redirected to",
        )),
        _ => Ok(()),
    }
}

/// Writes progress or a remark, so that standard output holds only the result.
pub(crate) fn print_to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn print_json(value: &impl Serialize) -> Outcome {
    let json = serde_json::to_string_pretty(value).map_err(Failure::explained)?;
    // JSON itself escapes only the controls below the space.
    let mut safe = String::with_capacity(json.len() + 1);
    for character in json.chars().chain(['\n']) {
        if character > ' ' && is_terminal_control(character) {
            safe.extend(format!("\\u{:04x}", u32::from(character)).chars());
        } else {
            safe.push(character);
        }
    }
    print(&safe)
}
