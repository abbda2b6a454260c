use std::time::Duration;

use tilesign_protocol::Bitmap;

use super::{A, Bench};
use crate::{Conditions, Lateness, Scan};

fn scans_in_a_second(bench: &Bench) -> [Vec<Scan>; 4] {
    bench.wall.trace_scans(bench.now(), true);
    bench.wait_ms(1000);
    ["a", "b", "c", "d"].map(|tile| bench.wall.take_scans(bench.now(), tile).unwrap())
}

#[test]
fn oscillators_use_the_whole_spread() {
    let bench = Bench::under(Conditions {
        wander_per_minute: 0.0,
        ..Conditions::default()
    });
    let mut scan_us =
        scans_in_a_second(&bench).map(|scans| scans[1].start.abs_diff(scans[0].start).as_micros());
    scan_us.sort_unstable();
    // 8 ms, divided by 1.015, 1.005, 0.995 and 0.985.
    assert_eq!(scan_us, [7881, 7960, 8040, 8121]);
}

#[test]
fn a_seed_decides_the_whole_run() {
    let run = |seed| {
        scans_in_a_second(&Bench::under(Conditions {
            seed,
            ..Conditions::default()
        }))
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn bytes_arrive_at_their_own_instants() {
    let mut bench = Bench::ideal();
    bench.wall.trace_scans(bench.now(), true);
    // Word n ends 37 + 18 n clocks into the write, so the scan 160 clocks in finds seven words.
    bench.clock_to(7600);
    bench.write(A, 0x00, &[0xFFFF; 16]).unwrap();
    bench.clock_to(16_000);

    let mut part = Bitmap::DARK;
    part.columns[..7].fill(0xFFFF);
    let full = Bitmap {
        columns: [0xFFFF; 16],
    };
    let scans = bench.wall.take_scans(bench.now(), "a").unwrap();
    let seen: Vec<_> = scans.iter().map(|scan| (scan.number, scan.frame)).collect();
    assert_eq!(seen, [(1, Scan::hash(&part)), (2, Scan::hash(&full))]);
    assert_ne!(Scan::hash(&part), Scan::hash(&full));
}

#[test]
fn a_mark_is_timed_by_its_last_byte() {
    let mut bench = Bench::ideal();
    bench.write(A, 0x5C, &[0xC35A]).unwrap();
    // 37 clocks later is 492.5 us into row 5. The report says 400, so the chip is 92 us ahead.
    bench.clock_to(5400);
    bench.write(A, 0x6A, &[0]).unwrap();
    bench.write(A, 0x6B, &[5, 400, 0, 0, 405]).unwrap();
    assert_eq!(bench.read(A, 0x54), Ok(92));
}

#[test]
fn transfers_start_late_within_their_limits() {
    let mut bench = Bench::under(Conditions {
        lateness: Lateness::BUSY_HOST,
        ..Conditions::ideal()
    });
    let mut delays_us: Vec<_> = (0..10_000)
        .map(|_| {
            let on_time = bench.now().uptime + Duration::from_micros(50);
            bench.send(A, &[0]).unwrap();
            bench.now().uptime.abs_diff(on_time).as_micros()
        })
        .collect();
    delays_us.sort_unstable();
    assert!((90..110).contains(&delays_us[5000]));
    assert!(delays_us[9850] <= 200 && delays_us[9950] > 200);
    assert!((4500..=5000).contains(&delays_us[9999]));
}
