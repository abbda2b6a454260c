//! Steering, with an oscillator that is off and wanders, and reports that are noisy and late.

#![expect(
    clippy::cast_possible_truncation,
    clippy::cast_sign_loss,
    reason = "times become the protocol's wrapping counts"
)]

use tilesign_matrix::{Chip, Row};
use tilesign_protocol::extension::{Status, TimeReport};

use crate::{Master, synced_chip};

const BLINK_US: f64 = 1e6;

struct Rig {
    chip: Chip,
    period_us: f64,
    /// How fast the oscillator is, and how that changes each second.
    error: f64,
    wander: f64,
    /// The shared time less the true time.
    offset_us: f64,
    noise_us: f64,
    random: fastrand::Rng,
    row: Row,
    row_start_us: f64,
    now_us: f64,
    /// How early the current row began.
    ahead_us: f64,
    /// Since they were last reset: the worst error of a row's start, and rows that blinked wrongly.
    worst_us: f64,
    wrong_blinks: u32,
}

impl Rig {
    fn new(period_us: u16, error: f64) -> Self {
        let mut chip = synced_chip();
        chip.write(0x40, &[period_us]);
        Self {
            row: chip.scan()[7],
            chip,
            period_us: period_us.into(),
            error,
            wander: 0.0,
            offset_us: 123_456_789.0,
            noise_us: 0.0,
            random: fastrand::Rng::with_seed(1),
            row_start_us: 0.0,
            now_us: 0.0,
            ahead_us: 0.0,
            worst_us: 0.0,
            wrong_blinks: 0,
        }
    }

    fn tick_us(&self) -> f64 {
        2.0 / (1.0 + self.error)
    }

    fn wait(&mut self, time_us: f64) {
        self.now_us += time_us;
        loop {
            let length_us = f64::from(self.row.length_ticks) * self.tick_us();
            if self.row_start_us + length_us > self.now_us {
                return;
            }
            self.row_start_us += length_us;
            self.error += self.wander * length_us / 1e6;
            self.row = self.chip.next_row().expect("the chip is scanning");
            self.judge_row();
        }
    }

    fn judge_row(&mut self) {
        let shared_us = self.row_start_us + self.offset_us;
        let nearest = (shared_us / self.period_us).round() as u64;
        let ahead = self.row.number.wrapping_sub(nearest as u16).cast_signed();
        let row = nearest.wrapping_add_signed(ahead.into());
        self.ahead_us = row as f64 * self.period_us - shared_us;
        self.worst_us = self.worst_us.max(self.ahead_us.abs());
        let lit = self.blink_phase_us(row) < BLINK_US / 2.0;
        self.wrong_blinks += u32::from(lit != self.row.blink_lit);
    }

    fn blink_phase_us(&self, row: u64) -> f64 {
        (row & !7) as f64 * self.period_us % BLINK_US
    }

    /// A mark now, and its report `delay_us` later.
    fn report(&mut self, delay_us: f64) {
        let ticks = (self.now_us - self.row_start_us) / self.tick_us();
        self.chip.write_at(0x6A, &[9], ticks as u16);
        let noise_us = (self.random.f64() * 2.0 - 1.0) * self.noise_us;
        let shared_us = self.now_us + self.offset_us + noise_us;
        let row = (shared_us / self.period_us) as u64;
        let report = TimeReport {
            row: row as u16,
            into_row_us: (shared_us % self.period_us) as u16,
            blink_phase_us: self.blink_phase_us(row) as u32,
        };
        self.wait(delay_us);
        self.chip.write(0x6B, &report.encode(9));
    }

    /// Runs for some reports, and returns the worst error of a row.
    fn follow(&mut self, reports: u32) -> f64 {
        (self.worst_us, self.wrong_blinks) = (0.0, 0);
        for _ in 0..reports {
            let delay_us = self.random.f64() * 30_000.0;
            self.report(delay_us);
            self.wait(250_000.0 - delay_us);
        }
        self.worst_us
    }

    fn in_step(&mut self) -> bool {
        let [status] = self.chip.read(0x52);
        Status(status).contains(Status::IN_STEP)
    }

    fn phase_error_us(&mut self) -> i32 {
        let [low, high] = self.chip.read(0x54);
        (u32::from(high) << 16 | u32::from(low)).cast_signed()
    }
}

#[test]
fn two_reports_lock_any_period_and_oscillator() {
    for period_us in [250, 251, 1000, 4999, 20_000, 65535] {
        for error in [-0.045, -0.015, 0.0, 0.015, 0.045] {
            let mut rig = Rig::new(period_us, error);
            rig.follow(1);
            assert!(!rig.in_step());
            rig.follow(1);
            assert!(rig.in_step(), "{period_us} us, {error}");
            let (early_us, late_us) = (rig.follow(30), rig.follow(30));
            assert!(
                early_us < 250.0 && late_us < 30.0 && rig.wrong_blinks == 0,
                "{period_us} us, {error}: {early_us} us, then {late_us} us"
            );
        }
    }
}

#[test]
fn chips_with_opposite_faults_stay_within_250_us_for_an_hour() {
    let mut rigs = [(0.015, 1), (-0.015, 2)].map(|(error, seed)| {
        let mut rig = Rig::new(1000, error);
        rig.random.seed(seed);
        rig.noise_us = 100.0;
        rig.wander = 0.001_f64.copysign(-error) / 60.0;
        rig.follow(20);
        rig
    });
    let (mut worst_us, mut apart_us) = (0.0_f64, 0.0_f64);
    for report in 1..=3600 * 4 {
        for rig in &mut rigs {
            worst_us = worst_us.max(rig.follow(1));
            assert_eq!(rig.wrong_blinks, 0);
            if report % 2400 == 0 {
                rig.wander = -rig.wander;
            }
        }
        apart_us = apart_us.max((rigs[0].ahead_us - rigs[1].ahead_us).abs());
    }
    println!("at worst {apart_us:.0} us apart, and {worst_us:.0} us from the time base");
    assert!(apart_us < 250.0);
}

#[test]
fn a_locked_chip_coasts_through_missing_reports() {
    let mut rig = Rig::new(1000, 0.015);
    rig.follow(40);
    rig.wait(9e6);
    assert!(rig.follow(4) < 100.0);
    assert!(rig.in_step());
}

#[test]
fn a_jump_of_the_time_base_is_stepped_and_keeps_the_trim() {
    for jump_us in [5e3, -5e3, 3e6, -40e6] {
        let mut rig = Rig::new(1000, 0.015);
        rig.follow(40);
        rig.offset_us += jump_us;
        rig.follow(1);
        assert!(!rig.in_step());
        assert!(rig.follow(4) < 30.0, "{jump_us}");
        assert!(rig.in_step());
    }
}

#[test]
fn the_trim_survives_a_change_of_period() {
    let mut rig = Rig::new(1000, 0.015);
    rig.follow(40);
    rig.chip.write(0x40, &[400]);
    rig.period_us = 400.0;
    rig.wait(2000.0);
    assert!(!rig.in_step());
    rig.follow(1);
    assert!(rig.follow(4) < 30.0);
}

#[test]
fn a_report_soon_after_another_only_measures() {
    let mut rig = Rig::new(1000, 0.0);
    rig.follow(40);
    rig.report(0.0);
    rig.offset_us -= 700.0;
    for _ in 0..3 {
        rig.wait(30_000.0);
        rig.report(0.0);
        assert!((rig.phase_error_us() - 700).abs() < 10);
    }
}

#[test]
fn without_sync_a_report_only_measures() {
    let mut rig = Rig::new(1000, 0.01);
    rig.follow(40);
    rig.chip.write(0x5F, &[0]);
    rig.follow(5);
    assert!((rig.phase_error_us() - 10_000).abs() < 30);
    assert_eq!(rig.chip.scan().map(|row| row.length_ticks), [500; 8]);
}
