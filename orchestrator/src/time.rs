//! Time, handed to the logic so that a test can run a day in seconds.

use std::ops::Add;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

/// One instant, read from both of the machine's clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    /// Time since the clock began. It never jumps, so deadlines use it.
    pub uptime: Duration,
    /// Time since the Unix epoch. Hosts agree on it through NTP, and it may jump either way.
    pub wall: Duration,
}

impl Add<Duration> for Moment {
    type Output = Self;

    fn add(self, later: Duration) -> Self {
        Self {
            uptime: self.uptime.saturating_add(later),
            wall: self.wall.saturating_add(later),
        }
    }
}

/// A source of time.
pub trait Clock: Send + Sync {
    /// The present.
    fn now(&self) -> Moment;

    /// Returns once `uptime` has been reached.
    fn sleep_until(&self, uptime: Duration);
}

/// The machine's own time. All instances share one uptime.
#[derive(Clone, Copy, Debug, Default)]
pub struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> Moment {
        static BEGAN: LazyLock<Instant> = LazyLock::new(Instant::now);
        Moment {
            uptime: BEGAN.elapsed(),
            wall: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        }
    }

    fn sleep_until(&self, uptime: Duration) {
        thread::sleep(uptime.saturating_sub(self.now().uptime));
    }
}

/// Simulated time, which moves only when something sleeps.
#[derive(Debug, Default)]
pub struct ManualClock {
    uptime_ns: AtomicU64,
    wall_at_start_ns: AtomicU64,
}

impl ManualClock {
    /// A clock at uptime zero that reads `wall`.
    pub fn new(wall: Duration) -> Self {
        let clock = Self::default();
        clock.set_wall_at_start(wall);
        clock
    }

    /// Makes the wall clock jump, as NTP does: it now reads as if it had started at `wall`.
    pub(crate) fn set_wall_at_start(&self, wall: Duration) {
        self.wall_at_start_ns
            .store(nanoseconds(wall), Ordering::Relaxed);
    }
}

impl Clock for ManualClock {
    fn now(&self) -> Moment {
        let uptime = Duration::from_nanos(self.uptime_ns.load(Ordering::Relaxed));
        let wall_at_start = Duration::from_nanos(self.wall_at_start_ns.load(Ordering::Relaxed));
        Moment {
            uptime,
            wall: wall_at_start + uptime,
        }
    }

    fn sleep_until(&self, uptime: Duration) {
        self.uptime_ns
            .fetch_max(nanoseconds(uptime), Ordering::Relaxed);
    }
}

fn nanoseconds(duration: Duration) -> u64 {
    u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX)
}
