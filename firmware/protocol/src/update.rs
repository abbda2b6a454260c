//! Replacing a chip's application over the bus, through its boot loader.
//!
//! ```text
//! application --ENTER--> loader --BEGIN, PAGE x 64, START--> application, if its CRC is right
//! ```
//!
//! A write to the loader is a command byte, its arguments and the [`crc32`] of both. It takes effect
//! at the STOP, and the loader then refuses its address until it has finished.

/// Write this and read [`REPORT_BYTES`] to get a [`Report`].
pub const FIRMWARE: u8 = 0xF0;
/// The first byte of [`enter`].
pub const ENTER: u8 = 0xF8;
/// The first byte of [`begin`].
pub const BEGIN: u8 = 0xFC;
/// The first byte of [`page`].
pub const PAGE: u8 = 0xFD;
/// The first byte of [`start`].
pub const START: u8 = 0xFE;
/// The first byte of a write whose other bytes continue the last one, for adapters that cannot send
/// a whole [`page`] at once. Wait [`BEGIN_WAIT_MS`] between the pieces.
pub const MORE: u8 = 0xFF;

/// The words for [`ENTER`] and the three registers after it. The last two are the command's CRC.
pub const ENTER_KEY: [u16; 4] = [0x379E, 0x6BD1, 0xC58D, 0x809E];

/// The unit in which flash is written.
pub const PAGE_BYTES: usize = 128;
/// Pages of the application.
pub const PAGES: u8 = 64;
/// The application's part of flash, which begins at address 0. Unused bytes are 0xFF.
pub const APPLICATION_BYTES: usize = PAGES as usize * PAGE_BYTES;
/// All of flash: the application, then the loader.
pub const FLASH_BYTES: usize = APPLICATION_BYTES + 2048;
/// Where flash holds the [`crc32`] of the rest of the application, low byte first.
pub const APPLICATION_CRC_AT: usize = APPLICATION_BYTES - CRC_BYTES;
/// Where flash holds the application's [`Label`].
pub const APPLICATION_LABEL_AT: usize = APPLICATION_CRC_AT - Label::BYTES;
/// Where flash holds the loader's [`Label`].
pub const LOADER_LABEL_AT: usize = FLASH_BYTES - Label::BYTES;

/// The length of a [`crc32`].
pub const CRC_BYTES: usize = 4;
/// The length of a [`page`], which is the longest command.
pub const PAGE_COMMAND_BYTES: usize = 3 + PAGE_BYTES + CRC_BYTES;
/// The length of a [`Report`].
pub const REPORT_BYTES: usize = Label::BYTES + 10;

/// The last two bytes of the ATxmega8E5's device signature.
pub const ATXMEGA8E5: u16 = 0x9341;
/// The version of the application in this workspace. Version 1 had no loader and no label.
pub const APPLICATION_VERSION: u8 = 2;
/// The version of the loader in this workspace.
pub const LOADER_VERSION: u8 = 1;

/// How long a host waits after [`enter`], for an application to reset into its loader.
pub const ENTER_WAIT_MS: u16 = 20;
/// How long a host waits after [`begin`].
pub const BEGIN_WAIT_MS: u16 = 1;
/// How long a host waits after [`page`]. The datasheet gives 8 ms as typical for the write.
pub const PAGE_WAIT_MS: u16 = 12;
/// How long a host waits after [`start`], for the check of the CRC and the application's start-up.
pub const START_WAIT_MS: u16 = 80;
/// How long the loader listens after a reset before it starts the application.
pub const LISTEN_MS: u16 = 131;
/// How long after the last command the loader gives up and tries to start the application.
pub const COMMAND_TIMEOUT_MS: u16 = 255 * LISTEN_MS;

/// Which levels of its pins light a tile's LEDs. Each polarity has an image of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polarity {
    /// A row is lit by a high pin.
    pub rows_high: bool,
    /// A column is lit by a low pin.
    pub columns_low: bool,
}

impl Polarity {
    /// As it is stored and sent.
    pub const fn byte(self) -> u8 {
        self.rows_high as u8 | (self.columns_low as u8) << 1
    }

    const fn from_byte(byte: u8) -> Option<Self> {
        if byte > 0b11 {
            return None;
        }
        Some(Self {
            rows_high: byte & 1 != 0,
            columns_low: byte & 2 != 0,
        })
    }
}

/// One of the two programs on a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Program {
    /// What drives the LEDs.
    Application,
    /// What replaces the application.
    Loader,
}

impl Program {
    const fn signature(self) -> [u8; 4] {
        match self {
            Self::Application => *b"tsAP",
            Self::Loader => *b"tsBL",
        }
    }
}

/// What a program says of itself, both in flash and on the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Which program it is.
    pub program: Program,
    /// The chip that it was built for, such as [`ATXMEGA8E5`].
    pub chip: u16,
    /// The circuit that it was built for.
    pub polarity: Polarity,
    /// Its version. Builds of one version are told apart by their CRCs.
    pub version: u8,
}

impl Label {
    /// Its length.
    pub const BYTES: usize = 8;

    /// The label of this workspace's build of `program`.
    pub const fn new(program: Program, polarity: Polarity) -> Self {
        Self {
            program,
            chip: ATXMEGA8E5,
            polarity,
            version: match program {
                Program::Application => APPLICATION_VERSION,
                Program::Loader => LOADER_VERSION,
            },
        }
    }

    /// As it is stored and sent.
    pub const fn encode(self) -> [u8; Self::BYTES] {
        let [s0, s1, s2, s3] = self.program.signature();
        let [low, high] = self.chip.to_le_bytes();
        let polarity = self.polarity.byte();
        [s0, s1, s2, s3, low, high, polarity, self.version]
    }

    /// The label that `bytes` begin with, if they begin with one.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let &[signature @ .., low, high, polarity, version] =
            bytes.first_chunk::<{ Self::BYTES }>()?;
        let mut programs = [Program::Application, Program::Loader].into_iter();
        Some(Self {
            program: programs.find(|program| program.signature() == signature)?,
            chip: u16::from_le_bytes([low, high]),
            polarity: Polarity::from_byte(polarity)?,
            version,
        })
    }
}

/// Why a chip is in its loader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[non_exhaustive]
pub enum LoaderState {
    /// It has just been reset, and will try the application within [`LISTEN_MS`].
    Listening = 0,
    /// The application's CRC is wrong, so it waits for an update.
    NoApplication = 1,
    /// It has been told to [`enter`].
    Entered = 2,
    /// It has been told to [`begin`], and takes pages.
    Updating = 3,
}

/// What a chip answers at [`FIRMWARE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    /// The application is running.
    Application {
        /// The application's label.
        label: Label,
        /// The CRC that is stored at [`APPLICATION_CRC_AT`].
        crc: u32,
    },
    /// The loader is running.
    Loader {
        /// The loader's label.
        label: Label,
        /// Why it is running.
        state: LoaderState,
        /// The second address that it answers, or 0 for none.
        group_address: u8,
        /// Bit n is set if page n has been written and read back since the last [`begin`].
        written: u64,
    },
}

impl Report {
    /// None if the firmware has no loader, or the bytes were damaged.
    pub fn decode(bytes: &[u8; REPORT_BYTES]) -> Option<Self> {
        let label = Label::decode(bytes)?;
        let rest = &bytes[Label::BYTES..];
        Some(match label.program {
            Program::Application => Self::Application {
                label,
                crc: u32::from_le_bytes(*rest.first_chunk()?),
            },
            Program::Loader => Self::Loader {
                label,
                state: match rest[0] {
                    0 => LoaderState::Listening,
                    1 => LoaderState::NoApplication,
                    2 => LoaderState::Entered,
                    3 => LoaderState::Updating,
                    _ => return None,
                },
                group_address: rest[1],
                written: u64::from_le_bytes(*rest.last_chunk()?),
            },
        })
    }
}

/// Makes an application reset into its loader, and keeps a loader from starting the application.
pub fn enter() -> [u8; 9] {
    let ([a, b], [c, d]) = (ENTER_KEY[0].to_le_bytes(), ENTER_KEY[1].to_le_bytes());
    sealed([ENTER, a, b, c, d, 0, 0, 0, 0])
}

/// Begins an update: no page counts as written, and the loader also answers `group_address`,
/// unless that is 0.
pub fn begin(group_address: u8) -> [u8; 7] {
    sealed([BEGIN, group_address, 0, 0, 0, 0, 0])
}

/// Writes one page of an application that was built for `polarity`. Other loaders ignore it.
pub fn page(number: u8, polarity: Polarity, bytes: &[u8; PAGE_BYTES]) -> [u8; PAGE_COMMAND_BYTES] {
    let mut command = [0; PAGE_COMMAND_BYTES];
    command[..3].copy_from_slice(&[PAGE, number, polarity.byte()]);
    command[3..][..PAGE_BYTES].copy_from_slice(bytes);
    sealed(command)
}

/// Starts the application if its CRC is right.
pub fn start() -> [u8; 5] {
    sealed([START, 0, 0, 0, 0])
}

fn sealed<const N: usize>(mut bytes: [u8; N]) -> [u8; N] {
    seal(&mut bytes);
    bytes
}

/// Overwrites the last four bytes of a command or an application with the [`crc32`] of the others.
pub fn seal(bytes: &mut [u8]) {
    if let Some((body, crc)) = bytes.split_last_chunk_mut() {
        *crc = crc32(body).to_le_bytes();
    }
}

/// Whether a command or an application ends with the [`crc32`] of its other bytes.
pub fn is_sealed(bytes: &[u8]) -> bool {
    Crc32::of(bytes).is_sealed()
}

/// The CRC-32 of Ethernet and zlib.
pub fn crc32(bytes: &[u8]) -> u32 {
    !Crc32::of(bytes).0
}

/// A [`crc32`] taken a byte at a time, for bytes that are not in RAM.
#[derive(Clone, Copy, Debug)]
pub struct Crc32(u32);

impl Crc32 {
    /// Before the first byte.
    pub const START: Self = Self(!0);

    fn of(bytes: &[u8]) -> Self {
        bytes.iter().copied().fold(Self::START, Self::push)
    }

    /// After one more byte. It goes bit by bit, since a table would take half the boot section.
    #[cfg_attr(target_arch = "avr", inline(never))]
    pub fn push(self, byte: u8) -> Self {
        const POLYNOMIAL: u32 = 0xEDB8_8320;
        // The bits that leave are followed in a byte of their own, which the chip tests faster.
        let (mut crc, mut leaving) = (self.0, self.0.to_le_bytes()[0] ^ byte);
        for _ in 0..8_u8 {
            let carry = leaving & 1 != 0;
            (crc, leaving) = (crc >> 1, leaving >> 1);
            if carry {
                crc ^= POLYNOMIAL;
                leaving ^= POLYNOMIAL.to_le_bytes()[0];
            }
        }
        Self(crc)
    }

    /// Whether the last four bytes were the CRC of those before, which always leaves this value.
    pub const fn is_sealed(self) -> bool {
        self.0 == 0xDEBB_20E3
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROWS_HIGH: Polarity = Polarity {
        rows_high: true,
        columns_low: false,
    };

    #[test]
    fn the_crc_gives_the_catalogued_check_value() {
        assert_eq!(crc32(b"123456789"), 0xCBF4_3926);
        assert!(is_sealed(b"123456789\x26\x39\xF4\xCB"));
        assert!(!is_sealed(b"123456789\x26\x39\xF4\xCB\0"));
    }

    #[test]
    fn blank_flash_is_no_application() {
        assert!(!is_sealed(&[0xFF; APPLICATION_BYTES]));
        assert!(!is_sealed(&[0x00; APPLICATION_BYTES]));
    }

    /// The CRCs are from zlib.
    #[test]
    fn commands_end_with_their_crcs() {
        assert_eq!(begin(0x55), [0xFC, 0x55, 0x00, 0xB7, 0xFA, 0x53, 0x84]);
        assert_eq!(start(), [0xFE, 0x96, 0x30, 0x07, 0x88]);
        let page = page(3, ROWS_HIGH, &[0xA5; PAGE_BYTES]);
        assert_eq!(page[..4], [0xFD, 3, 1, 0xA5]);
        assert_eq!(page[130..], [0xA5, 0x12, 0xD4, 0x31, 0x32]);
    }

    #[test]
    fn the_command_to_enter_is_the_key_that_an_application_expects() {
        assert_eq!(
            enter()[1..],
            *ENTER_KEY.map(u16::to_le_bytes).as_flattened()
        );
    }

    #[test]
    fn a_report_tells_the_three_kinds_of_firmware_apart() {
        assert_eq!(Report::decode(&[0; REPORT_BYTES]), None);
        assert_eq!(
            Report::decode(b"tsAP\x41\x93\x01\x02\x78\x56\x34\x12\0\0\0\0\0\0"),
            Some(Report::Application {
                label: Label::new(Program::Application, ROWS_HIGH),
                crc: 0x1234_5678
            })
        );
        assert_eq!(
            Report::decode(b"tsBL\x41\x93\x01\x01\x03\x55\x05\0\0\0\0\0\0\x80"),
            Some(Report::Loader {
                label: Label::new(Program::Loader, ROWS_HIGH),
                state: LoaderState::Updating,
                group_address: 0x55,
                written: 1 << 63 | 0b101
            })
        );
    }
}
