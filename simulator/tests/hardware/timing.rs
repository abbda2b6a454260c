use std::time::Duration;

use tilesign_protocol::Bitmap;
use tilesign_simulator::{Conditions, Lateness, Scan};

use crate::rig::{A, Rig};

fn scans_in_a_second(rig: &Rig) -> [Vec<Scan>; 4] {
    rig.wall.trace_scans(rig.now(), true);
    rig.wait_ms(1000);
    ["a", "b", "c", "d"].map(|tile| rig.wall.take_scans(rig.now(), tile).unwrap())
}

#[test]
fn oscillators_use_the_whole_spread() {
    let rig = Rig::with_conditions(Conditions {
        wander_per_minute: 0.0,
        ..Conditions::default()
    });
    let mut scan_us =
        scans_in_a_second(&rig).map(|scans| scans[1].start.abs_diff(scans[0].start).as_micros());
    scan_us.sort_unstable();
    // 8 ms, divided by 1.015, 1.005, 0.995 and 0.985.
    assert_eq!(scan_us, [7881, 7960, 8040, 8121]);
}

#[test]
fn a_seed_decides_the_whole_run() {
    let run = |seed| {
        scans_in_a_second(&Rig::with_conditions(Conditions {
            seed,
            ..Conditions::default()
        }))
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn bytes_arrive_at_their_own_instants() {
    let mut rig = Rig::ideal();
    rig.wall.trace_scans(rig.now(), true);
    // Word n ends 37 + 18 n clocks into the write, so the scan 160 clocks in finds seven words.
    rig.clock_to(7600);
    rig.write(A, 0x00, &[0xFFFF; 16]).unwrap();
    rig.clock_to(16_000);

    let mut part = Bitmap::DARK;
    part.columns[..7].fill(0xFFFF);
    let full = Bitmap {
        columns: [0xFFFF; 16],
    };
    let scans = rig.wall.take_scans(rig.now(), "a").unwrap();
    let seen: Vec<_> = scans.iter().map(|scan| (scan.number, scan.frame)).collect();
    assert_eq!(seen, [(1, Scan::hash(&part)), (2, Scan::hash(&full))]);
    assert_ne!(Scan::hash(&part), Scan::hash(&full));
}

#[test]
fn a_mark_is_timed_by_its_last_byte() {
    let mut rig = Rig::ideal();
    rig.write(A, 0x5C, &[0xC35A]).unwrap();
    // 37 clocks later is 492.5 us into row 5. The report says 400, so the chip is 92 us ahead.
    rig.clock_to(5400);
    rig.write(A, 0x6A, &[0]).unwrap();
    rig.write(A, 0x6B, &[5, 400, 0, 0, 405]).unwrap();
    assert_eq!(rig.read(A, 0x54), Ok(92));
}

#[test]
fn transfers_start_late_within_their_limits() {
    let mut rig = Rig::with_conditions(Conditions {
        lateness: Lateness::BUSY_HOST,
        ..Conditions::ideal()
    });
    let mut delays_us: Vec<_> = (0..10_000)
        .map(|_| {
            let on_time = rig.now().uptime + Duration::from_micros(50);
            rig.send(A, &[0]).unwrap();
            rig.now().uptime.abs_diff(on_time).as_micros()
        })
        .collect();
    delays_us.sort_unstable();
    assert!((90..110).contains(&delays_us[5000]));
    assert!(delays_us[9850] <= 200 && delays_us[9950] > 200);
    assert!((4500..=5000).contains(&delays_us[9999]));
}
