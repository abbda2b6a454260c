//! The chores of the project: `cargo xtask --help` lists them.

mod firmware;
mod flash;
mod packages;
mod shell;
mod toolchain;

use anyhow::{Context, Result, bail};
use clap::{Args, Parser, ValueEnum};

use crate::firmware::{FIRMWARES, Firmware, Image};
use crate::toolchain::Toolchain;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "The chores of tilesign")]
enum Chore {
    /// Build the chips' images into target/firmware and check their sizes
    Firmware {
        /// Only this one
        #[arg(value_parser = firmware::named)]
        firmware: Option<&'static Firmware>,
        #[command(flatten)]
        polarity: Polarity,
    },
    /// Build an image and write it and its fuses to a chip, with avrdude
    Flash {
        /// Which image
        #[arg(value_parser = firmware::named, default_value = "matrix")]
        firmware: &'static Firmware,
        #[command(flatten)]
        polarity: Polarity,
        #[command(flatten)]
        options: flash::Options,
    },
    /// Install missing tools, build and lint every image, and run every test
    Test {
        /// Passed to the test programs, such as part of a test's name
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Print the performance tables
    #[command(disable_help_flag = true)]
    Bench {
        /// Passed to the benchmark
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
}

/// The circuits in docs/wiring.md say which to choose.
#[derive(Args)]
struct Polarity {
    /// The level of a matrix row's pin that lights it
    #[arg(long, value_name = "LEVEL", default_value = "low")]
    rows: Level,
    /// The level of a matrix column's pin that lights it
    #[arg(long, value_name = "LEVEL", default_value = "high")]
    columns: Level,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Level {
    Low,
    High,
}

impl Polarity {
    fn features(&self) -> Vec<&'static str> {
        let rows = (self.rows == Level::High).then_some("rows-high");
        let columns = (self.columns == Level::Low).then_some("columns-low");
        rows.into_iter().chain(columns).collect()
    }

    fn image(&self, firmware: &'static Firmware) -> Result<Image> {
        Image::new(firmware, &self.features())
            .with_context(|| format!("{} has no choice of polarity", firmware.name))
    }
}

fn main() -> std::process::ExitCode {
    match run(Chore::parse()) {
        Ok(()) => std::process::ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            std::process::ExitCode::FAILURE
        }
    }
}

fn run(chore: Chore) -> Result<()> {
    match chore {
        Chore::Firmware { firmware, polarity } => {
            let images = match firmware {
                Some(firmware) => vec![polarity.image(firmware)?],
                None => FIRMWARES
                    .iter()
                    .flat_map(|firmware| polarity.image(firmware))
                    .collect(),
            };
            let toolchain = avr_toolchain()?;
            for image in images {
                image.build(&toolchain)?;
            }
            Ok(())
        }
        Chore::Flash {
            firmware,
            polarity,
            options,
        } => {
            let image = polarity.image(firmware)?;
            if !options.dry_run {
                packages::require(packages::FLASHING)?;
            }
            image.build(&avr_toolchain()?)?;
            flash::write(&image, &options)
        }
        Chore::Test { arguments } => test(&arguments),
        Chore::Bench { arguments } => shell::run(
            shell::cargo()
                .args(["run", "--release", "--package", "tilesign-bench", "--"])
                .args(arguments),
        ),
    }
}

fn avr_toolchain() -> Result<Toolchain> {
    packages::require(packages::AVR)?;
    match Toolchain::find() {
        Some(toolchain) => Ok(toolchain),
        None => bail!(toolchain::advice()),
    }
}

fn test(arguments: &[String]) -> Result<()> {
    packages::install(packages::AVR.iter().chain(packages::TESTING))?;
    let toolchain = Toolchain::find_or_install()?;
    for firmware in FIRMWARES {
        for image in Image::all(firmware) {
            image.lint(&toolchain)?;
            image.build(&toolchain)?;
        }
    }
    // Tests that need an image or a tool are marked `ignore`, so that plain `cargo test` passes.
    shell::run(
        shell::cargo()
            .args(["test", "--workspace", "--locked", "--", "--include-ignored"])
            .args(arguments),
    )
}
