//! Buffered frames, shown at a named scan.

use tilesign_emulator::leds::Recording;

use crate::picture::{Picture, steady_columns};
use crate::rig::{GROUP, Rig, ms, us};
use crate::time_base::TimeReporter;

/// Locked chips that show frame 0, just after a scan has begun, and that scan's number.
fn locked(errors: &[f64]) -> (TimeReporter, Rig, u16) {
    let host = TimeReporter::new(1000, 1000);
    let mut rig = host.wall(errors);
    queue(&mut rig, 0, 0);
    host.keep_time(&mut rig, 5);
    let scan = host.scan_at(rig.bus.now()) + 1;
    wait_for(&host, &mut rig, scan);
    (host, rig, scan)
}

fn wait_for(host: &TimeReporter, rig: &mut Rig, scan: u16) {
    while host.scan_at(rig.bus.now()) != scan % 8192 {
        rig.wait(us(10));
    }
}

fn queue(rig: &mut Rig, frame: u64, scan: u16) {
    rig.write_to(GROUP, 0x00, &steady_columns(frame));
    rig.write_to(GROUP, 0x68, &[scan % 8192]);
}

/// Each change of picture, as its scan counted from `origin` and its frame. A torn scan panics.
fn changes(host: &TimeReporter, recording: &Recording, origin: u16) -> Vec<(u16, u64)> {
    let identify = |scan: &Recording| {
        let picture = Picture::of_scan(scan);
        let frame = (0..10).find(|&n| Picture::of_columns(&steady_columns(n)) == picture);
        let number = host.scan_at(scan.span().start + ms(4));
        (
            number.wrapping_sub(origin) % 8192,
            frame.unwrap_or_else(|| panic!("{picture:?}")),
        )
    };
    let mut scans: Vec<_> = recording.scans().iter().map(identify).collect();
    scans.insert(0, (0, 0));
    scans.dedup_by_key(|&mut (_, frame)| frame);
    scans.split_off(1)
}

/// Queues each frame for so many scans from now, and returns what one chip makes of that.
fn play(frames: &[(u16, u64)]) -> Vec<(u16, u64)> {
    let (host, mut rig, now) = locked(&[0.01]);
    let recording = rig.record(|rig| {
        for &(ahead, frame) in frames {
            queue(rig, frame, now + ahead);
        }
        rig.wait(ms(120));
    });
    changes(&host, &recording, now)
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn the_draft_is_hidden_until_it_is_queued() {
    let mut rig = Rig::unlocked();
    rig.write(0x00, &steady_columns(0));
    rig.write(0x5F, &[1]);
    rig.write(0x00, &steady_columns(1));
    assert_eq!(rig.read(0x00, 16), steady_columns(1));
    assert_eq!(rig.picture(), Picture::of_columns(&steady_columns(0)));

    // With no time reported yet, any scan means the next.
    rig.write(0x68, &[1000]);
    rig.wait(ms(8));
    assert_eq!(rig.picture(), Picture::of_columns(&steady_columns(1)));
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn chips_told_at_different_times_change_in_the_same_scan() {
    let (host, mut rig, now) = locked(&[-0.015, 0.0, 0.015]);
    let recordings = rig.record_all(|rig| {
        for address in 0x10..0x13 {
            rig.write_to(address, 0x00, &steady_columns(1));
            rig.write_to(address, 0x68, &[now + 6]);
            rig.wait(ms(13));
        }
        rig.wait(ms(50));
    });
    for recording in &recordings {
        assert_eq!(changes(&host, recording, now), [(6, 1)]);
    }
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn four_frames_wait_and_a_fifth_replaces_the_newest() {
    let frames = [(2, 1), (3, 2), (5, 3), (8, 4), (10, 5)];
    assert_eq!(play(&frames[..4]), frames[..4]);
    assert_eq!(play(&frames), [(2, 1), (3, 2), (5, 3), (10, 5)]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_frame_replaces_those_that_wait_for_its_scan_or_a_later_one() {
    assert_eq!(play(&[(2, 1), (4, 2), (6, 3), (4, 4)]), [(2, 1), (4, 4)]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_frame_for_a_scan_that_has_begun_is_shown_at_the_next() {
    assert_eq!(play(&[(0, 1)]), [(1, 1)]);
    assert_eq!(play(&[(8192 - 4000, 1)]), [(1, 1)]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn a_frame_that_comes_300_us_before_its_scan_is_in_time() {
    let (host, mut rig, now) = locked(&[-0.015]);
    let began = rig.bus.now();
    let recording = rig.record(|rig| {
        rig.write(0x00, &steady_columns(1));
        // The write itself takes 95 us.
        rig.wait_until(began + us(16_000 - 300 - 95));
        rig.write(0x68, &[now + 2]);
        rig.wait(ms(30));
    });
    assert_eq!(changes(&host, &recording, now), [(2, 1)]);
}

#[test]
#[ignore = "needs the image: run `cargo xtask test`"]
fn frames_keep_their_scans_as_the_count_wraps() {
    let (host, mut rig, _) = locked(&[0.015]);
    host.keep_time(&mut rig, 6);
    wait_for(&host, &mut rig, 8188);
    let recording = rig.record(|rig| {
        for (frame, scan) in [(1, 8191), (2, 0), (3, 2)] {
            queue(rig, frame, scan);
        }
        rig.wait(ms(80));
    });
    assert_eq!(changes(&host, &recording, 8188), [(3, 1), (4, 2), (6, 3)]);
}
