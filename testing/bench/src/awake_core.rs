//! Keeps the cost of waking a core out of a measure.
//!
//! Every call on a fake device is a round trip to another thread, and every transfer ends in a
//! sleep. A virtual machine wakes a halted core slowly and unevenly, which would drown the result.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use anyhow::{Context, Result};
use rustix::process::nice;
use rustix::thread::{CpuSet, sched_getcpu, sched_setaffinity};

const LOWEST_PRIORITY: i32 = 19;

/// Runs `measure`, with the threads and processes that it starts, on a core that never halts.
pub(crate) fn on_one_awake_core<T: Send>(measure: fn() -> Result<T>) -> Result<T> {
    let mut core = CpuSet::new();
    core.set(sched_getcpu());
    let is_done = AtomicBool::new(false);
    // On Linux, affinity and priority are the calling thread's, and go to what it starts.
    thread::scope(|scope| {
        let idler = scope.spawn(|| {
            sched_setaffinity(None, &core)?;
            nice(LOWEST_PRIORITY)?;
            while !is_done.load(Ordering::Relaxed) {
                thread::yield_now();
            }
            anyhow::Ok(())
        });
        let measurer = scope.spawn(|| {
            sched_setaffinity(None, &core)?;
            measure()
        });
        let outcome = measurer.join();
        is_done.store(true, Ordering::Relaxed);
        idler.join().ok().context("the idler panicked")??;
        outcome.ok().context("the measure panicked")?
    })
}
