//! Frame rate and load, over about a second.

use std::time::Duration;

use crate::engine::report::Throughput;

const WINDOW: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(crate) struct Meter {
    since: Duration,
    frames: u32,
    /// When the last frame before the window was due, and the last in it. Counting between frames
    /// and not between the window's ends keeps 60 from reading as 59 or 61.
    frame_span: (Duration, Duration),
    busy: Duration,
}

impl Meter {
    pub(crate) const fn new(now: Duration) -> Self {
        Self {
            since: now,
            frames: 0,
            frame_span: (now, now),
            busy: Duration::ZERO,
        }
    }

    pub(crate) const fn count_frame(&mut self, due: Duration) {
        self.frames += 1;
        self.frame_span.1 = due;
    }

    pub(crate) fn count_busy(&mut self, time: Duration) {
        self.busy += time;
    }

    /// The figures of the window, if it is over; the next then begins.
    pub(crate) fn poll(&mut self, now: Duration) -> Option<Throughput> {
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
