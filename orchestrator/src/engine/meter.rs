//! Frame rate and load, over about a second.

use std::time::Duration;

const WINDOW: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Meter {
    since: Duration,
    frames: u32,
    /// When the last frame before the window was due, and the last in it. Counting between frames
    /// and not between the window's ends keeps 60 from reading as 59 or 61.
    frame_span: (Duration, Duration),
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
            frame_span: (now, now),
            busy: Duration::ZERO,
        }
    }

    pub(super) const fn count_frame(&mut self, due: Duration) {
        self.frames += 1;
        self.frame_span.1 = due;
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
        let (before, last) = ended.frame_span;
        self.frame_span = (last, last);
        Some(Throughput {
            fps: f64::from(ended.frames)
                / last.saturating_sub(before).max(WINDOW / 2).as_secs_f64(),
            load: ended.busy.div_duration_f64(elapsed).min(1.0),
        })
    }
}
