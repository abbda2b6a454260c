//! Pictures as text: `#` on, `+` dim, `*` blinking, `.` off, and `?` for any other duty.

use std::fmt;

use tilesign_emulator::leds::Recording;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Picture(pub(crate) Vec<Vec<char>>);

impl Picture {
    pub(crate) fn parse(text: &str) -> Self {
        let rows = text.split_whitespace();
        Self(rows.map(|row| row.chars().collect()).collect())
    }

    pub(crate) fn from_fn(led: impl Fn(usize, usize) -> char) -> Self {
        let row = |row| (0..16).map(|column| led(column, row)).collect();
        Self((0..8).map(row).collect())
    }

    pub(crate) fn dark() -> Self {
        Self::from_fn(|_, _| '.')
    }

    /// What the specification makes of registers 0x00 to 0x0F.
    pub(crate) fn of_columns(columns: &[u16]) -> Self {
        let modes = ['.', '+', '*', '#'];
        Self::from_fn(|column, row| modes[usize::from(columns[column] >> (2 * row) & 3)])
    }

    /// One scan, in which a blinking LED is either on or off.
    pub(crate) fn of_scan(scan: &Recording) -> Self {
        let slot = scan.span().end.saturating_sub(scan.span().start) / 8;
        Self::from_fn(
            |column, row| match scan.lit_time(column, row).div_duration_f64(slot) {
                0.0 => '.',
                0.2..0.3 => '+',
                0.9..1.03 => '#',
                _ => '?',
            },
        )
    }

    /// Every scan of a recording, which must cover a blink period for blinking to show.
    pub(crate) fn of_scans(recording: &Recording) -> Self {
        let scans: Vec<_> = recording.scans().iter().map(Self::of_scan).collect();
        assert!(!scans.is_empty(), "the matrix was not scanned");
        Self::from_fn(|column, row| {
            let mut seen: Vec<_> = scans.iter().map(|scan| scan.0[row][column]).collect();
            seen.sort_unstable();
            seen.dedup();
            match seen[..] {
                [steady] => steady,
                ['#', '.'] => '*',
                _ => '?',
            }
        })
    }

    /// A recording in which the pins must not have moved.
    pub(crate) fn of_still(recording: &Recording) -> Self {
        let states: Vec<_> = recording.states().collect();
        assert_eq!(states.len(), 1, "the pins moved: {:?}", &states[..2]);
        Self::from_fn(|column, row| {
            if states[0].1.light(column, row) {
                '#'
            } else {
                '.'
            }
        })
    }

    /// Puts another picture to the right of this one.
    pub(crate) fn beside(mut self, other: Self) -> Self {
        for (row, more) in self.0.iter_mut().zip(other.0) {
            row.extend(more);
        }
        self
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in &self.0 {
            write!(formatter, "\n{}", String::from_iter(row))?;
        }
        Ok(())
    }
}

/// Columns of LEDs that are on, dim or off, but never blinking.
pub(crate) fn steady_columns(seed: u64) -> [u16; 16] {
    let mut rng = fastrand::Rng::with_seed(seed);
    std::array::from_fn(|_| {
        let column = rng.u16(..);
        column | column >> 1 & 0x5555
    })
}
