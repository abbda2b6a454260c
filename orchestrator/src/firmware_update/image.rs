//! Reads and checks a `.hex` file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ihex::Record;
use tilesign_protocol::update::{
    self, APPLICATION_BYTES, APPLICATION_CRC_AT, APPLICATION_LABEL_AT, FLASH_BYTES, Label,
    PAGE_BYTES, Program,
};

/// Ten times what all of flash takes, in records of the usual length.
const MAX_FILE_BYTES: u64 = 300_000;

/// An application for the XMEGA chip, whose CRC is right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FirmwareImage {
    application: Box<[u8; APPLICATION_BYTES]>,
    label: Label,
}

/// Why a file is no use as an image.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[non_exhaustive]
pub enum ImageError {
    /// It could not be read.
    #[error("cannot read it: {0}")]
    #[diagnostic(help("check the path"))]
    Unreadable(#[from] std::io::Error),
    /// It is some other kind of file.
    #[error("it is not an Intel HEX file")]
    #[diagnostic(help("give a .hex file that `cargo xtask firmware matrix` has built"))]
    NotHex,
    /// A record is malformed, or fails its checksum.
    #[error("line {line} is damaged: {reason}")]
    #[diagnostic(help("copy or build the file again"))]
    DamagedLine {
        /// From 1.
        line: usize,
        /// What is wrong with it.
        reason: String,
    },
    /// It lacks the record that ends a file.
    #[error("it is cut short")]
    #[diagnostic(help("copy or build the file again"))]
    Truncated,
    /// The application does not match its own CRC.
    #[error("it is damaged: the application's CRC is wrong")]
    #[diagnostic(help("copy or build the file again"))]
    WrongCrc,
    /// It has no application's label, or does not fit the chip.
    #[error("it is for another chip, or is firmware from before the boot loader")]
    #[diagnostic(help("give a .hex file that `cargo xtask firmware matrix` has built"))]
    NotForThisChip,
}

impl FirmwareImage {
    /// Reads the file at `path`.
    pub fn load(path: &Path) -> Result<Self, ImageError> {
        let mut bytes = Vec::new();
        (File::open(path)?.take(MAX_FILE_BYTES)).read_to_end(&mut bytes)?;
        Self::parse(&String::from_utf8_lossy(&bytes))
    }

    /// Reads the text of a `.hex` file. Any boot loader in it is left out.
    pub fn parse(hex: &str) -> Result<Self, ImageError> {
        let flash = flash_in(hex)?;
        Self::new(flash.first_chunk().ok_or(ImageError::NotForThisChip)?)
    }

    /// Checks the application's part of flash.
    pub fn new(application: &[u8; APPLICATION_BYTES]) -> Result<Self, ImageError> {
        let label = Label::decode(&application[APPLICATION_LABEL_AT..])
            .filter(|label| label.program == Program::Application)
            .ok_or(ImageError::NotForThisChip)?;
        if !update::is_sealed(application) {
            return Err(ImageError::WrongCrc);
        }
        let application = Box::new(*application);
        Ok(Self { application, label })
    }

    /// Its version, and the chip and polarity that it is for.
    pub const fn label(&self) -> Label {
        self.label
    }

    /// What tells this build from others.
    pub fn crc(&self) -> u32 {
        let bytes = std::array::from_fn(|index| self.application[APPLICATION_CRC_AT + index]);
        u32::from_le_bytes(bytes)
    }

    /// Whether it can run on a chip whose application or loader has this label.
    pub fn suits(&self, label: Label) -> bool {
        (self.label.chip, self.label.polarity) == (label.chip, label.polarity)
    }

    pub(super) fn page(&self, number: u8) -> &[u8; PAGE_BYTES] {
        &self.application.as_chunks().0[usize::from(number)]
    }
}

/// All of flash, with 0xFF wherever the file gives nothing.
fn flash_in(hex: &str) -> Result<Vec<u8>, ImageError> {
    let hex = hex.trim_start_matches('\u{feff}');
    if !hex.trim_start().starts_with(':') {
        return Err(ImageError::NotHex);
    }
    let mut flash = vec![0xFF; FLASH_BYTES];
    let lines = (1..).zip(hex.lines().map(str::trim));
    for (line, text) in lines.filter(|(_, text)| !text.is_empty()) {
        let record = Record::from_record_string(text).map_err(|reason| {
            let reason = reason.to_string();
            ImageError::DamagedLine { line, reason }
        })?;
        match record {
            Record::Data { offset, value } => flash
                .get_mut(usize::from(offset)..usize::from(offset) + value.len())
                .ok_or(ImageError::NotForThisChip)?
                .copy_from_slice(&value),
            Record::EndOfFile => return Ok(flash),
            // All of this chip's flash lies below 64 KiB.
            Record::ExtendedSegmentAddress(1..) | Record::ExtendedLinearAddress(1..) => {
                return Err(ImageError::NotForThisChip);
            }
            _ => {}
        }
    }
    Err(ImageError::Truncated)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two bytes of code, and a label for version 7 with rows high. The CRC is from zlib.
    const HEX: &str = ":02000000FFCF30\n:0C1FF400747341504193010778F8D652F5\n:00000001FF\n";

    fn refusal(hex: &str) -> String {
        FirmwareImage::parse(hex).unwrap_err().to_string()
    }

    #[test]
    fn gaps_are_erased_flash_whatever_the_line_endings() {
        for hex in [HEX, &format!("\u{feff}{}", HEX.replace('\n', "\r\n\r\n"))] {
            let image = FirmwareImage::parse(hex).unwrap();
            assert_eq!((image.label().version, image.crc()), (7, 0x52D6_F878));
            assert!(image.label().polarity.rows_high);
            assert_eq!(image.page(0)[..3], [0xFF, 0xCF, 0xFF]);
        }
    }

    #[test]
    fn random_damage_never_gives_another_image() {
        let (whole, mut rng) = (
            FirmwareImage::parse(HEX).unwrap(),
            fastrand::Rng::with_seed(1),
        );
        for _ in 0..2000 {
            let mut hex: Vec<_> = HEX.chars().collect();
            for _ in 0..rng.u8(1..4) {
                let (at, other) = (
                    rng.usize(..hex.len()),
                    rng.choice(['0', '1', 'F', 'f', ':', '\n', 'é']),
                );
                hex.splice(at..at + rng.usize(..2), other.filter(|_| rng.bool()));
            }
            let parsed = FirmwareImage::parse(&hex.into_iter().collect::<String>());
            assert!(parsed.ok().is_none_or(|image| image == whole));
        }
    }

    #[test]
    fn each_kind_of_damage_is_named() {
        let [code, label, end] = HEX.lines().collect::<Vec<_>>()[..] else {
            panic!("three lines");
        };
        for (lines, reason) in [
            (&[][..], "not an Intel HEX file"),
            (&["\x7fELF"], "not an Intel HEX file"),
            (&[code, &label.replace("7473", "7474"), end], "line 2"),
            (&[code, &label[..20]], "line 2"),
            (&[code, label], "cut short"),
            (&[label, end], "CRC is wrong"),
            (&[code, end], "another chip"),
            (&[":0128000000D7", code, label, end], "another chip"),
            (&[":020000040800F2", code, label, end], "another chip"),
        ] {
            let refusal = refusal(&lines.join("\n"));
            assert!(refusal.contains(reason), "{lines:?}: {refusal}");
        }
    }
}
