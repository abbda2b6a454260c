//! A linked program, as a programmer would put it in flash.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{Architecture, LittleEndian, Object, ObjectSymbol};

/// The linker keeps the address spaces apart by placing data here, and EEPROM and fuses above it.
const DATA_SPACE: std::ops::Range<u32> = 0x80_0000..0x81_0000;

/// Why an image cannot be run.
#[derive(Debug, thiserror::Error)]
pub enum ImageError {
    /// The file is missing or unreadable.
    #[error("cannot read the image: {0}")]
    Read(#[from] std::io::Error),
    /// It is not a 32-bit ELF file.
    #[error("the image is not a 32-bit ELF file: {0}")]
    Elf(#[from] object::Error),
    /// It is for another processor, or cut short.
    #[error("the image is not a whole AVR program")]
    NotAvr,
    /// It needs this many bytes of flash, which the chip lacks.
    #[error("the image's {0} bytes do not fit in the chip's flash")]
    TooLarge(usize),
}

/// The contents of flash, and names for its addresses. Clones share them.
#[derive(Clone)]
pub struct Image {
    flash: Arc<[u8]>,
    static_ram: usize,
    symbols: Arc<BTreeMap<u64, String>>,
}

impl Image {
    /// Reads an ELF file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ImageError> {
        let bytes = std::fs::read(path)?;
        let elf = ElfFile32::<LittleEndian>::parse(&*bytes)?;
        if elf.architecture() != Architecture::Avr {
            return Err(ImageError::NotAvr);
        }

        let (mut flash, mut static_ram) = (Vec::new(), 0);
        let headers = elf.elf_program_headers().iter();
        for segment in headers.filter(|header| header.p_type(LittleEndian) == PT_LOAD) {
            if DATA_SPACE.contains(&segment.p_vaddr(LittleEndian)) {
                static_ram += segment.p_memsz(LittleEndian) as usize;
            }
            let data = segment.data(LittleEndian, &*bytes);
            let data = data.map_err(|()| ImageError::NotAvr)?;
            let start = segment.p_paddr(LittleEndian) as usize;
            if start < DATA_SPACE.start as usize && !data.is_empty() {
                flash.resize(flash.len().max(start + data.len()), 0xFF);
                flash[start..][..data.len()].copy_from_slice(data);
            }
        }

        let symbols = elf.symbols().filter_map(|symbol| {
            symbol.section_index()?;
            let name = symbol.name().ok().filter(|name| !name.is_empty())?;
            let name = format!("{:#}", rustc_demangle::demangle(name));
            Some((symbol.address(), name))
        });
        Ok(Self {
            flash: flash.into(),
            static_ram,
            symbols: Arc::new(symbols.collect()),
        })
    }

    /// Bare machine code, which starts at address 0.
    pub fn from_words(words: &[u16]) -> Self {
        Self {
            flash: words.iter().flat_map(|word| word.to_le_bytes()).collect(),
            static_ram: 0,
            symbols: Arc::default(),
        }
    }

    /// The programmed bytes, from address 0.
    pub fn flash(&self) -> &[u8] {
        &self.flash
    }

    /// A copy with `bytes` in flash from `address` on. The symbols stay as they are.
    pub fn patched(&self, address: usize, bytes: &[u8]) -> Self {
        let mut flash = self.flash.to_vec();
        flash.resize(flash.len().max(address + bytes.len()), 0xFF);
        flash[address..][..bytes.len()].copy_from_slice(bytes);
        Self {
            flash: flash.into(),
            ..self.clone()
        }
    }

    /// Bytes of RAM that statics take.
    pub fn static_ram(&self) -> usize {
        self.static_ram
    }

    /// Names a byte address in flash, as in `main+0x1c`.
    pub fn locate(&self, address: u32) -> String {
        match self.symbols.range(..=u64::from(address)).next_back() {
            Some((start, name)) => format!("{name}+{:#x}", u64::from(address) - start),
            None => "no symbol".to_owned(),
        }
    }
}
