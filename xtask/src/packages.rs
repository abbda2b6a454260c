//! The system packages that the tasks need, under their Debian names.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell;

/// To build an image.
pub(crate) const AVR: &[Package] = &[
    Package("gcc-avr", InstallCheck::Program("avr-gcc")),
    Package("binutils-avr", InstallCheck::Program("avr-objcopy")),
    Package("avr-libc", InstallCheck::AvrLibrary("libc.a")),
];

/// To run the tests.
pub(crate) const TESTING: &[Package] = &[
    Package("simavr", InstallCheck::Program("simavr")),
    Package("libsimavr-dev", InstallCheck::Header("simavr/sim_avr.h")),
    Package("libelf-dev", InstallCheck::Header("libelf.h")),
    Package("mosquitto", InstallCheck::Program("mosquitto")),
    Package(
        "fonts-noto-core",
        InstallCheck::File("/usr/share/fonts/truetype/noto/NotoSansDevanagari-Bold.ttf"),
    ),
];

/// To build the program for a Pi on a PC, and to run it there.
pub(crate) const ARM64: &[Package] = &[
    Package(
        "gcc-aarch64-linux-gnu",
        InstallCheck::Program("aarch64-linux-gnu-gcc"),
    ),
    Package(
        "libc6-dev-arm64-cross",
        InstallCheck::File("/usr/aarch64-linux-gnu/lib/libc.so"),
    ),
    Package("qemu-user", InstallCheck::Program("qemu-aarch64")),
];

/// To compile libFuzzer.
pub(crate) const FUZZING: &[Package] = &[Package("g++", InstallCheck::Program("c++"))];

/// To write an image to a chip.
pub(crate) const FLASHING: &[Package] = &[Package("avrdude", InstallCheck::Program("avrdude"))];

pub(crate) struct Package(&'static str, InstallCheck);

/// What shows that a package is there, however it was installed.
enum InstallCheck {
    Program(&'static str),
    Header(&'static str),
    File(&'static str),
    AvrLibrary(&'static str),
}

impl InstallCheck {
    fn is_present(&self) -> bool {
        match *self {
            Self::Program(name) => {
                shell::is_on_path(name) || Path::new("/usr/sbin").join(name).is_file()
            }
            Self::Header(name) => ["/usr/include", "/usr/local/include"]
                .iter()
                .any(|directory| Path::new(directory).join(name).is_file()),
            Self::File(path) => Path::new(path).is_file(),
            // The compiler answers with the bare name if it has no such file.
            Self::AvrLibrary(name) => {
                shell::output(Command::new("avr-gcc").arg(format!("-print-file-name={name}")))
                    .is_some_and(|path| path != name)
            }
        }
    }
}

fn missing<'a>(packages: impl IntoIterator<Item = &'a Package>) -> Vec<&'static str> {
    let absent = packages
        .into_iter()
        .filter(|package| !package.1.is_present());
    absent.map(|package| package.0).collect()
}

/// Fails, saying what to install, unless all of `packages` are there.
pub(crate) fn require(packages: &[Package]) -> Result<()> {
    let names = missing(packages);
    ensure!(names.is_empty(), advice(&names));
    Ok(())
}

/// Installs those of `packages` that are not there.
pub(crate) fn install<'a>(packages: impl IntoIterator<Item = &'a Package>) -> Result<()> {
    let names = missing(packages);
    if names.is_empty() {
        return Ok(());
    }
    apt_install(&names).map_err(|error| error.context(advice(&names)))
}

pub(crate) fn apt_install(names: &[&str]) -> Result<()> {
    ensure!(shell::is_on_path("apt-get"), "this system has no apt-get");
    eprintln!("installing {}", names.join(" "));
    // One unreachable source fails the update, yet the packages may come from another.
    if let Err(error) = shell::run(apt_get()?.arg("update")) {
        eprintln!("warning: {error:#}");
    }
    shell::run(
        apt_get()?
            .args(["install", "--yes", "--no-install-recommends"])
            .args(names),
    )
}

fn apt_get() -> Result<Command> {
    let user = shell::output(Command::new("id").arg("-u")).context("cannot run `id`")?;
    let mut command = Command::new(if user == "0" { "env" } else { "sudo" });
    if user != "0" {
        ensure!(
            shell::is_on_path("sudo"),
            "that needs root, and there is no sudo"
        );
        command.arg("env");
    }
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
    Ok(command)
}

fn advice(names: &[&str]) -> String {
    format!(
        "tools are missing; on Debian, `sudo apt-get install {}` supplies them",
        names.join(" ")
    )
}
