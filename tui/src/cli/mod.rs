//! The command line.

mod check;
mod dashboard;
mod demo;
mod dismiss;
mod doctor;
mod feed;
mod firmware;
mod fonts;
mod manpage;
mod pattern;
mod power;
mod preview;
mod run;
mod scan;
mod set;
mod show;
mod status;
mod stopped_sign;
mod value;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::control_socket::send_command;
use crate::failure::{Failure, Outcome};
use crate::format::printable;
use crate::settings::{Settings, SettingsArgs};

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
    command: CliCommand,
    #[command(flatten)]
    flags: SettingsArgs,
}

#[derive(Debug, Subcommand)]
enum CliCommand {
    /// Run a built-in sign of 48 simulated chips; needs no file and no hardware
    Demo(demo::DemoArgs),
    /// Drive the sign that a layout describes
    Run(run::RunArgs),
    /// Watch and steer a running sign; leaving does not touch it
    Dashboard,
    /// Print a running sign's health
    Status(status::StatusArgs),
    /// Show text, a picture or live frames in place of the playlist
    #[command(subcommand)]
    Show(Box<show::ShowArgs>),
    /// End one message, and leave the others
    Dismiss(dismiss::DismissArgs),
    /// Set what {NAME} stands for in the sign's text
    Value(value::ValueArgs),
    /// Change a rate, the brightness or a switch
    Set(set::SetArgs),
    /// Put chips into low-power mode
    Sleep(power::SleepArgs),
    /// Bring chips out of low-power mode
    Wake(power::WakeArgs),
    /// Check a layout; print its map, the pull-ups to fit and each bus's budget
    Check(check::CheckArgs),
    /// Fetch one of a layout's feeds, and print the fields that a scene can use
    Feed(feed::FeedArgs),
    /// Draw a layout's LEDs as a PNG or an animated GIF
    Preview(preview::PreviewArgs),
    /// Print specimens of the fonts or the icons
    Fonts(fonts::FontsArgs),
    /// Find the modules on an I2C bus, and print a first layout for them
    Scan(scan::ScanArgs),
    /// Make each tile show its address, and which way is up
    Identify(pattern::IdentifyArgs),
    /// Show a test pattern, to find dead or bridged LEDs
    Pattern(pattern::PatternArgs),
    /// Test this machine, its buses and its chips, and print a report
    Doctor(doctor::DoctorArgs),
    /// List or update the firmware of XMEGA tiles, over the bus
    #[command(subcommand)]
    Firmware(firmware::FirmwareArgs),
    /// Print a shell's completions for this program
    Completions(manpage::CompletionsArgs),
    /// Print this program's man page
    Manpage,
}

/// Parses the arguments. The error is an exit code, after help or a usage error has been printed.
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
        let outcome = runtime.block_on(self.command.execute(&settings));
        // A picture that is still being decoded is not worth waiting for.
        runtime.shutdown_background();
        outcome
    }
}

impl CliCommand {
    async fn execute(self, settings: &Settings) -> Outcome {
        match self {
            Self::Demo(demo) => demo.execute(settings).await,
            Self::Run(run) => run.execute(settings).await,
            Self::Dashboard => dashboard::execute(settings).await,
            Self::Status(status) => status.execute(settings).await,
            Self::Show(show) => show.execute(settings).await,
            Self::Dismiss(dismiss) => send_command(dismiss.into(), settings).await,
            Self::Value(value) => value.execute(settings).await,
            Self::Set(set) => send_command(set.try_into()?, settings).await,
            Self::Sleep(sleep) => send_command(sleep.into(), settings).await,
            Self::Wake(wake) => send_command(wake.into(), settings).await,
            Self::Check(check) => check.execute(settings),
            Self::Feed(feed) => feed.execute(settings),
            Self::Preview(preview) => preview.execute(settings),
            Self::Fonts(fonts) => fonts.execute(),
            Self::Scan(scan) => scan.execute(),
            Self::Identify(identify) => send_command(identify.into(), settings).await,
            Self::Pattern(pattern) => send_command(pattern.into(), settings).await,
            Self::Doctor(doctor) => doctor.execute(settings).await,
            Self::Firmware(firmware) => firmware.execute(settings),
            Self::Completions(completions) => completions.execute(CommandLine::command()),
            Self::Manpage => manpage::print_manpage(CommandLine::command()),
        }
    }
}
