//! The off-the-shelf chips, driven with the byte sequences of their documents.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::bus::{Bus, BusError, Connector};
use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, ManualClock};
use tilesign_simulator::{Fault, Offence, Target, Wall};

use crate::rig::at;

struct BoardRig {
    wall: Wall,
    clock: Arc<ManualClock>,
    bus: Bus,
    address: u8,
    violations_seen: usize,
}

impl BoardRig {
    fn new(source: &str, address: u8) -> Self {
        let layout = Layout::parse(source, Path::new("sign.toml")).unwrap();
        let (wall, clock) = (Wall::new(&layout), Arc::new(ManualClock::default()));
        let spec = &layout.buses[0];
        Self {
            bus: wall
                .open(spec.device, spec.clock_hz, clock.clone())
                .unwrap(),
            wall,
            clock,
            address,
            violations_seen: 0,
        }
    }

    fn chip(board: &str, address: u8, more: &str) -> Self {
        let source = format!(
            "bus.main = {{ device = '/dev/i2c-1', clock_hz = 400_000 }}
             [[tile]]
             board = '{board}'
             bus = 'main'
             address = {address}
             at = [0, 0]
             {more}"
        );
        Self::new(&source, address)
    }

    fn chain_of_two(board: &str) -> Self {
        let source = format!(
            "bus.main = {{ device = '/dev/spidev0.0', clock_hz = 4_000_000 }}
             grid = [{{ board = '{board}', bus = 'main', columns = 2, rows = 1 }}]"
        );
        Self::new(&source, 0)
    }

    fn try_send(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        match &mut self.bus {
            Bus::I2c(bus) => bus.write(at(self.address), bytes),
            Bus::Spi(bus) => bus.send(bytes, Duration::ZERO),
        }
    }

    fn send(&mut self, transfers: &[&[u8]]) {
        for bytes in transfers {
            self.try_send(bytes).unwrap();
        }
    }

    fn send_slowly(&mut self, bytes: &[u8], gap_us: u64) {
        let Bus::Spi(bus) = &mut self.bus else {
            panic!("not a chain");
        };
        bus.send(bytes, Duration::from_micros(gap_us)).unwrap();
    }

    fn read<const N: usize>(&mut self, register: u8) -> [u8; N] {
        let Bus::I2c(bus) = &mut self.bus else {
            panic!("a chain cannot be read");
        };
        let mut bytes = [0; N];
        bus.write_read(at(self.address), &[register], &mut bytes)
            .unwrap();
        bytes
    }

    fn wait_us(&self, microseconds: u64) {
        let until = self.clock.now().uptime + Duration::from_micros(microseconds);
        self.clock.sleep_until(until);
    }

    fn reset(&self) {
        let (now, bus) = (self.clock.now(), Target::bus("main"));
        self.wall.inject(now, &bus, Fault::Reset).unwrap();
    }

    fn picture(&self) -> Canvas {
        self.wall.picture(self.clock.now())
    }

    fn pixel(&self, x: u16, y: u16) -> Pixel {
        self.picture().get(Point::new(x, y))
    }

    fn lit(&self) -> Vec<(u16, u16)> {
        let picture = self.picture();
        let points = picture.size().points();
        let lit = points.filter(|&point| picture.get(point) != Pixel::BLACK);
        lit.map(|point| (point.x, point.y)).collect()
    }

    /// Asserts that the first violation since the last call says `words`; with none, that there
    /// has been no violation.
    #[track_caller]
    fn assert_broken(&mut self, words: Option<&str>) {
        let all = self.wall.violations();
        match (all.get(self.violations_seen).map(|new| &new.offence), words) {
            (None, None) => {}
            (Some(Offence::BrokenRule { rule, .. }), Some(words)) if rule.contains(words) => {}
            (found, _) => panic!("expected {words:?}, found {found:?}"),
        }
        self.violations_seen = all.len();
    }
}

fn padded(start: &[u8], length: usize) -> Vec<u8> {
    let mut bytes = start.to_vec();
    bytes.resize(length, 0);
    bytes
}

#[test]
fn ht16k33_boards_are_wired_as_their_makers_say() {
    let boards: [(_, &[_]); 4] = [
        ("keyestudio-8x8", &[(0, 0), (1, 1)]),
        ("adafruit-16x8", &[(7, 0), (9, 0), (0, 1)]),
        ("adafruit-featherwing-16x8", &[(0, 0), (8, 6), (1, 7)]),
        ("adafruit-bicolor-8x8", &[(1, 0), (7, 0), (0, 1)]),
    ];
    for (board, lit) in boards {
        let mut rig = BoardRig::chip(board, 0x70, "");
        rig.send(&[&[0x21], &padded(&[0, 0x80, 0x02, 0x01], 17), &[0x81]]);
        assert_eq!(rig.lit(), lit, "{board}");
        rig.assert_broken(None);
    }
}

#[test]
fn an_ht16k33_starts_in_standby_with_random_ram() {
    let mut rig = BoardRig::chip("adafruit-16x8", 0x70, "");
    rig.send(&[&[0; 17]]);
    rig.assert_broken(Some("standby"));
    rig.send(&[&[0x21], &[0x81]]);
    rig.assert_broken(Some("before its RAM was written"));
    assert!((32..96).contains(&rig.lit().len()));
    rig.send(&[&[0x80], &[0xD9]]);
    rig.assert_broken(Some("does not have"));
}

#[test]
fn a_host_is_not_blamed_for_a_minute_after_a_fault() {
    let mut rig = BoardRig::chip("adafruit-16x8", 0x70, "");
    rig.reset();
    rig.wait_us(59_000_000);
    rig.send(&[&[0; 17]]);
    rig.assert_broken(None);
    rig.wait_us(1_000_000);
    rig.send(&[&[0; 17]]);
    rig.assert_broken(Some("standby"));
}

#[test]
fn a_scroll_hat_has_its_corners_where_they_were_found() {
    let mut rig = BoardRig::chip("scroll-hat-mini", 0x74, "");
    let mut frame = padded(&[0], 1 + 0xB4);
    frame[1..18].fill(0x7F);
    rig.send(&[&[0xFD, 1], &frame]);
    rig.send(&[&[0x24 + 0x86, 255], &[0x24 + 0x7E, 56]]);
    rig.send(&[&[0xFD, 0x0B], &[0x01, 1]]);
    assert_eq!((rig.lit(), rig.read(0x0A)), (vec![], [0]));
    rig.send(&[&[0x0A, 1]]);
    assert_eq!(rig.lit(), [(0, 0), (16, 6)]);
    assert_eq!(rig.pixel(16, 6), Pixel::DIM, "22% looks half as bright");
    rig.assert_broken(None);

    rig.send(&[&[0x01, 2], &[0x01, 1], &[0xFD, 1]]);
    rig.assert_broken(Some("never written"));
    rig.read::<1>(0x24);
    rig.assert_broken(Some("read while it was running"));
    rig.send(&[&[0x00, 0xFF]]);
    rig.assert_broken(Some("no LED is fitted"));
}

#[test]
fn an_ssd1306_fills_its_window_and_wraps() {
    let mut rig = BoardRig::chip("ssd1306-128x64", 0x3C, "");
    assert_eq!(rig.read::<1>(0x00)[0] & 0x40, 0x40);
    rig.send(&[&[0, 0x20, 0, 0xA1, 0xC8], &padded(&[0x40], 1025)]);
    rig.send(&[
        &[0, 0x21, 5, 6, 0x22, 1, 2, 0xAF],
        &[0x40, 9, 0, 0, 0x80, 1],
    ]);
    assert_eq!(rig.lit(), [], "the charge pump is off");
    rig.send(&[&[0x80, 0x8D, 0x80, 0x14]]);
    assert_eq!(rig.lit(), [(5, 8), (6, 23)]);
    assert_eq!(rig.read::<1>(0x00)[0] & 0x40, 0);
    rig.assert_broken(None);
    rig.send(&[&[0, 0xB0]]);
    rig.assert_broken(Some("page-mode command"));
}

#[test]
fn an_sh1106_hides_two_columns_and_lacks_the_ssd1306s_commands() {
    let mut rig = BoardRig::chip("sh1106-128x64", 0x3C, "");
    rig.send(&[&[0, 0xA1, 0xC8, 0xAF]]);
    rig.assert_broken(Some("before its RAM was written"));
    for page in 0xB0..=0xB7 {
        rig.send(&[&[0, page, 0x00, 0x10], &padded(&[0x40], 133)]);
    }
    rig.send(&[&[0x80, 0xB1, 0x80, 0x00, 0x80, 0x10, 0x40, 0xFF, 0xFF, 0x80]]);
    assert_eq!(rig.lit(), [(0, 15)]);
    rig.assert_broken(None);
    for (command, words) in [(0x20, "not have"), (0x8D, "not have"), (0xAD, "converter")] {
        rig.send(&[&[0, command, 0x10]]);
        rig.assert_broken(Some(words));
    }
}

#[test]
fn a_pca9622_shows_a_picture_only_while_the_host_scans_it_evenly() {
    let mut rig = BoardRig::chip("pca9622-8x8", 0x50, "");
    rig.send(&[&[0x80, 0x00, 0x05], &[0x96, 0xAA, 0xAA]]);
    rig.wait_us(500);
    let scan = |rig: &mut BoardRig, last_row_us| {
        for y in (0..8).chain([0]) {
            let [low, high] = (1_u16 << (2 * y)).to_le_bytes();
            let mut row = [0x8A, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0, low, high];
            row[8 - y] = 56;
            rig.send(&[&row]);
            rig.wait_us(if y == 7 { last_row_us } else { 1000 });
        }
    };
    scan(&mut rig, 1000);
    assert_eq!(rig.lit(), (0..8).map(|n| (n, n)).collect::<Vec<_>>());
    assert_eq!(rig.pixel(7, 7), Pixel::DIM);
    scan(&mut rig, 10_000);
    assert!(rig.pixel(7, 7).level() > 2 * rig.pixel(6, 6).level());

    rig.wait_us(100_000);
    assert_eq!((rig.lit(), rig.pixel(0, 0)), (vec![(0, 0)], Pixel::WHITE));
    rig.send(&[&[0x94, 0, 0]]);
    assert_eq!(rig.lit(), []);
    rig.assert_broken(None);
}

#[test]
fn a_pca9622_answers_all_call_until_told_not_to() {
    let mut rig = BoardRig::chip("pca9622-8x8", 0x50, "");
    assert_eq!(rig.try_send(&[0x1C]), Err(BusError::Nak));
    rig.send(&[&[0x80, 0x01, 0x05, 0xFF]]);
    rig.assert_broken(Some("within 500 us"));
    rig.address = 0x70;
    rig.send(&[&[0x00, 0x00]]);
    rig.assert_broken(Some("meant for another chip"));
    assert_eq!(rig.try_send(&[0x00, 0x00]), Err(BusError::Nak));
}

#[test]
fn a_neopixel_board_runs_its_spot_until_it_notices_a_write() {
    let mut rig = BoardRig::chip("neopixel-i2c", 0x40, "");
    rig.wait_us(3 * 70_000);
    assert_eq!(rig.pixel(3, 0), Pixel::rgb(255, 0, 0));
    rig.send(&[&[0, 1]]);
    assert_eq!(rig.read(0), [1, 0, 0, 0]);
    rig.assert_broken(Some("missed a write"));

    rig.wait_us(5000);
    rig.send(&[&[0, 1]]);
    rig.wait_us(5000);
    assert_eq!((rig.read(0), rig.lit()), ([0, 0, 0xFF, 0], vec![]));
    rig.send(&[&[4 + 3, 255, 56, 0]]);
    rig.wait_us(500);
    assert_eq!(rig.pixel(1, 0), Pixel::rgb(0x80, 255, 0));
    rig.assert_broken(None);

    rig.address = 0x41;
    assert_eq!(rig.try_send(&[0]), Err(BusError::Nak));
    rig.assert_broken(Some("while it sent its strip"));
}

#[test]
fn backpacks_take_the_furthest_board_and_the_bottom_row_first() {
    let mut rig = BoardRig::chain_of_two("sparkfun-rgb-8x8");
    let frame = [padded(&[0xF0, 0x00, 0x0F], 96), padded(&[0x0F], 96)].concat();
    rig.send_slowly(&frame, 64);
    assert_eq!(rig.pixel(8, 7), Pixel::rgb(255, 0, 0));
    assert_eq!(rig.pixel(9, 7), Pixel::rgb(0, 0, 255));
    assert_eq!(rig.pixel(0, 7), Pixel::rgb(0, 255, 0));
    assert_eq!(rig.clock.now().uptime.as_micros(), 192 * (2 + 64));
    rig.assert_broken(None);

    let offences = [
        (297, 192, 64, "400 us"),
        (400, 192, 63, "64 us"),
        (400, 96, 64, "whole"),
    ];
    for (rest_us, length, gap_us, words) in offences {
        rig.wait_us(rest_us);
        rig.send_slowly(&frame[..length], gap_us);
        rig.assert_broken(Some(words));
    }
}

#[test]
fn a_backpack_ignores_frames_for_a_second_and_a_half_after_a_reset() {
    let mut rig = BoardRig::chain_of_two("sparkfun-rgb-8x8");
    rig.reset();
    rig.wait_us(1_400_000);
    rig.send_slowly(&[0xFF; 192], 64);
    assert_eq!(rig.lit().len(), 128, "its test pattern");
    rig.wait_us(100_000);
    assert_eq!(rig.lit(), []);
}

#[test]
fn max7219s_latch_one_word_each_and_leftovers_after_a_short_transfer() {
    for (board, lit) in [("max7219-fc16", (9, 7)), ("max7219-generic", (8, 1))] {
        let mut rig = BoardRig::chain_of_two(board);
        for digit in 1..=8 {
            rig.send(&[&[digit, 0, digit, 0]]);
        }
        rig.send(&[&[0x0B, 7, 0x0B, 7], &[0x0C, 1, 0x0C, 1], &[1, 2, 0, 0]]);
        assert_eq!(rig.lit(), [lit], "{board}");
        rig.assert_broken(None);
        rig.send(&[&[0x0F, 1], &[0, 0]]);
        assert_eq!(rig.lit().len(), 128);
        rig.assert_broken(Some("too short"));
    }
}

#[test]
fn a_max7219_must_have_its_digits_before_it_leaves_shutdown() {
    let mut rig = BoardRig::chain_of_two("max7219-fc16");
    rig.send(&[&[0x0B, 7, 0x0B, 7], &[0x0C, 1, 0x0C, 1]]);
    rig.assert_broken(Some("before its digits"));
    assert!((32..96).contains(&rig.lit().len()));
}
#[test]
fn a_neopixel_board_never_shows_a_write_of_255_data_bytes() {
    let mut rig = BoardRig::chip("neopixel-i2c", 0x40, "size = [12, 7]");
    rig.send(&[&[0, 1]]);
    for (register, lit) in [(1, 0), (4, 84)] {
        rig.wait_us(10_000);
        let mut write = vec![0xFF; 257 - usize::from(register)];
        write[0] = register;
        rig.send(&[&write]);
        rig.wait_us(10_000);
        assert_eq!(rig.lit().len(), lit);
        rig.assert_broken((lit == 0).then_some("255 data bytes"));
    }
}
