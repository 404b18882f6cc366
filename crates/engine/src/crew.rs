//! The threads that evaluate, each with its [`Worker`].

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rayon::prelude::*;

use crate::worker::Worker;

/// How long a thread looks for work before it may sleep.
const PATIENCE: Duration = Duration::from_millis(2);

#[derive(Default)]
pub(crate) struct Crew {
    workers: Vec<Mutex<Worker>>,
    /// How many threads are looking for work.
    awake: Arc<AtomicUsize>,
    /// The least work that is shared between threads.
    parallel_work: u64,
}

impl Crew {
    /// A crew of the threads of the current pool.
    pub(crate) fn new(parallel_work: u64) -> Self {
        let workers = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self { workers, awake: Arc::default(), parallel_work }
    }

    pub(crate) fn len(&self) -> usize {
        self.workers.len()
    }

    /// Whether this much work is worth sharing.
    pub(crate) fn shares(&self, work: u64) -> bool {
        self.len() > 1 && work >= self.parallel_work
    }

    /// Lends this thread's worker.
    pub(crate) fn with<R>(&self, job: impl FnOnce(&mut Worker) -> R) -> R {
        // It is taken if a functor that uses the pool has had this thread begin other work.
        match self.workers.get(rayon::current_thread_index().unwrap_or(0)).and_then(Mutex::try_lock) {
            Some(mut worker) => job(&mut worker),
            None => job(&mut Worker::default()),
        }
    }

    pub(crate) fn workers(&mut self) -> impl Iterator<Item = &mut Worker> {
        self.workers.iter_mut().map(Mutex::get_mut)
    }

    /// Does a job for each item, and begins them in order. They are about so much `work` together.
    pub(crate) fn each<T: Send>(&self, items: &mut [T], work: u64, job: impl Fn(&mut T) + Sync) {
        if items.len() < 2 || !self.shares(work) {
            return items.iter_mut().for_each(job);
        }
        self.keep_awake();
        let (threads, items) = (self.len().min(items.len()), Mutex::new(items.iter_mut()));
        let next = || items.lock().next();
        (0..threads).into_par_iter().with_max_len(1).for_each(|_| std::iter::from_fn(next).for_each(&job));
    }

    /// Most jobs take less time than waking a thread does, so the others stay up between them.
    pub(crate) fn keep_awake(&self) {
        if self.len() < 2 || self.awake.compare_exchange(0, self.len() - 1, Relaxed, Relaxed).is_err() {
            return;
        }
        let (awake, caller) = (self.awake.clone(), rayon::current_thread_index().unwrap_or(0));
        rayon::spawn_broadcast(move |thread| {
            if thread.index() == caller {
                return;
            }
            let mut last = Instant::now();
            while last.elapsed() < PATIENCE {
                match rayon::yield_now() {
                    Some(rayon::Yield::Executed) => last = Instant::now(),
                    _ => std::thread::yield_now(),
                }
            }
            awake.fetch_sub(1, Relaxed);
        });
    }
}

/// The items at `positions`, which ascend strictly.
pub(crate) fn pick<T>(items: &mut [T], positions: impl IntoIterator<Item = usize>) -> impl Iterator<Item = &mut T> {
    let (mut items, mut next) = (items.iter_mut(), 0);
    positions.into_iter().filter_map(move |position| items.nth(position - std::mem::replace(&mut next, position + 1)))
}
