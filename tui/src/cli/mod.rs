//! The command line.

mod check;
mod dashboard;
mod demo;
mod manual;
mod pattern;
mod power;
mod preview;
mod run;
mod scan;
mod set;
mod show;
mod status;
mod value;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use tilesign_orchestrator::command::Command;

use crate::failure::{Failure, Outcome};
use crate::rendezvous::Contact;
use crate::settings::{Flags, Settings};
use crate::wording::printable;

/// Turns dozens of small LED matrices into one sign
#[derive(Debug, Parser)]
#[command(
    name = "tilesign",
    version,
    max_term_width = 100,
    after_help = "To see a sign without any hardware: tilesign demo"
)]
pub(crate) struct CommandLine {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Run a built-in sign of 48 simulated chips; needs no file and no hardware
    Demo(demo::Demo),
    /// Drive the sign that a layout describes
    Run(run::Run),
    /// Watch and steer a running sign; leaving does not touch it
    Dashboard,
    /// Print a running sign's health
    Status(status::Status),
    /// Show text, a picture or live frames in place of the playlist
    #[command(subcommand)]
    Show(Box<show::Show>),
    /// Set what {NAME} stands for in the sign's text
    Value(value::Value),
    /// Change a rate, the brightness or a switch
    Set(set::Set),
    /// Put chips into low-power mode
    Sleep(power::Sleep),
    /// Bring chips out of low-power mode
    Wake(power::Wake),
    /// Check a layout; print its map, the pull-ups to fit and each bus's budget
    Check(check::Check),
    /// Draw a layout's LEDs as a PNG or an animated GIF
    Preview(preview::Preview),
    /// Find the modules on an I2C bus, and print a first layout for them
    Scan(scan::Scan),
    /// Make each tile show its address, and which way is up
    Identify(pattern::Identify),
    /// Show a test pattern, to find dead or bridged LEDs
    Pattern(pattern::Pattern),
    /// Print a shell's completions for this program
    Completions(manual::Completions),
    /// Print this program's man page
    Manpage,
}

/// Reads the arguments. An exit code means that help or a complaint has been printed.
pub(crate) fn parse() -> Result<CommandLine, ExitCode> {
    CommandLine::try_parse().map_err(|error| {
        // clap quotes a bad argument as it stands.
        let mut arguments = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
        if error.use_stderr() && arguments.any(|word| printable(&word) != word) {
            for line in error.to_string().lines() {
                let _ = writeln!(io::stderr(), "{}", printable(line));
            }
        } else {
            let _ = error.print();
        }
        ExitCode::from(if error.use_stderr() { 2 } else { 0 })
    })
}

impl CommandLine {
    pub(crate) fn execute(self) -> Outcome {
        let settings = Settings::load(self.flags)?;
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime = runtime.enable_all().build().map_err(Failure::exhausted)?;
        let outcome = runtime.block_on(self.action.execute(&settings));
        // A picture that is still being decoded is not worth waiting for.
        runtime.shutdown_background();
        outcome
    }
}

impl Action {
    async fn execute(self, settings: &Settings) -> Outcome {
        match self {
            Self::Demo(demo) => demo.execute(settings).await,
            Self::Run(run) => run.execute(settings).await,
            Self::Dashboard => dashboard::execute(settings).await,
            Self::Status(status) => status.execute(settings).await,
            Self::Show(show) => show.execute(settings).await,
            Self::Value(value) => send(value.into(), settings).await,
            Self::Set(set) => send(set.try_into()?, settings).await,
            Self::Sleep(sleep) => send(sleep.into(), settings).await,
            Self::Wake(wake) => send(wake.into(), settings).await,
            Self::Check(check) => check.execute(settings),
            Self::Preview(preview) => preview.execute(settings),
            Self::Scan(scan) => scan.execute(),
            Self::Identify(identify) => send(identify.into(), settings).await,
            Self::Pattern(pattern) => send(pattern.into(), settings).await,
            Self::Completions(completions) => completions.execute(CommandLine::command()),
            Self::Manpage => manual::print_manpage(CommandLine::command()),
        }
    }
}

/// Gives one command to the running sign.
async fn send(command: Command, settings: &Settings) -> Outcome {
    let mut sign = Contact::find(settings).await?;
    let result = sign.client.command(command).await;
    result.map_err(|error| sign.failure(error))
}
