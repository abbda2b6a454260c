//! The chips' images: building, linting and measuring them.

use std::fmt::{self, Write};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSection};

use crate::toolchain::Toolchain;
use crate::variant::{Level, Variant};
use crate::{loader, shell};

pub(crate) const FIRMWARES: &[Firmware] = &[MATRIX, NEOPIXEL, BACKPACK];

const MATRIX: Firmware = Firmware {
    name: "matrix",
    cpu: "atxmega8e5",
    has_loader: true,
    tested: &[
        Variant::DEFAULT,
        polarity(Level::High, Level::High),
        polarity(Level::Low, Level::Low),
        polarity(Level::High, Level::Low),
    ],
    budget: Size {
        flash: 8192,
        ram: 512,
    },
    part: "x8e5",
    programmer: "atmelice_pdi",
    avrdude_flags: &[],
    // The factory's values, but for brown-out detection at 2.8 V, without which 32 MHz is unsafe.
    // It is sampled during sleep and continuous otherwise. Fuse 2 also sends a reset to the loader,
    // and the lock bits keep every program on the chip from writing to the boot section.
    fuses: &[
        ("fuse1", 0x00),
        ("fuse2", 0xBD),
        ("fuse4", 0xFF),
        ("fuse5", 0xE9),
        ("lock", 0xBF),
    ],
};

const NEOPIXEL: Firmware = Firmware {
    name: "neopixel",
    cpu: "attiny85",
    has_loader: false,
    tested: &[
        Variant::DEFAULT,
        Variant {
            address: Some(0x41),
            leds: Some(84),
            ..Variant::DEFAULT
        },
    ],
    // That leaves 64 bytes for the stack.
    budget: Size {
        flash: 8192,
        ram: 448,
    },
    part: "t85",
    programmer: "usbasp",
    avrdude_flags: SLOW_ISP,
    // The internal 8 MHz oscillator, undivided, and brown-out detection at 2.7 V.
    fuses: &[("lfuse", 0xE2), ("hfuse", 0xDD), ("efuse", 0xFF)],
};

const BACKPACK: Firmware = Firmware {
    name: "backpack",
    cpu: "atmega328p",
    has_loader: false,
    tested: &[Variant::DEFAULT],
    budget: Size {
        flash: 32768,
        ram: 1024,
    },
    part: "m328p",
    programmer: "usbasp",
    avrdude_flags: SLOW_ISP,
    // The board's 16 MHz resonator, undivided; no boot loader; brown-out detection at 2.7 V.
    fuses: &[("lfuse", 0xFF), ("hfuse", 0xD9), ("efuse", 0xFD)],
};

/// A new chip runs at 1 MHz, and can be programmed at under a quarter of that: here 125 kHz.
const SLOW_ISP: &[&str] = &["-B", "8"];

const fn polarity(rows: Level, columns: Level) -> Variant {
    Variant {
        rows: Some(rows),
        columns: Some(columns),
        ..Variant::DEFAULT
    }
}

pub(crate) struct Firmware {
    /// Of its folder and binary, and of its files in target/firmware.
    pub(crate) name: &'static str,
    cpu: &'static str,
    /// Whether its image also holds the boot loader.
    has_loader: bool,
    /// The variants that the tests run.
    tested: &'static [Variant],
    budget: Size,
    /// The chip, its usual programmer and its fuses, as avrdude names them.
    pub(crate) part: &'static str,
    pub(crate) programmer: &'static str,
    pub(crate) avrdude_flags: &'static [&'static str],
    pub(crate) fuses: &'static [(&'static str, u8)],
}

pub(crate) fn named(name: &str) -> Result<&'static Firmware, String> {
    let found = FIRMWARES.iter().find(|firmware| firmware.name == name);
    found.ok_or_else(|| {
        let names: Vec<_> = FIRMWARES.iter().map(|firmware| firmware.name).collect();
        format!("choose from: {}", names.join(", "))
    })
}

/// One variant of a firmware.
pub(crate) struct Image {
    pub(crate) firmware: &'static Firmware,
    variant: Variant,
}

impl Image {
    /// Refuses the options of other firmwares.
    pub(crate) fn new(firmware: &'static Firmware, variant: Variant) -> Result<Self> {
        let name = firmware.name;
        for (flag, owner) in variant.flags() {
            ensure!(owner == name, "{flag} is for {owner}, not for {name}");
        }
        Ok(Self { firmware, variant })
    }

    /// Each takes the options that are its own.
    pub(crate) fn of_each_firmware(variant: Variant) -> impl Iterator<Item = Self> {
        FIRMWARES.iter().map(move |firmware| Self {
            firmware,
            variant: variant.of(firmware.name),
        })
    }

    /// All that the tests need.
    pub(crate) fn all(firmware: &'static Firmware) -> impl Iterator<Item = Self> {
        let variants = firmware.tested.iter();
        variants.map(move |&variant| Self { firmware, variant })
    }

    /// Each variant has a file name of its own, so that one is never flashed in mistake for another.
    pub(crate) fn path(&self, extension: &str) -> PathBuf {
        shell::root().join(format!("target/firmware/{self}.{extension}"))
    }

    /// Writes its ELF and HEX files and prints its size. One that is over budget gets no HEX file.
    pub(crate) fn build(&self, toolchain: &Toolchain) -> Result<()> {
        let (elf, hex) = (self.path("elf"), self.path("hex"));
        if hex.exists() {
            fs::remove_file(&hex)?;
        }
        let mut bytes = self.link(toolchain, self.firmware.name)?;
        let (size, budget) = (Size::of(&bytes)?, self.firmware.budget);
        let mut sizes = format!(
            "flash {} of {} bytes, static RAM {} of {}",
            size.flash, budget.flash, size.ram, budget.ram
        );
        if self.firmware.has_loader {
            let linked = self.link(toolchain, loader::NAME)?;
            loader::add_to(&mut bytes, &linked)?;
            let used = Size::of(&linked)?.flash;
            write!(sizes, ", boot loader {used} of {}", loader::BYTES)?;
        }
        fs::create_dir_all(shell::root().join("target/firmware"))?;
        fs::write(&elf, &bytes).with_context(|| format!("cannot write {}", elf.display()))?;

        println!("target/firmware/{self}.hex: {sizes}");
        ensure!(size.fits(budget), "{self} is over its budget");
        let sections = [".text", ".data", ".label", ".loader"];
        shell::run(
            Command::new("avr-objcopy")
                .args(["-O", "ihex", "--gap-fill", "0xFF"])
                .args(sections.into_iter().flat_map(|section| ["-j", section]))
                .args([elf, hex]),
        )
    }

    /// Runs Clippy as part of a build, since `cargo clippy` would compile `core` a second time.
    pub(crate) fn lint(&self, toolchain: &Toolchain) -> Result<()> {
        let loader = self.firmware.has_loader.then_some(loader::NAME);
        for program in loader.into_iter().chain([self.firmware.name]) {
            let clippy = toolchain.program("clippy-driver");
            let mut command = self.cargo(toolchain, program);
            command.env("RUSTC_WORKSPACE_WRAPPER", clippy);
            shell::run(command.args(["-D", "warnings"]))?;
        }
        Ok(())
    }

    /// Builds one program, and returns its ELF file.
    fn link(&self, toolchain: &Toolchain, program: &str) -> Result<Vec<u8>> {
        shell::run(&mut self.cargo(toolchain, program))?;
        let linked = format!("avr-none/firmware/{program}.elf");
        fs::read(self.build_directory().join(linked)).context("no linked image")
    }

    /// All images for one CPU share a directory, and so one build of `core`.
    fn build_directory(&self) -> PathBuf {
        shell::root().join("target/avr").join(self.firmware.cpu)
    }

    /// Further arguments go to the compiler.
    fn cargo(&self, toolchain: &Toolchain, program: &str) -> Command {
        let mut command = toolchain.cargo();
        command
            .env(
                "CARGO_ENCODED_RUSTFLAGS",
                format!("-Ctarget-cpu={}", self.firmware.cpu),
            )
            // Otherwise each link warns that avr-gcc has no `-no-pie`.
            .env("RUSTC_LOG", "error")
            .args(["rustc", "--locked", "--profile", "firmware"])
            .args(["--target", "avr-none", "-Zbuild-std=core"])
            .args(["--package", &format!("tilesign-{program}")])
            .args(["--bin", program])
            .arg(format!("--features={}", self.variant.features().join(",")))
            .arg("--target-dir")
            .arg(self.build_directory())
            .arg("--");
        // Rust's own copying, filling and division take 1700 bytes, and these 100.
        command.arg(match program {
            loader::NAME => "-Zpre-link-arg=-Wl,-umemcpy,-umemset,-lc",
            _ => "-Zpre-link-arg=-Wl,-umemcpy,-umemset,-lc,-u__udivmodsi4,-lgcc",
        });
        if self.firmware.has_loader {
            let script = format!("firmware/{program}/src/bin/{program}/link.ld");
            command.arg(format!("-Clink-args=-nostartfiles -T{script}"));
            if toolchain.can_relax() {
                command.arg("-Clink-arg=-mrelax");
            }
        }
        for (name, value) in self.variant.environment() {
            match value {
                Some(value) => command.env(name, value.to_string()),
                None => command.env_remove(name),
            };
        }
        command
    }
}

impl fmt::Display for Image {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.firmware.name)?;
        let mut suffixes = self.variant.suffixes();
        suffixes.try_for_each(|suffix| write!(formatter, "-{suffix}"))
    }
}

/// In bytes. The stack is not counted; the emulator's tests measure it.
#[derive(Clone, Copy)]
struct Size {
    flash: u64,
    ram: u64,
}

impl Size {
    fn of(elf: &[u8]) -> Result<Self> {
        let file = object::File::parse(elf).context("the linked image is not an ELF file")?;
        let section = |name| file.section_by_name(name).map_or(0, |found| found.size());
        Ok(Self {
            flash: section(".text") + section(".data") + section(".label"),
            ram: section(".data") + section(".bss") + section(".noinit"),
        })
    }

    fn fits(self, budget: Self) -> bool {
        self.flash <= budget.flash && self.ram <= budget.ram
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_polarity_has_a_file_name_of_its_own() {
        let images = Image::all(named("matrix").unwrap());
        assert_eq!(
            images.map(|image| image.to_string()).collect::<Vec<_>>(),
            [
                "matrix",
                "matrix-rows-high",
                "matrix-columns-low",
                "matrix-rows-high-columns-low"
            ]
        );
    }

    #[test]
    fn an_option_goes_to_its_own_firmware_and_others_refuse_it() {
        let variant = Variant {
            address: Some(0x4A),
            leds: Some(16),
            ..Variant::DEFAULT
        };
        let names = Image::of_each_firmware(variant).map(|image| image.to_string());
        assert_eq!(
            names.collect::<Vec<_>>(),
            ["matrix", "neopixel-0x4a", "backpack"]
        );
        let error = Image::new(&BACKPACK, variant).err().unwrap();
        assert_eq!(
            error.to_string(),
            "--address is for neopixel, not for backpack"
        );
    }

    #[test]
    fn one_byte_over_either_budget_does_not_fit() {
        let budget = named("matrix").unwrap().budget;
        let fits = |flash, ram| Size { flash, ram }.fits(budget);
        assert!(fits(8192, 512));
        assert!(!fits(8193, 512));
        assert!(!fits(8192, 513));
    }
}
