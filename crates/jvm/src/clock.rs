//! Adds up the time of work that is done bit by bit, on any thread.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The time of one kind of work.
#[derive(Default)]
pub struct Clock(AtomicU64);

impl Clock {
    /// Does `work`, and adds its time.
    pub fn time<R>(&self, work: impl FnOnce() -> R) -> R {
        let (start, result) = (Instant::now(), work());
        self.0.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    /// The time so far.
    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.0.load(Relaxed))
    }
}
