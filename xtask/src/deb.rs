//! Debian packages, in `target/deb`.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use object::{Object, ObjectSection};

use crate::firmware::{self, Image};
use crate::toolchain::Toolchain;
use crate::{licences, packages, shell};

/// From the workspace to the package; a folder is copied whole.
const FILES: &[(&str, &str)] = &[
    ("packaging/debian/conffiles", "DEBIAN/conffiles"),
    ("packaging/debian/postinst", "DEBIAN/postinst"),
    ("packaging/debian/postrm", "DEBIAN/postrm"),
    ("packaging/debian/prerm", "DEBIAN/prerm"),
    (
        "packaging/debian/copyright",
        "usr/share/doc/tilesign/copyright",
    ),
    ("packaging/settings.toml", "etc/tilesign/settings.toml"),
    (
        "packaging/tilesign.rules",
        "usr/lib/udev/rules.d/60-tilesign.rules",
    ),
    (
        "packaging/tilesign.service",
        "usr/lib/systemd/system/tilesign.service",
    ),
    ("layouts/one-tile.toml", "etc/tilesign/sign.toml"),
    ("packaging/licences", "usr/share/doc/tilesign/licences"),
    ("layouts", "usr/share/doc/tilesign/layouts"),
    ("docs", "usr/share/doc/tilesign/docs"),
    ("README.md", "usr/share/doc/tilesign/README.md"),
    ("CHANGELOG.md", "usr/share/doc/tilesign/CHANGELOG.md"),
    ("CONTRIBUTING.md", "usr/share/doc/tilesign/CONTRIBUTING.md"),
    ("LICENSE-APACHE", "usr/share/doc/tilesign/LICENSE-APACHE"),
    ("LICENSE-MIT", "usr/share/doc/tilesign/LICENSE-MIT"),
];

const CRATE_LICENCES: &str = "usr/share/doc/tilesign/licences/crates.txt";
/// The program looks for its images here, relative to itself.
const IMAGES: &str = "usr/share/tilesign/firmware";
/// The images hold a few routines of the AVR's C library.
const AVR_LIBC_LICENCE: (&str, &str) = (
    "/usr/share/doc/avr-libc/copyright",
    "usr/share/doc/tilesign/licences/avr-libc.txt",
);
const MAN_PAGE: &str = "usr/share/man/man1/tilesign.1";

/// What the program prints when given these arguments, and where that goes.
const PRINTED: &[(&[&str], &str)] = &[
    (&["manpage"], MAN_PAGE),
    (
        &["completions", "bash"],
        "usr/share/bash-completion/completions/tilesign",
    ),
    (
        &["completions", "fish"],
        "usr/share/fish/vendor_completions.d/tilesign.fish",
    ),
    (
        &["completions", "zsh"],
        "usr/share/zsh/vendor-completions/_tilesign",
    ),
];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Architecture {
    /// A PC
    Amd64,
    /// A Raspberry Pi with a 64-bit system
    Arm64,
}

impl Architecture {
    /// Those that this machine can build.
    pub(crate) const BUILDABLE: &[Self] = if cfg!(target_arch = "aarch64") {
        &[Self::Arm64]
    } else {
        &[Self::Amd64, Self::Arm64]
    };

    const fn name(self) -> &'static str {
        match self {
            Self::Amd64 => "amd64",
            Self::Arm64 => "arm64",
        }
    }

    /// Rust's name for it.
    pub(crate) const fn triple(self) -> &'static str {
        match self {
            Self::Amd64 => "x86_64-unknown-linux-gnu",
            Self::Arm64 => "aarch64-unknown-linux-gnu",
        }
    }

    fn is_native(self) -> bool {
        self == Self::BUILDABLE[0]
    }

    /// Builds the program, and returns where it is.
    fn compile(self) -> Result<PathBuf> {
        const ARM: &str = Architecture::Arm64.triple();
        const BUILD: [&str; 6] = [
            "build",
            "--release",
            "--locked",
            "--package",
            "tilesign",
            "--target-dir",
        ];
        let target = shell::root().join("target");
        if self.is_native() {
            shell::run(shell::cargo().args(BUILD).arg(&target))?;
            return Ok(target.join("release/tilesign"));
        }
        ensure!(
            self == Self::Arm64,
            "this machine cannot build for {}",
            self.name()
        );

        packages::install(packages::ARM64)?;
        let libraries = shell::output(Command::new("rustc").args([
            "--print",
            "target-libdir",
            "--target",
            ARM,
        ]));
        let has_std = libraries.is_some_and(|folder| Path::new(&folder).is_dir());
        let mut cargo = if has_std {
            shell::cargo()
        } else {
            Toolchain::find_or_install()?.cargo()
        };
        cargo
            .args(BUILD)
            .arg(&target)
            .args(["--target", ARM])
            .args((!has_std).then_some("-Zbuild-std"));
        shell::run(cargo.env(
            "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER",
            "aarch64-linux-gnu-gcc",
        ))?;
        Ok(target.join(ARM).join("release/tilesign"))
    }

    fn command(self, program: &Path) -> Command {
        if self.is_native() {
            return Command::new(program);
        }
        let mut qemu = Command::new("qemu-aarch64");
        qemu.args(["-L", "/usr/aarch64-linux-gnu"]).arg(program);
        qemu
    }
}

pub(crate) fn build(architecture: Architecture) -> Result<()> {
    let folder = shell::root().join("target/deb");
    let tree = folder.join(architecture.name());
    if tree.exists() {
        fs::remove_dir_all(&tree)?;
    }
    // This comes first, so that a missing licence fails before the long build.
    let crate_licences = licences::document(architecture.triple())?;
    write(&tree.join(CRATE_LICENCES), &crate_licences, 0o644)?;
    add_firmware(&tree)?;
    let program = tree.join("usr/bin/tilesign");
    copy(&architecture.compile()?, &program)?;
    for (from, to) in FILES {
        copy(&shell::root().join(from), &tree.join(to))?;
    }
    for (arguments, to) in PRINTED {
        let text = shell::stdout(architecture.command(&program).args(*arguments))?;
        write(&tree.join(to), (text + "\n").as_bytes(), 0o644)?;
    }
    shell::run(
        Command::new("gzip")
            .args(["--best", "--no-name"])
            .arg(tree.join(MAN_PAGE)),
    )?;

    let size = shell::stdout(Command::new("du").args(["--summarize", "-k"]).arg(&tree))?;
    let control = fs::read_to_string(shell::root().join("packaging/debian/control"))?
        .replace("{version}", env!("CARGO_PKG_VERSION"))
        .replace("{architecture}", architecture.name())
        .replace(
            "{installed_kib}",
            size.split_whitespace().next().unwrap_or("0"),
        )
        .replace("{glibc}", &newest_glibc(&program)?);
    write(&tree.join("DEBIAN/control"), control.as_bytes(), 0o644)?;
    // Whatever the builder's umask.
    shell::run(
        Command::new("chmod")
            .args(["--recursive", "go=rX"])
            .arg(&tree),
    )?;

    // What is packed must run, from a folder that has none of the source.
    let demo = [
        "demo",
        "--headless",
        "--duration",
        "2s",
        "--socket",
        "demo.sock",
    ];
    shell::run(
        architecture
            .command(&program)
            .args(demo)
            .current_dir(&folder),
    )?;
    // It must also find its own images.
    shell::run(
        architecture
            .command(&program)
            .args(["firmware", "update", "--sim"])
            .arg(tree.join("etc/tilesign/sign.toml")),
    )?;
    shell::run(
        Command::new("dpkg-deb")
            .args(["--root-owner-group", "--build"])
            .args([&tree, &folder]),
    )?;
    Ok(fs::remove_dir_all(&tree)?)
}

/// Builds the XMEGA's image for each polarity.
fn add_firmware(tree: &Path) -> Result<()> {
    packages::install(packages::AVR)?;
    let toolchain = Toolchain::find_or_install()?;
    for image in Image::all(firmware::named("matrix").map_err(anyhow::Error::msg)?) {
        image.build(&toolchain)?;
        let packed = tree.join(IMAGES).join(format!("{image}.hex"));
        copy(&image.path("hex"), &packed)?;
    }
    let (from, to) = AVR_LIBC_LICENCE;
    copy(Path::new(from), &tree.join(to))
}

/// The oldest C library that has every symbol version that `program` asks for.
fn newest_glibc(program: &Path) -> Result<String> {
    let bytes = fs::read(program)?;
    let elf = object::File::parse(&*bytes)?;
    let names = elf
        .section_by_name(".dynstr")
        .context("the program is not dynamically linked")?
        .data()?;
    let minor = |name: &[u8]| {
        str::from_utf8(name)
            .ok()?
            .strip_prefix("GLIBC_2.")?
            .split('.')
            .next()?
            .parse::<u32>()
            .ok()
    };
    let newest = names.split(|&byte| byte == 0).filter_map(minor).max();
    Ok(format!(
        "2.{}",
        newest.context("the program does not use glibc")?
    ))
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    let found = fs::metadata(from).with_context(|| format!("cannot read {}", from.display()))?;
    if found.is_file() {
        let is_program = found.permissions().mode() & 0o100 != 0;
        return write(to, &fs::read(from)?, if is_program { 0o755 } else { 0o644 });
    }
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        copy(&entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}

fn write(path: &Path, bytes: &[u8], mode: u32) -> Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(fs::set_permissions(path, Permissions::from_mode(mode))?)
}
