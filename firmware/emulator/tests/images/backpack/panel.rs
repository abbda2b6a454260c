//! The board's three 74x595 and its row driver, and how long they light each LED.

/// Port C.
const CLOCK: u8 = 1 << 0;
const DATA: u8 = 1 << 1;
const LATCH: u8 = 1 << 2;
const NOT_CLEAR: u8 = 1 << 3;
const NOT_ENABLE: u8 = 1 << 4;

/// Red, green and blue from 0 to 15, by `[y][x]`, with the input connector on the left.
pub(super) type RgbPicture = [[[u8; 3]; 8]; 8];

/// The time during which one row is selected. Times are in seconds.
#[derive(Clone, Copy, Default)]
pub(super) struct RowPeriod {
    /// PD0 sinks the bottom row.
    pub(super) y: usize,
    pub(super) start: f64,
    pub(super) end: f64,
    /// When a column first came on.
    pub(super) first_light: Option<f64>,
    /// Red, green and blue, by x.
    pub(super) lit: [[f64; 3]; 8],
}

impl RowPeriod {
    /// In sixteenths of the period.
    pub(super) fn duties(&self) -> [[f64; 3]; 8] {
        let duty = |lit: f64| 16.0 * lit / (self.end - self.start);
        self.lit.map(|pixel| pixel.map(duty))
    }

    /// The nearest levels.
    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "from 0 to 16"
    )]
    pub(super) fn levels(&self) -> [[u8; 3]; 8] {
        self.duties()
            .map(|pixel| pixel.map(|duty| duty.round() as u8))
    }
}

#[derive(Default)]
pub(super) struct Panel {
    /// The row periods that have ended.
    pub(super) periods: Vec<RowPeriod>,
    period: RowPeriod,
    time: f64,
    control: u8,
    rows: u8,
    shifted: u32,
    latched: u32,
}

impl Panel {
    pub(super) fn handle_ports(&mut self, time: f64, control: u8, rows: u8) {
        self.light_until(time);

        let risen = control & !self.control;
        let data_moved = (control ^ self.control) & DATA != 0;
        assert!(risen & CLOCK == 0 || !data_moved, "no set-up time");
        if risen & LATCH != 0 {
            self.latched = self.shifted;
        }
        if risen & CLOCK != 0 {
            self.shifted = self.shifted << 1 | u32::from(control & DATA != 0);
        }
        if control & NOT_CLEAR == 0 {
            self.shifted = 0;
        }

        if rows != self.rows {
            assert!(rows.count_ones() <= 1, "several rows are on");
            if self.rows != 0 {
                self.periods.push(self.period);
            }
            self.period = RowPeriod {
                y: rows.leading_zeros() as usize,
                start: time,
                end: time,
                ..RowPeriod::default()
            };
        }
        (self.control, self.rows) = (control, rows);
    }

    /// The eight bits shifted first are red, from left to right; then come blue and green.
    fn light_until(&mut self, time: f64) {
        let since = std::mem::replace(&mut self.time, time);
        self.period.end = time;
        if self.control & NOT_ENABLE != 0 {
            return;
        }
        let [_, red, blue, green] = self.latched.to_be_bytes();
        for (x, pixel) in self.period.lit.iter_mut().enumerate() {
            for (lit, columns) in pixel.iter_mut().zip([red, green, blue]) {
                if columns << x & 0x80 != 0 {
                    *lit += time - since;
                    self.period.first_light.get_or_insert(since);
                }
            }
        }
    }
}

/// The picture of the last eight row periods.
pub(super) fn last_scan(periods: &[RowPeriod]) -> RgbPicture {
    let mut rows = [None; 8];
    for period in periods.iter().rev().take(8) {
        rows[period.y] = Some(period.levels());
    }
    rows.map(|row| row.expect("each row has a turn"))
}

/// Scans in a second.
pub(super) fn refresh_hz(periods: &[RowPeriod]) -> f64 {
    periods.len() as f64 / 8.0 / (periods[periods.len() - 1].end - periods[0].start)
}

/// The furthest that any LED is from its level in one row period, and on average over all of them.
pub(super) fn level_errors(periods: &[RowPeriod], picture: &RgbPicture) -> (f64, f64) {
    let (mut worst, mut sums, mut counts) = (0.0, [[0.0; 24]; 8], [0.0; 8]);
    for period in periods {
        let (duties, levels) = (period.duties(), picture[period.y].as_flattened());
        for (led, duty) in duties.as_flattened().iter().enumerate() {
            let error = duty - f64::from(levels[led]);
            worst = error.abs().max(worst);
            sums[period.y][led] += error;
        }
        counts[period.y] += 1.0;
    }
    let means = sums.iter().zip(counts);
    let means = means.flat_map(|(row, counts)| row.map(|sum: f64| sum.abs() / counts));
    (worst, means.fold(0.0, f64::max))
}
