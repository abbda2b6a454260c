//! Threads that typeset for a running sign, so that no text can hold up a frame.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, OnceLock, Weak};
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::block::TextBlock;

/// Longer text has a thread of its own, so that a clock never waits behind it.
const MAX_SHORT_BYTES: usize = 2048;

/// More than all the scenes and messages of a sign. At this many, cancelled jobs are cleared out.
const MAX_QUEUED: usize = 4096;

/// The longest text takes seconds on a PC, and a Pi Zero is many times slower.
const STALL_TIMEOUT: Duration = Duration::from_secs(120);

static SHORT: JobQueue = JobQueue::new();
static LONG: JobQueue = JobQueue::new();

/// Whether a thread has been on one text for too long, so that all text behind it is frozen.
pub(crate) fn is_typesetting_stalled(now: Instant) -> bool {
    let began = [&SHORT, &LONG].map(|queue| *queue.job_began.lock());
    began
        .into_iter()
        .flatten()
        .any(|at| now > at + STALL_TIMEOUT)
}

/// Text that is being typeset. Dropping it cancels that, unless it has begun.
pub(super) struct TypesettingJob {
    work: Box<dyn Fn() -> Arc<TextBlock> + Send + Sync>,
    block: Mutex<Option<Arc<TextBlock>>>,
    finished: Condvar,
}

impl TypesettingJob {
    /// Queues the `work` of setting about that many `bytes`. Text that is showing goes first.
    pub(super) fn start(
        work: impl Fn() -> Arc<TextBlock> + Send + Sync + 'static,
        bytes: usize,
        is_showing: bool,
    ) -> Arc<Self> {
        let job = Arc::new(Self {
            work: Box::new(work),
            block: Mutex::new(None),
            finished: Condvar::new(),
        });
        let queue = if bytes <= MAX_SHORT_BYTES {
            &SHORT
        } else {
            &LONG
        };
        queue.push(&job, is_showing);
        job
    }

    /// The text, if it is set by `deadline`. With none, if it is set already.
    pub(super) fn result(&self, deadline: Option<Instant>) -> Option<Arc<TextBlock>> {
        let mut block = self.block.lock();
        if let Some(deadline) = deadline {
            (self.finished).wait_while_until(&mut block, |block| block.is_none(), deadline);
        }
        block.clone()
    }

    fn run(&self) {
        // A font that trips up a library costs its own text, and not all that comes after it.
        let block = panic::catch_unwind(AssertUnwindSafe(&self.work)).unwrap_or_default();
        *self.block.lock() = Some(block);
        self.finished.notify_all();
    }
}

impl std::fmt::Debug for TypesettingJob {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("TypesettingJob")
    }
}

/// Jobs, and a thread that starts with the first of them and serves every sign in the process.
struct JobQueue {
    jobs: Mutex<VecDeque<Weak<TypesettingJob>>>,
    added: Condvar,
    has_thread: OnceLock<bool>,
    /// None while the thread is idle.
    job_began: Mutex<Option<Instant>>,
}

impl JobQueue {
    const fn new() -> Self {
        Self {
            jobs: Mutex::new(VecDeque::new()),
            added: Condvar::new(),
            has_thread: OnceLock::new(),
            job_began: Mutex::new(None),
        }
    }

    fn push(&'static self, job: &Arc<TypesettingJob>, goes_first: bool) {
        let thread = || thread::Builder::new().name("typesetting".to_owned());
        if !self
            .has_thread
            .get_or_init(|| thread().spawn(|| self.serve()).is_ok())
        {
            return job.run();
        }
        let mut jobs = self.jobs.lock();
        if jobs.len() >= MAX_QUEUED {
            jobs.retain(|job| job.strong_count() > 0);
        }
        if goes_first {
            jobs.push_front(Arc::downgrade(job));
        } else {
            jobs.push_back(Arc::downgrade(job));
        }
        self.added.notify_one();
    }

    fn serve(&self) {
        loop {
            let mut jobs = self.jobs.lock();
            self.added.wait_while(&mut jobs, |jobs| jobs.is_empty());
            let job = jobs.pop_front().and_then(|job| job.upgrade());
            drop(jobs);
            if let Some(job) = job {
                *self.job_began.lock() = Some(Instant::now());
                job.run();
                *self.job_began.lock() = None;
            }
        }
    }
}
