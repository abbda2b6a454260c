//! `tilesign_orchestrator::time`

use std::fmt::Debug;
use std::ops::Add;
use std::time::Duration;

use tilesign_orchestrator::time::{Clock, ManualClock, Moment, SystemClock};

use crate::checks::{AutoTraits, any};

struct OutsideClock;
impl Clock for OutsideClock {
    fn now(&self) -> Moment {
        any()
    }
    fn sleep_until(&self, _: Duration) {}
}
implements! { dyn Clock: Clock + Send + Sync }

implements! { ManualClock: Clock + Debug + Default + AutoTraits }
const _: fn(Duration) -> ManualClock = ManualClock::new;

closed_struct! { Moment { uptime: Duration, wall: Duration } }
implements! { Moment: Add<Duration, Output = Moment> + Copy + Debug + Default + Eq + AutoTraits }

const _: SystemClock = SystemClock;
implements! { SystemClock: Clock + Copy + Debug + Default + AutoTraits }
