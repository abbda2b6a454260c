//! The project's development tasks: `cargo xtask --help` lists them.

mod deb;
mod firmware;
mod flash;
mod fuzz;
mod licences;
mod loader;
mod packages;
mod pictures;
mod shell;
mod toolchain;
mod variant;

use anyhow::{Result, bail};
use clap::Parser;

use crate::deb::Architecture;
use crate::firmware::{FIRMWARES, Firmware, Image};
use crate::toolchain::Toolchain;
use crate::variant::Variant;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Development tasks for tilesign")]
enum Task {
    /// Build the chips' images into target/firmware and check their sizes
    Firmware {
        /// Only this one
        #[arg(value_parser = firmware::named)]
        firmware: Option<&'static Firmware>,
        #[command(flatten)]
        variant: Variant,
    },
    /// Build an image and write it and its fuses to a chip, with avrdude
    Flash {
        /// Which image
        #[arg(value_parser = firmware::named, default_value = "matrix")]
        firmware: &'static Firmware,
        #[command(flatten)]
        options: flash::Options,
        #[command(flatten)]
        variant: Variant,
    },
    /// Install missing tools, build and lint every image, and run every test
    Test {
        /// Passed to the test programs, such as part of a test's name
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Build Debian packages into target/deb, installing missing tools
    Deb {
        /// Only for this one
        architecture: Option<Architecture>,
    },
    /// Fuzz tilesign's own parsers, installing missing tools
    Fuzz {
        /// Only this one
        target: Option<fuzz::FuzzTarget>,
        /// How long to run each
        #[arg(long, default_value_t = 600, value_parser = clap::value_parser!(u32).range(1..))]
        seconds: u32,
    },
    /// Redraw the previews and the wiring drawing in docs/images
    Pictures,
    /// Print the performance tables
    #[command(disable_help_flag = true)]
    Bench {
        /// Passed to the benchmark
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
}

fn main() -> std::process::ExitCode {
    match run(Task::parse()) {
        Ok(()) => std::process::ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            std::process::ExitCode::FAILURE
        }
    }
}

fn run(task: Task) -> Result<()> {
    match task {
        Task::Firmware { firmware, variant } => {
            let images = match firmware {
                Some(firmware) => vec![Image::new(firmware, variant)?],
                None => Image::of_each_firmware(variant).collect(),
            };
            let toolchain = avr_toolchain()?;
            for image in images {
                image.build(&toolchain)?;
            }
            Ok(())
        }
        Task::Flash {
            firmware,
            options,
            variant,
        } => {
            let image = Image::new(firmware, variant)?;
            if !options.dry_run {
                packages::require(packages::FLASHING)?;
            }
            image.build(&avr_toolchain()?)?;
            flash::write(&image, &options)
        }
        Task::Test { arguments } => test(&arguments),
        Task::Deb {
            architecture: Some(architecture),
        } => deb::build(architecture),
        Task::Deb { architecture: None } => Architecture::BUILDABLE
            .iter()
            .copied()
            .try_for_each(deb::build),
        Task::Fuzz { target, seconds } => fuzz::run(target, seconds),
        Task::Pictures => pictures::redraw(),
        Task::Bench { arguments } => shell::run(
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
