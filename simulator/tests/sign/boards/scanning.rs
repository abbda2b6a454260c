//! The PCA9622, whose rows the host must scan.

use std::time::Duration;

use tilesign_orchestrator::canvas::Pixel;
use tilesign_orchestrator::command::Command;
use tilesign_simulator::{Conditions, Transfer, Wall};

use super::{PCA9622, plain, random_picture, show, started};
use crate::rig::{BUS, Rig};

/// The registers that select rows 0 to 3 and 4 to 7.
const ROW_SELECTS: [u8; 2] = [0x14, 0x15];

fn boards(count: u8, more: &str) -> String {
    format!(
        "{BUS}[[grid]]\nname = 't'\nboard = 'pca9622-8x8'\nbus = 'main'\nfirst_address = 0x50\n\
         columns = {count}\nrows = 1\n{more}"
    )
}

struct Row {
    at: Duration,
    number: u32,
    duties: Vec<u8>,
}

fn rows_of(address: u8, transfers: &[Transfer]) -> Vec<Row> {
    let row = |transfer: &Transfer| match &transfer.written[..] {
        &[0x8A, ref duties @ .., _, _, low, high] if duties.len() == 8 => Some(Row {
            at: transfer.end,
            number: u16::from_le_bytes([low, high]).trailing_zeros() / 2,
            duties: duties.to_vec(),
        }),
        _ => None,
    };
    let is_its = |transfer: &&Transfer| transfer.address.map(u8::from) == Some(address);
    transfers.iter().filter(is_its).filter_map(row).collect()
}

/// Scans a second. Asserts that the rows come in order, each within a tenth of the mean length.
fn even_rate(rows: &[Row]) -> f64 {
    let mean = rows[rows.len() - 1].at.abs_diff(rows[0].at).as_secs_f64() / (rows.len() - 1) as f64;
    for pair in rows.windows(2) {
        assert_eq!(pair[1].number, (pair[0].number + 1) % 8);
        let length = pair[1].at.abs_diff(pair[0].at).as_secs_f64();
        assert!(
            (length / mean - 1.0).abs() <= 0.1,
            "{length} s among rows of {mean} s"
        );
    }
    1.0 / (8.0 * mean)
}

/// Two seconds in which everything changes fifty times a second.
fn in_full_motion(rig: &mut Rig) -> Vec<Transfer> {
    let frame = |seed| {
        rig.hold(random_picture(rig.size, seed));
        rig.record(20)
    };
    (2..102).flat_map(frame).collect()
}

#[test]
fn one_board_is_scanned_at_100_hz() {
    let rate = even_rate(&rows_of(0x50, &PCA9622.rig().record(2000)));
    assert!((99.5..=100.5).contains(&rate), "{rate}");
}

#[test]
fn the_layout_can_set_the_rate() {
    let source = boards(2, "").replace("[[grid]]", "scan_hz = 125\n[[grid]]");
    let rate = even_rate(&rows_of(0x51, &started(&source).record(2000)));
    assert!((124.5..=125.5).contains(&rate), "{rate}");
}

#[test]
fn boards_on_several_channels_of_a_mux_at_the_all_call_address_scan_evenly() {
    let mut rig = started(&boards(4, "mux = { address = 0x70, channels = [0, 1] }"));
    let mut transfers = in_full_motion(&mut rig);
    transfers.retain(|each| {
        each.open_channels
            .iter()
            .any(|port| port.channel.get() == 1)
    });
    assert!(even_rate(&rows_of(0x51, &transfers)) >= 49.99);
    rig.run(100);
    rig.assert_shows_held();
}

#[test]
fn six_boards_hold_50_hz_at_400_khz() {
    let mut rig = started(&boards(6, ""));
    let transfers = in_full_motion(&mut rig);
    for address in 0x50..0x56 {
        let rate = even_rate(&rows_of(address, &transfers));
        assert!(rate >= 49.99, "{rate}");
    }
    rig.run(100);
    rig.assert_shows_held();
}

#[test]
fn the_row_rate_stays_even_beside_an_oled_and_an_xmega_in_full_motion() {
    const OTHERS: &str = "\
        [[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x10\nat = [16, 0]\n\
        [[tile]]\nboard = 'BOARD'\nbus = 'main'\naddress = 0x3C\nat = [0, 8]\n\
        [[grid]]\nboard = 'adafruit-16x8'\nbus = 'main'\ncolumns = 6\nrows = 1\n\
        first_address = 0x71\nat = [32, 0]";
    for oled in ["ssd1306-128x64", "sh1106-128x64"] {
        let mut rig = started(&boards(2, &OTHERS.replace("BOARD", oled)));
        let transfers = in_full_motion(&mut rig);
        for address in [0x50, 0x51] {
            assert!(even_rate(&rows_of(address, &transfers)) >= 49.99);
        }
        let to_oled = transfers
            .iter()
            .filter(|each| each.address.map(u8::from) == Some(0x3C));
        let bytes: usize = to_oled.map(|each| each.written.len()).sum();
        assert!(bytes >= 10 * 1024, "{oled} was sent only {bytes} bytes");
        rig.run(500);
        rig.assert_shows_held();
    }
}

#[test]
fn no_scan_mixes_two_frames() {
    let mut rig = PCA9622.rig();
    let size = rig.size;
    show(&mut rig, plain(size, Pixel::WHITE));
    let frame = |level| {
        rig.hold(plain(size, Pixel::grey(level)));
        rig.record(23)
    };
    let transfers: Vec<_> = (200..=255).flat_map(frame).collect();
    let rows = rows_of(0x50, &transfers);
    let swaps = rows
        .windows(2)
        .filter(|pair| pair[0].duties != pair[1].duties);
    let at_rows: Vec<_> = swaps.map(|pair| pair[1].number).collect();
    assert!(
        at_rows.len() >= 50 && at_rows.iter().all(|&row| row == 0),
        "{at_rows:?}"
    );
}

#[test]
fn all_call_is_off_before_anything_is_sent_to_its_address() {
    // The HT16K33 comes first in the file, and has a lower address than the third board.
    let source = format!(
        "{BUS}[[tile]]\nboard = 'adafruit-8x8'\nbus = 'main'\naddress = 0x70\nat = [24, 0]\n\
         [[grid]]\nboard = 'pca9622-8x8'\nbus = 'main'\naddresses = [0x50, 0x51, 0x75]\n\
         columns = 3\nrows = 1"
    );
    let mut rig = Rig::cold(&source, Conditions::default());
    rig.hold(random_picture(rig.size, 1));
    let transfers = rig.record(3000);
    let first_to = |address| {
        let is_its = |each: &Transfer| each.address.map(u8::from) == Some(address);
        transfers.iter().position(is_its).unwrap()
    };
    for address in [0x50, 0x51, 0x75] {
        assert!(first_to(address) < first_to(0x70));
        let [control, mode1, ..] = transfers[first_to(address)].written[..] else {
            panic!("MODE1 is not written first");
        };
        assert_eq!((control & 0x1F, mode1 & 0x0F), (0, 0));
    }
    rig.assert_shows_held();
}

#[test]
fn no_row_is_left_selected_by_sleep_or_by_any_exit() {
    let assert_no_row = |wall: &Wall, now| {
        for tile in ["t-1", "t-2"] {
            let selects = ROW_SELECTS.map(|register| wall.register(now, tile, register));
            assert_eq!(selects, [Some(0); 2], "{tile}");
        }
    };
    // Each ends at another point of the scan.
    for milliseconds in 1..=10 {
        for on_exit in ["blank", "keep"] {
            let mut rig = started(&format!("on_exit = '{on_exit}'\n{}", boards(2, "")));
            rig.run(milliseconds);
            rig.command(Command::Sleep {
                keep: None,
                tile: None,
            });
            rig.run(20);
            assert_no_row(&rig.wall, rig.sign.now());

            rig.command(Command::Wake { tile: None });
            rig.run(100 + milliseconds);
            rig.assert_shows_held();
            assert_no_row(&rig.wall, rig.sign.stop());
        }
    }
}
