//! The `tilesign` command: runs a sign, or talks to one that is running.
//!
//! [`cli`] has a file for each command. The commands that run a sign use [`daemon`], and the others
//! reach a running sign through [`control_socket`]. In both cases a [`sign_link`] connects the
//! [`dashboard`] to the sign.

mod allocator;
mod cli;
mod control_socket;
mod daemon;
mod dashboard;
mod dashboard_thread;
mod failure;
mod format;
mod hidden_effect;
mod logging;
mod output;
mod readings;
mod settings;
mod sign_link;
mod signals;

use std::process::ExitCode;

fn main() -> ExitCode {
    allocator::release_large_blocks();
    let command_line = match cli::parse() {
        Ok(command_line) => command_line,
        Err(code) => return code,
    };
    match command_line.execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            failure.report();
            ExitCode::FAILURE
        }
    }
}
