//! The extension, but for steering.

use tilesign_matrix::Chip;
use tilesign_protocol::Bitmap;
use tilesign_protocol::extension::{TimeReport, checksum};

use crate::{Master, chip, synced_chip};

/// Tells the chip that the row it is about to begin has this number.
fn set_time(chip: &mut Chip, next_row: u16) {
    let ticks = chip.next_row().expect("the chip is scanning").length_ticks;
    chip.write_at(0x6A, &[7], ticks);
    let report = TimeReport {
        row: next_row,
        into_row_us: 0,
        blink_phase_us: 0,
    };
    chip.write(0x6B, &report.encode(7));
}

/// Queues a frame that is known by its first column.
fn queue(chip: &mut Chip, frame: u16, scan: u16) {
    chip.write(0x00, &[frame]);
    chip.write(0x68, &[scan]);
}

fn frames_shown<const N: usize>(chip: &mut Chip) -> [u16; N] {
    [0; N].map(|_| {
        chip.scan();
        chip.shown().columns[0]
    })
}

#[test]
fn a_locked_chip_shows_only_its_identity() {
    let mut chip = chip();
    for register in (0x5C..=0xFF).rev() {
        chip.write(register, &[1]);
    }
    assert_eq!(
        chip.read(0x52),
        [0, 0, 0, 0, 0, 0, 0x6974, 0x656C, 0x6E73, 1, 0, 0, 0, 0]
    );
    assert_eq!(chip.shown(), &Bitmap::DARK);
}

#[test]
fn locking_resets_the_extension() {
    let mut chip = synced_chip();
    chip.write(0x80, &[3]);
    assert_eq!(chip.read(0x5C), [0xC35A, 0x55, 255, 1]);
    chip.write(0x5C, &[0]);
    chip.write(0x5C, &[0xC35A]);
    assert_eq!(chip.read(0x5C), [0xC35A, 0, 255, 0]);
    assert_eq!(chip.read(0x52), [0b1001_0000]);
}

#[test]
fn a_broadcast_does_not_wake_the_chip() {
    let mut chip = synced_chip();
    assert!(chip.answers(0x55));
    chip.write(0x20, &[0x8800]);
    assert!(!chip.start(0x55));
    assert!(chip.is_asleep());
}

#[test]
fn brightness_scales_on_and_dim() {
    let mut chip = synced_chip();
    chip.write(0x40, &[2050]);
    for (brightness, on, dim) in [(0, 0, 0), (1, 4, 1), (51, 204, 51), (999, 1020, 255)] {
        chip.write(0x5E, &[brightness]);
        let [row, ..] = chip.scan();
        assert_eq!((row.on_ticks, row.dim_ticks), (on, dim));
    }
}

#[test]
fn a_repeated_shift_is_dropped_and_the_sequence_wraps() {
    let mut chip = synced_chip();
    let steps: Vec<u16> = (1..=15).collect();
    chip.write(0x80, &steps);
    chip.write(0x80, &steps);
    chip.write(0x8F, &[16, 17]);
    chip.write(0x82, &[99]);
    let columns = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17];
    assert_eq!(chip.read(0x00), columns);
    let [status, sum] = chip.read(0x52);
    assert_eq!((status & 0x0F, sum), (1, checksum(&Bitmap { columns })));
}

#[test]
fn half_of_a_row_shift_is_discarded() {
    let mut chip = synced_chip();
    chip.write(0xD0, &[0xFFFF]);
    chip.write(0xD0, &[0b01, 0b10]);
    assert_eq!(chip.read(0x00), [0b01, 0b10, 0]);
}

#[test]
fn sync_keeps_the_picture_however_often_it_is_written() {
    let mut chip = chip();
    chip.write(0x00, &[1]);
    chip.write(0x5C, &[0xC35A, 0, 255, 1]);
    chip.write(0x60, &[0x0102]);
    chip.write(0x5C, &[0xC35A, 0, 255, 1]);
    assert_eq!(frames_shown(&mut chip), [1]);
    assert_eq!(chip.read(0x00), [0b1100, 0b0011]);
}

#[test]
fn frames_appear_at_their_scans_across_the_wrap() {
    let mut chip = synced_chip();
    set_time(&mut chip, 8190 * 8);
    for (frame, scan) in [(1, 8191), (2, 1), (3, 2), (4, 3), (5, 4)] {
        queue(&mut chip, frame, scan);
    }
    assert_eq!(frames_shown(&mut chip), [0, 1, 1, 2, 3, 3, 5]);
}

#[test]
fn a_frame_replaces_those_for_the_same_scan_or_later() {
    let mut chip = synced_chip();
    set_time(&mut chip, 0);
    for (frame, scan) in [(1, 1), (2, 2), (3, 4), (4, 2)] {
        queue(&mut chip, frame, scan);
    }
    assert_eq!(frames_shown(&mut chip), [0, 1, 4, 4, 4]);
}

#[test]
fn before_any_report_a_frame_waits_only_for_the_next_scan() {
    let mut chip = synced_chip();
    chip.next_row();
    queue(&mut chip, 0xFFFF, 1000);
    assert_eq!(
        chip.scan().map(|row| row.on_columns),
        [0, 0, 0, 0, 0, 0, 0, 1]
    );
}

#[test]
fn a_step_back_in_time_strands_no_frame() {
    let mut chip = synced_chip();
    set_time(&mut chip, 8000);
    queue(&mut chip, 1, 1002);
    set_time(&mut chip, 0);
    queue(&mut chip, 2, 2);
    assert_eq!(frames_shown(&mut chip), [1, 1, 2]);
}

#[test]
fn ten_seconds_of_silence_end_sync() {
    let mut chip = synced_chip();
    chip.write(0x00, &[1]);
    let frames: [u16; 1251] = frames_shown(&mut chip);
    assert_eq!(frames[1249..], [0, 1]);
    assert_eq!(chip.read(0x5F), [0]);
}
