//! The fuzzer's way in.

use super::protocol::Request;
use crate::canvas::Canvas;
use crate::command::Command;

/// Decodes a whole request, and returns it if it is a command.
pub fn command_in(line: &[u8]) -> Option<Command> {
    match serde_json::from_slice(line).ok()? {
        Request::Command(command) => return Some(*command),
        Request::Frame(pixels) => drop(Canvas::try_from(pixels)),
        _ => {}
    }
    None
}
