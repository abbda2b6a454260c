//! Frame rate and load, over about a second.

use std::time::Duration;

const WINDOW: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Meter {
    since: Duration,
    frames: u32,
    busy: Duration,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Throughput {
    pub fps: f64,
    pub load: f64,
}

impl Meter {
    pub(super) const fn new(now: Duration) -> Self {
        Self {
            since: now,
            frames: 0,
            busy: Duration::ZERO,
        }
    }

    pub(super) const fn count_frame(&mut self) {
        self.frames += 1;
    }

    pub(super) fn count_busy(&mut self, time: Duration) {
        self.busy += time;
    }

    /// The figures of the window, if it is over; the next then begins.
    pub(super) fn poll(&mut self, now: Duration) -> Option<Throughput> {
        let elapsed = now
            .checked_sub(self.since)
            .filter(|&elapsed| elapsed >= WINDOW)?;
        let ended = std::mem::replace(self, Self::new(now));
        Some(Throughput {
            fps: f64::from(ended.frames) / elapsed.as_secs_f64(),
            load: ended.busy.div_duration_f64(elapsed).min(1.0),
        })
    }
}
