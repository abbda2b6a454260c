//! The real updater and the real `.hex` files, against the real boot loader.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use tilesign_emulator::xmega::{Board, Conditions, Hang};
use tilesign_orchestrator::firmware_update::{
    FirmwareImage, ImageError, InstalledFirmware, UpdateError, UpdateOptions, UpdateOutcome,
    Updater,
};
use tilesign_orchestrator::time::Clock;

use crate::rig::{Rig, START_UP, image_for, linked_image, ms, polarities, us};
use crate::stopped_sign::StoppedSign;

use UpdateOutcome::{Failed, NoImage, UpToDate, Updated};

const ADDRESSES: [u8; 3] = [0x10, 0x21, 0x42];
const APPLICATION_BYTES: usize = 0x2000;

fn load(name: &str) -> Result<FirmwareImage, ImageError> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    FirmwareImage::load(&root.join(format!("../../target/firmware/{name}.hex")))
}

/// A working application other than the default: another polarity's code under the default's label.
fn old_application() -> Vec<u8> {
    let mut bytes = linked_image("matrix-rows-high-columns-low").flash()[..0x1FFC].to_vec();
    bytes[0x1FFA] = 0;
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

impl StoppedSign {
    /// `count` chips on different clocks, with the default loader and this application.
    fn running(application: &[u8], count: usize, conditions: &Conditions) -> Self {
        let boards = ADDRESSES.into_iter().zip([-0.015, 0.015, 0.0]).take(count);
        let boards = boards.map(|(address, clock_error)| Board {
            clock_error,
            ..Board::default().strapped(address, 47e3)
        });
        let image = linked_image("matrix").patched(0, application);
        let mut rig = Rig::flashed(400_000, image, boards, conditions);
        rig.wait(START_UP);
        Self::new(rig, &ADDRESSES[..count])
    }

    fn outdated(count: usize) -> Self {
        Self::running(&old_application(), count, &Conditions::default())
    }

    fn updater(&self) -> Updater<'_> {
        Updater::open(&self.layout, &[], &self.connector(), self.clock()).unwrap()
    }

    fn update_to(&self, images: &[FirmwareImage]) -> Vec<UpdateOutcome> {
        let updates = (self.updater()).update(images, UpdateOptions::default(), |_, _| {});
        updates.iter().map(|update| update.outcome).collect()
    }

    fn update(&self) -> Vec<UpdateOutcome> {
        self.update_to(&[load("matrix").unwrap()])
    }

    /// Every chip's flash is the default image, loader and all, and its application is running.
    #[track_caller]
    fn assert_updated(&self) {
        let image = linked_image("matrix");
        for chip in &self.controller().rig.bus.devices {
            assert!(chip.flash() == image.flash() && !chip.is_in_loader());
        }
    }

    /// With the power back, every chip runs a whole application or waits in its loader.
    #[track_caller]
    fn assert_none_is_lost(&self) {
        self.controller().fails_at = Duration::MAX;
        let (old, new) = (old_application(), linked_image("matrix"));
        for (index, (_, found)) in self.updater().list().into_iter().enumerate() {
            let controller = self.controller();
            let (application, loader) =
                (controller.rig.bus.devices[index].flash()).split_at(APPLICATION_BYTES);
            assert!(*loader == new.flash()[APPLICATION_BYTES..]);
            let is_whole = application == old || *application == new.flash()[..APPLICATION_BYTES];
            match found {
                Ok(InstalledFirmware::Application { .. }) => assert!(is_whole),
                Ok(InstalledFirmware::Loader(_)) => assert!(!is_whole),
                other => panic!("chip {index} is lost: {other:?}"),
            }
        }
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn three_chips_take_each_page_at_once_and_then_light_their_leds() {
    let sign = StoppedSign::outdated(3);
    assert_eq!(sign.update(), [Updated; 3]);
    sign.assert_updated();
    let took = sign.now().uptime.saturating_sub(START_UP);
    println!("figure: three emulated chips are updated in {took:?}");
    assert!(took < ms(1500));
    assert_eq!(sign.update(), [UpToDate; 3]);

    let rig = &mut sign.controller().rig;
    rig.write_to(ADDRESSES[0], 0x01, &[0b11]);
    assert_eq!(rig.picture().0[0][..3], ['.', '#', '.']);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn each_polarity_takes_its_own_file_and_no_other() {
    let names = ["", "-columns-low", "-rows-high", "-rows-high-columns-low"];
    let images = names.map(|name| load(&format!("matrix{name}")).unwrap());
    for board in polarities() {
        let whole = image_for(&board);
        let (own, others): (Vec<_>, Vec<_>) = (images.iter().cloned())
            .partition(|it| it.crc().to_le_bytes() == whole.flash()[0x1FFC..0x2000]);
        assert_eq!((own.len(), others.len()), (1, 3));

        let damaged = whole.patched(0x100, &[0; 8]);
        let mut rig = Rig::flashed(400_000, damaged, [board], &Conditions::default());
        rig.wait(START_UP);
        let sign = StoppedSign::new(rig, &[0x39]);
        assert_eq!(sign.update_to(&others), [NoImage]);
        assert_eq!(sign.update_to(&images), [Updated]);
        assert!(sign.controller().rig.chip().flash() == whole.flash());
    }
    for other_chip in ["neopixel", "backpack"] {
        assert!(matches!(load(other_chip), Err(ImageError::NotForThisChip)));
    }
}

/// Each run gets one page further than the last, so each is also the run after a power cut.
#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_whole_sign_may_lose_power_while_any_page_is_written() {
    let sign = StoppedSign::running(&[0x00; APPLICATION_BYTES], 1, &Conditions::default());
    for page in 0..64 {
        let cut = Arc::new(Mutex::new(None));
        let noted = Arc::clone(&cut);
        sign.controller().write = Box::new(move |rig, address, bytes| {
            let mut noted = noted.lock().unwrap();
            if noted.is_some() {
                return Err(tilesign_emulator::i2c::Error::SclStuck);
            }
            rig.bus.write(address, bytes)?;
            if bytes.starts_with(&[0xFD, page]) {
                let before = rig.chip().flash_writes();
                rig.wait(ms(5));
                *noted = Some(rig.chip().flash_writes() - before);
                rig.chip().power_cycle();
            }
            Ok(())
        });
        assert_ne!(sign.update(), [Updated]);
        assert_eq!(
            *cut.lock().unwrap(),
            Some(1),
            "page {page} was being written"
        );
        sign.assert_none_is_lost();
    }
    sign.controller().write = Box::new(|rig, address, bytes| rig.bus.write(address, bytes));
    assert_eq!(sign.update(), [Updated]);
    sign.assert_updated();
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_power_may_fail_at_any_moment_with_or_without_the_host() {
    for seed in 0..16 {
        let sign = StoppedSign::outdated(2);
        // The steps before and after the pages are short, so they get more than their share.
        let span = [0..80_000, 0..1_200_000, 1_000_000..1_200_000, 0..1_200_000][seed % 4].clone();
        let cut = START_UP + us(Rng::with_seed(seed as u64).u64(span));
        let takes_the_host = seed % 8 >= 4;
        {
            let mut controller = sign.controller();
            let victims = if takes_the_host { 2 } else { 1 };
            for chip in &mut controller.rig.bus.devices[..victims] {
                chip.power_cycle_at(cut);
            }
            if takes_the_host {
                controller.fails_at = cut;
            }
        }
        let first = sign.update();
        sign.sleep_until(cut + START_UP);
        if takes_the_host {
            sign.assert_none_is_lost();
            let second = sign.update();
            assert!(second.iter().all(|it| matches!(it, Updated | UpToDate)));
        } else {
            assert_eq!(first, [Updated; 2], "cut at {cut:?}");
        }
        sign.assert_updated();
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_third_of_the_writes_may_be_lost_doubled_corrupted_or_cut_short() {
    for seed in 0..6 {
        let (sign, mut rng) = (StoppedSign::outdated(2), Rng::with_seed(seed));
        sign.controller().write = Box::new(move |rig, address, bytes| {
            let (mut bytes, at) = (bytes.to_vec(), rng.usize(..bytes.len()));
            match rng.u8(..12) {
                0 => return Ok(()),
                1 => _ = rig.bus.write(address, &bytes),
                2 => bytes[at] ^= rng.u8(1..),
                3 => bytes.truncate(at),
                _ => {}
            }
            rig.bus.write(address, &bytes)
        });
        assert_eq!(sign.update(), [Updated; 2], "seed {seed}");
        sign.assert_updated();
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn it_copes_with_slow_flash_no_second_address_and_an_adapter_of_short_writes() {
    let changes: [fn(&mut Conditions, &mut usize); 3] = [
        |it, _| it.page_write = ms(25),
        |it, _| it.has_second_address = false,
        |_, longest_write| *longest_write = 32,
    ];
    for change in changes {
        let (mut conditions, mut longest_write) = (Conditions::default(), usize::MAX);
        change(&mut conditions, &mut longest_write);
        let sign = StoppedSign::running(&[0x00; APPLICATION_BYTES], 2, &conditions);
        sign.controller().longest_write = longest_write;
        assert_eq!(sign.update(), [Updated; 2], "{conditions:?}");
        sign.assert_updated();
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_without_the_loaders_fuse_is_named_as_such_and_keeps_working() {
    let mut conditions = Conditions::default();
    conditions.boot_reset = false;
    let sign = StoppedSign::running(&old_application(), 1, &conditions);
    assert_eq!(sign.update(), [Failed(UpdateError::LoaderNotEntered)]);
    sign.assert_none_is_lost();
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_chip_whose_application_hangs_is_caught_after_its_reset() {
    // A valid application that is one endless loop, and one that hangs later on.
    let mut endless = [0x00, 0x00, 0xFF, 0xCF].repeat(0x1FFC / 4);
    endless.extend(crc32fast::hash(&endless).to_le_bytes());
    let hung = StoppedSign::outdated(1);
    hung.controller().rig.chip().hang(Hang::MainLoop);
    for sign in [
        StoppedSign::running(&endless, 1, &Conditions::default()),
        hung,
    ] {
        assert_eq!(sign.update(), [Updated]);
        sign.assert_updated();
    }
}
