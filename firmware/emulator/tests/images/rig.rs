//! Chips on a bus, reached in words. Every rig checks the budgets when it is dropped.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use tilesign_emulator::Image;
use tilesign_emulator::i2c::Bus;
use tilesign_emulator::leds::{Active, Recording};
use tilesign_emulator::xmega::{Board, Conditions, Reset, Xmega};

use crate::picture::Picture;

/// The address of a chip with no straps.
pub(crate) const CHIP: u8 = 0x39;
pub(crate) const GROUP: u8 = 0x60;
/// From a reset until the loader answers, if it first has to write EEPROM.
pub(crate) const LOADER_START_UP: Duration = ms(20);
/// From a reset until the application answers, on the slowest clock.
pub(crate) const START_UP: Duration = ms(210);

const HOLD_BUDGET_CYCLES: u64 = 40;
const RAM_BUDGET_BYTES: usize = 768;

pub(crate) const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

pub(crate) const fn us(count: u64) -> Duration {
    Duration::from_micros(count)
}

#[track_caller]
pub(crate) fn assert_near(actual: Duration, expected: Duration, tolerance: Duration) {
    assert!(
        actual.abs_diff(expected) <= tolerance,
        "{actual:?} is not within {tolerance:?} of {expected:?}"
    );
}

/// The time from each of `times` to the next.
pub(crate) fn intervals(times: &[Duration]) -> Vec<Duration> {
    assert!(times.len() > 1, "only {} events were seen", times.len());
    times.windows(2).map(|at| at[1].abs_diff(at[0])).collect()
}

/// A board for each of the four images.
pub(crate) fn polarities() -> [Board; 4] {
    use Active::{High, Low};
    [(Low, High), (High, Low), (High, High), (Low, Low)].map(|(rows, columns)| Board {
        rows,
        columns,
        ..Board::default()
    })
}

/// The image built for a board's polarity.
pub(crate) fn image_for(board: &Board) -> Image {
    let name = match (board.rows, board.columns) {
        (Active::Low, Active::High) => "matrix",
        (Active::High, Active::High) => "matrix-rows-high",
        (Active::Low, Active::Low) => "matrix-columns-low",
        (Active::High, Active::Low) => "matrix-rows-high-columns-low",
    };
    linked_image(name)
}

/// By its name in target/firmware.
pub(crate) fn linked_image(name: &str) -> Image {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
    Image::load(format!("{root}/target/firmware/{name}.elf"))
        .unwrap_or_else(|error| panic!("{name}.elf: {error}; `cargo xtask test` builds it"))
}

/// A register's address and some words, as they travel.
pub(crate) fn burst(register: u8, words: &[u16]) -> Vec<u8> {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    std::iter::once(register).chain(bytes).collect()
}

pub(crate) struct Rig {
    pub(crate) bus: Bus<Xmega>,
    /// Where [`write`](Self::write) and [`read`](Self::read) go.
    pub(crate) address: u8,
    /// What the test means to happen to the first chip.
    pub(crate) expected_resets: Vec<Reset>,
    /// Whether any chip may reset at any time, as in an update.
    pub(crate) allows_resets: bool,
    image: Image,
    /// Whether holds of SCL are checked.
    pub(crate) within_specification: bool,
}

impl Rig {
    /// One default chip that has started, at 400 kHz.
    pub(crate) fn new() -> Self {
        Self::of([Board::default()])
    }

    pub(crate) fn of(boards: impl IntoIterator<Item = Board>) -> Self {
        let mut rig = Self::powering_on(400_000, boards);
        rig.wait(START_UP);
        rig
    }

    /// At time zero. The boards must have one polarity.
    pub(crate) fn powering_on(clock_hz: u32, boards: impl IntoIterator<Item = Board>) -> Self {
        let boards: Vec<_> = boards.into_iter().collect();
        let image = image_for(&boards[0]);
        Self::flashed(clock_hz, image, boards, &Conditions::default())
    }

    /// At time zero, with `image` on every chip.
    pub(crate) fn flashed(
        clock_hz: u32,
        image: Image,
        boards: impl IntoIterator<Item = Board>,
        conditions: &Conditions,
    ) -> Self {
        let chip = |board| Xmega::with_conditions(&image, board, conditions.clone()).unwrap();
        Self {
            bus: Bus::new(clock_hz, boards.into_iter().map(chip).collect()),
            allows_resets: false,
            address: CHIP,
            expected_resets: Vec::new(),
            image,
            within_specification: clock_hz <= 400_000,
        }
    }

    /// One default chip with the extension on.
    pub(crate) fn unlocked() -> Self {
        let mut rig = Self::new();
        rig.write(0x5C, &[0xC35A]);
        rig
    }

    pub(crate) fn chip(&mut self) -> &mut Xmega {
        &mut self.bus.devices[0]
    }

    #[track_caller]
    pub(crate) fn wait(&mut self, duration: Duration) {
        self.bus.wait(duration).unwrap();
    }

    #[track_caller]
    pub(crate) fn wait_until(&mut self, time: Duration) {
        self.wait(time.saturating_sub(self.bus.now()));
    }

    #[track_caller]
    pub(crate) fn write(&mut self, register: u8, words: &[u16]) {
        self.write_to(self.address, register, words);
    }

    #[track_caller]
    pub(crate) fn write_to(&mut self, address: u8, register: u8, words: &[u16]) {
        if let Err(error) = self.bus.write(address, &burst(register, words)) {
            panic!(
                "writing {register:#04x}: {error}; {}",
                self.describe_first_chip()
            );
        }
    }

    /// A combined read.
    #[track_caller]
    pub(crate) fn read(&mut self, register: u8, count: usize) -> Vec<u16> {
        let mut bytes = vec![0; count * 2];
        if let Err(error) = self.bus.write_read(self.address, &[register], &mut bytes) {
            panic!(
                "reading {register:#04x}: {error}; {}",
                self.describe_first_chip()
            );
        }
        let pairs = bytes.chunks(2);
        pairs.map(|b| u16::from_le_bytes([b[0], b[1]])).collect()
    }

    #[track_caller]
    pub(crate) fn word(&mut self, register: u8) -> u16 {
        self.read(register, 1)[0]
    }

    /// What each chip's pins do during `action`.
    pub(crate) fn record_all(&mut self, action: impl FnOnce(&mut Self)) -> Vec<Recording> {
        self.bus.devices.iter_mut().for_each(Xmega::record);
        action(self);
        self.bus.devices.iter_mut().map(Xmega::recording).collect()
    }

    pub(crate) fn record(&mut self, action: impl FnOnce(&mut Self)) -> Recording {
        self.record_all(action).swap_remove(0)
    }

    /// What the first chip's pins do on a quiet bus, once the rows in hand have ended.
    pub(crate) fn watch(&mut self, duration: Duration) -> Recording {
        self.wait(ms(3));
        self.record(|rig| rig.wait(duration))
    }

    /// What it shows over a few scans at the default rate.
    pub(crate) fn picture(&mut self) -> Picture {
        Picture::of_scans(&self.watch(ms(25)))
    }

    /// What it shows with its scan stopped.
    pub(crate) fn still_picture(&mut self) -> Picture {
        Picture::of_still(&self.watch(ms(300)))
    }

    /// Checks and returns the longest that any chip has held SCL since the last call, in cycles.
    #[track_caller]
    pub(crate) fn longest_hold(&mut self) -> u64 {
        static LONGEST: AtomicU64 = AtomicU64::new(0);
        let holds = self.bus.devices.iter_mut().map(Xmega::take_longest_hold);
        let Some(longest) = holds.flatten().max() else {
            return 0;
        };
        let hold = longest.cycles;
        if self.within_specification {
            assert!(
                hold < HOLD_BUDGET_CYCLES,
                "SCL was held for {hold} cycles from cycle {}, with TWI status {:#04x} and the chip {:?} at {}",
                longest.since,
                longest.twi_status,
                longest.power,
                self.describe_pc(longest.pc)
            );
            if LONGEST.fetch_max(hold, Ordering::Relaxed) < hold {
                println!("budget: longest hold of SCL so far: {hold} cycles");
            }
        }
        hold
    }

    fn describe_pc(&self, pc: u32) -> String {
        format!("pc {pc:#06x} ({})", self.image.locate(pc))
    }

    fn describe_first_chip(&self) -> String {
        let chip = &self.bus.devices[0];
        let (now, location, power) = (
            self.bus.now(),
            self.describe_pc(chip.cpu().pc()),
            chip.power(),
        );
        format!("at {now:?} the first chip is {power:?} at {location}")
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        static DEEPEST: AtomicUsize = AtomicUsize::new(0);
        if std::thread::panicking() {
            return;
        }
        self.longest_hold();
        for chip in &self.bus.devices {
            if !self.allows_resets {
                assert_eq!(chip.resets(), std::mem::take(&mut self.expected_resets));
            }
            let (statics, stack) = (self.image.static_ram(), chip.deepest_stack());
            assert!(
                statics + stack <= RAM_BUDGET_BYTES,
                "{statics} bytes of statics and {stack} of stack"
            );
            if DEEPEST.fetch_max(stack, Ordering::Relaxed) < stack {
                println!("budget: deepest stack so far: {stack} bytes");
            }
        }
    }
}
