//! The `tilesign` command: runs a sign, or talks to one that is running.
//!
//! [`cli`] has a file for each command. Those that run a sign do so through [`host`]; the others
//! find it through [`rendezvous`]. Either way, a [`feed`] supplies the [`dashboard`].

mod cli;
mod dashboard;
mod failure;
mod feed;
mod host;
mod logging;
mod output;
mod rendezvous;
mod screen;
mod settings;
mod signals;
mod wording;

use std::process::ExitCode;

fn main() -> ExitCode {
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
