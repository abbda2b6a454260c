//! A host that updates chips as docs/protocol.md says, over a bus that may be noisy.

use std::ops::Range;

use fastrand::Rng;
use tilesign_emulator::Image;
use tilesign_emulator::i2c::Error;
use tilesign_emulator::xmega::{Board, Conditions};

use crate::rig::{GROUP, Rig, START_UP, image_for, ms};

pub(crate) const ENTER: [u8; 9] = [0xF8, 0x9E, 0x37, 0xD1, 0x6B, 0x8D, 0xC5, 0x9E, 0x80];
pub(crate) const START: [u8; 5] = [0xFE, 0x96, 0x30, 0x07, 0x88];
pub(super) const APPLICATION: Range<usize> = 0..0x2000;
pub(super) const BOOT: Range<usize> = 0x2000..0x2800;

/// The loader's states.
pub(super) const LISTENING: u8 = 0;
pub(super) const NO_APPLICATION: u8 = 1;
pub(super) const ENTERED: u8 = 2;
pub(super) const UPDATING: u8 = 3;

/// `bytes` and then their CRC.
pub(super) fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()
}

pub(super) fn begin() -> Vec<u8> {
    sealed(&[0xFC, GROUP, 0])
}

/// For the default polarity.
pub(super) fn page(application: &[u8], number: u8) -> Vec<u8> {
    let bytes = &application[usize::from(number) * 128..][..128];
    sealed(&[&[0xFD, number, 0], bytes].concat())
}

/// The default image.
pub(super) fn image() -> Image {
    image_for(&Board::default())
}

/// The default image's application.
pub(super) fn application() -> Vec<u8> {
    image().flash()[APPLICATION].to_vec()
}

/// The same with other bytes in its unused flash, so that its last three pages differ.
pub(super) fn next_application() -> Vec<u8> {
    let mut bytes = application();
    bytes[0x1EF8..0x1FF0].fill(0x5A);
    sealed(&bytes[..0x1FFC])
}

/// A valid application of which every page differs: `code`, and then noise.
pub(super) fn other_application(code: &[u16]) -> Vec<u8> {
    let mut bytes = vec![0; 0x1FFC];
    Rng::with_seed(1).fill(&mut bytes);
    for (pair, word) in bytes.chunks_mut(2).zip(code) {
        pair.copy_from_slice(&word.to_le_bytes());
    }
    sealed(&bytes)
}

/// What a chip answers at FIRMWARE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Firmware {
    Application { crc: [u8; 4] },
    Loader { state: u8, written: u64 },
    Silent,
}

impl Firmware {
    pub(super) fn running(application: &[u8]) -> Self {
        Self::Application {
            crc: *application.last_chunk().unwrap(),
        }
    }

    pub(super) fn waiting(state: u8) -> Self {
        Self::Loader { state, written: 0 }
    }
}

pub(super) struct Host {
    pub(super) rig: Rig,
    /// If there is one, a third of all commands are lost, doubled, corrupted or cut short.
    pub(super) noise: Option<Rng>,
}

impl Host {
    /// Chips at these addresses, with the loader and `application`, at time zero.
    pub(super) fn powering_on(
        addresses: &[u8],
        application: &[u8],
        conditions: &Conditions,
    ) -> Self {
        let clock_errors = [-0.015, 0.015, 0.0].into_iter().cycle();
        let boards = addresses.iter().zip(clock_errors);
        let boards = boards.map(|(&address, clock_error)| Board {
            clock_error,
            ..Board::default().strapped(address, 47e3)
        });
        let mut rig = Rig::flashed(400_000, image().patched(0, application), boards, conditions);
        rig.allows_resets = true;
        Self { rig, noise: None }
    }

    /// The same once they have started.
    pub(super) fn new(addresses: &[u8], application: &[u8]) -> Self {
        let mut host = Self::powering_on(addresses, application, &Conditions::default());
        host.rig.wait(START_UP);
        host
    }

    pub(super) fn firmware(&mut self, address: u8) -> Firmware {
        let mut bytes = [0; 18];
        let result = self.rig.bus.write_read(address, &[0xF0], &mut bytes);
        match (was_acknowledged(result), &bytes[..4]) {
            (true, b"tsAP") => Firmware::Application {
                crc: *bytes[8..].first_chunk().unwrap(),
            },
            (true, b"tsBL") => Firmware::Loader {
                state: bytes[8],
                written: u64::from_le_bytes(*bytes.last_chunk().unwrap()),
            },
            _ => Firmware::Silent,
        }
    }

    /// Writes a command, and waits as long as it needs.
    pub(super) fn send(&mut self, address: u8, command: &[u8]) {
        let mut bytes = command.to_vec();
        let mut copies = 1;
        if let Some(rng) = &mut self.noise {
            let at = rng.usize(..bytes.len());
            match rng.u8(..12) {
                0 => copies = 0,
                1 => copies = 2,
                2 => bytes[at] ^= rng.u8(1..),
                3 => bytes.truncate(at),
                _ => {}
            }
        }
        for _ in 0..copies {
            was_acknowledged(self.rig.bus.write(address, &bytes));
            self.rig.wait(ms(match command[0] {
                0xF8 => 20,
                0xFD => 12,
                0xFE => 80,
                _ => 1,
            }));
        }
    }

    /// Brings a chip to the state in which it takes pages.
    pub(super) fn begin(&mut self, address: u8) {
        self.send(address, &ENTER);
        self.send(address, &begin());
    }

    /// Sends the `pages` of `application` that the chips lack until all run it, and returns the
    /// rounds that it took. Within a round it gives each step one try.
    pub(super) fn update(&mut self, addresses: &[u8], application: &[u8], pages: Range<u8>) -> u32 {
        let wanted: u64 = pages.clone().map(|number| 1 << number).sum();
        for round in 0..30 {
            let (mut lacking, mut is_done) = (0, true);
            for &address in addresses {
                let firmware = self.firmware(address);
                is_done &= firmware == Firmware::running(application);
                match firmware {
                    _ if firmware == Firmware::running(application) => {}
                    Firmware::Loader {
                        state: UPDATING,
                        written,
                    } => match wanted & !written {
                        0 => self.send(address, &START),
                        pages => lacking |= pages,
                    },
                    _ => {
                        self.begin(address);
                        lacking = wanted;
                    }
                }
            }
            if is_done {
                return round;
            }
            // An application would take a page for writes to its registers, but none is in the group.
            for number in pages.clone().filter(|number| lacking >> number & 1 == 1) {
                self.send(GROUP, &page(application, number));
            }
        }
        panic!("the update does not end");
    }

    #[track_caller]
    pub(super) fn assert_flash_holds(&self, application: &[u8]) {
        for chip in &self.rig.bus.devices {
            assert!(chip.flash()[APPLICATION] == *application, "the application");
            assert!(chip.flash()[BOOT] == image().flash()[BOOT], "the loader");
        }
    }
}

/// A chip may refuse a transfer, but must not block the bus or do what the emulator forbids.
#[track_caller]
pub(super) fn was_acknowledged(result: Result<(), Error>) -> bool {
    match result {
        Ok(()) => true,
        Err(Error::NoAnswer | Error::Refused) => false,
        Err(error) => panic!("{error}"),
    }
}
