//! A Rust that can build for AVR, which means one that has the source of `core`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{packages, shell};

/// Debian's own Rust, for machines on which rustup cannot fetch components.
const DEBIAN_RUST: &[&str] = &["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];

pub(crate) struct Toolchain {
    sysroot: PathBuf,
}

impl Toolchain {
    /// The first that has the source: the one in use, or else the system's.
    pub(crate) fn find() -> Option<Self> {
        Self::candidates().next()
    }

    /// The first that has Clippy too, installing one if need be.
    pub(crate) fn find_or_install() -> Result<Self> {
        let find = || Self::candidates().find(|found| found.program("clippy-driver").is_file());
        if find().is_none() && shell::is_on_path("rustup") {
            let mut rustup = Command::new("rustup");
            if let Err(error) = shell::run(rustup.args(["component", "add", "rust-src", "clippy"]))
            {
                eprintln!("warning: {error:#}");
            }
        }
        if find().is_none() {
            packages::apt_install(DEBIAN_RUST).with_context(advice)?;
        }
        find().with_context(advice)
    }

    fn candidates() -> impl Iterator<Item = Self> {
        ["rustc", "/usr/bin/rustc"].into_iter().filter_map(|rustc| {
            let sysroot = shell::output(Command::new(rustc).args(["--print", "sysroot"]))?.into();
            let found = Self { sysroot };
            let core = found.sysroot.join("lib/rustlib/src/rust/library/core");
            (core.is_dir() && found.program("cargo").is_file()).then_some(found)
        })
    }

    pub(crate) fn program(&self, name: &str) -> PathBuf {
        self.sysroot.join("bin").join(name)
    }

    /// Whether the linker may shorten calls. That moves code, and some older versions of LLVM
    /// resolve branches themselves, which would then miss.
    pub(crate) fn can_relax(&self) -> bool {
        let about = shell::output(Command::new(self.program("rustc")).arg("-vV"));
        let major = about.and_then(|about| {
            let version = about.split_once("LLVM version: ")?.1;
            version.split('.').next()?.parse::<u32>().ok()
        });
        major.is_some_and(|major| major >= 22)
    }

    /// Its Cargo, with the unstable features that AVR needs allowed.
    pub(crate) fn cargo(&self) -> Command {
        let mut command = Command::new(self.program("cargo"));
        command
            .current_dir(shell::root())
            .env("RUSTC", self.program("rustc"))
            .env("RUSTC_BOOTSTRAP", "1");
        command
    }
}

pub(crate) fn advice() -> String {
    format!(
        "building for AVR needs the source of Rust's `core`; run `rustup component add rust-src \
         clippy`, or on Debian `sudo apt-get install {}`",
        DEBIAN_RUST.join(" ")
    )
}
